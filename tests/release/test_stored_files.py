"""Scenarios, a calibration and recordings that users made with the releases."""

import json
import shutil
from pathlib import Path

import pytest

MADE_IN = "/tmp/beamlink-release"  # the folder that the recordings name
RECORDINGS = sorted(Path(__file__).parent.glob("fixtures*/recordings/*.json"))


@pytest.fixture
def stored(folders):
    """Finds a stored file, whichever release wrote it."""
    return lambda name: next(folder / name for folder in folders if (folder / name).exists())


@pytest.mark.parametrize("original", RECORDINGS, ids=lambda file: file.stem)
def test_a_recording_replays_whole(run, tmp_path, original):
    name, folder = original.stem, original.parent.parent
    shutil.copy(original.with_suffix(".sigmf-data"), tmp_path)
    metadata = original.with_suffix(".sigmf-meta").read_text()
    (tmp_path / f"{name}.sigmf-meta").write_text(metadata.replace(MADE_IN, json.dumps(str(folder))[1:-1]))
    then, now = json.loads(original.with_suffix(".json").read_text()), run("--replay", tmp_path / name)
    assert (now["blocks"], now["pilots"], now["interrupted"]) == (then["blocks"], then["pilots"], False)
    assert now["aligned_fraction"] == pytest.approx(then["aligned_fraction"], abs=0.02 + 1e-9)


@pytest.mark.parametrize("name", ["blockage", "every_key", "impaired", "paper"])
def test_a_scenario_runs(run, stored, name):
    summary = run(stored(f"scenarios/{name}.yml"), "--set", "blocks=300")
    assert summary["blocks"] == 300
    assert summary["search"] == ("raf" if name == "paper" else "raf-plus")
    assert summary["aligned_fraction"] > (0.2 if name == "paper" else 0.7)


@pytest.mark.parametrize("name", ["mast", "packets", "street", "two_trucks"])
def test_a_scenario_with_later_sections_finds_a_beam(run, stored, name):
    summary = run(stored(f"scenarios/{name}.yml"), "--set", "blocks=100")
    assert summary["blocks"] == 100
    assert summary["rate_bps_hz"] > summary["best_rate_bps_hz"] / 2


def test_a_users_search_runs(run, stored):
    method = f"search.method={stored('scenarios/own_search.py')}:SectorSweep"
    assert run("--set", method, "--set", "snr_db=35", "--set", "blocks=100")["aligned_fraction"] > 0.8


@pytest.mark.usefixtures("emulator_clock")
@pytest.mark.parametrize("name", ["coherent_rx", "every_radio_key", "sivers", "usrp_gpio", "usrp_road"])
def test_a_radio_scenario_runs_on_its_emulator(command, manifests, surface, stored, name):
    done = command("run", stored(f"scenarios/{name}.yml"), "--emulate", "--set", "blocks=4", "--json")
    assert done.returncode == 0, done.stderr
    summary = json.loads(done.stdout)
    assert summary["blocks"] == 4
    for released in manifests.values():
        assert set(released["json"]["run on radios"]) <= set(surface.key_paths(summary))


@pytest.mark.usefixtures("emulator_clock")
def test_a_calibration_corrects_the_board_that_it_was_made_on(run, stored):
    settings = [
        "radio.emulator.element_phase_deg=[0, 140, -75, 33, 170, -120, 60, -20]",
        "radio.emulator.positions=[8, 7, 6, 5, 4, 3, 2, 1]",
        f"radio.rx.calibration={stored('calibration.json')}",
        "road.speed_mps=0",
        "road.start_m=-1.5",
        "blocks=12",
    ]
    summary = run(stored("scenarios/phaser.yml"), "--emulate", *(f"--set={each}" for each in settings))
    assert summary["aligned_fraction"] > 0.5
