import csv
import json
import shutil
import subprocess
import sys
import time

import pytest
import sigmf

from beamlink.cli import main

pytest.importorskip("gnuradio.gr")

SHORT = ["--set", "blocks=40", "--set", "tx.elements=16", "--set", "rx.elements=16"]


def validate(path):
    line = [sys.executable, "-c", "from sigmf.validate import main; main()", path]  # sigmf_validate
    subprocess.run(line, check=True)
    return sigmf.fromfile(path)


def test_a_recording_is_valid_and_replays_the_same_decisions(command, tmp_path):
    result = json.loads(command("run", *SHORT, "--record", "r", "--trace", "a.csv", "--json").stdout)
    recording = validate(tmp_path / "r.sigmf-meta")
    assert len(recording.get_annotations()) == result["pilots"] == len(recording.read_samples()) / 8
    assert {"beamlink:tx_beam", "beamlink:rx_beam"} <= set(recording.get_annotations()[0])
    assert command("run", "--replay", "r.sigmf-meta", "--trace", "b.csv").returncode == 0
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()

    other = command("run", "--replay", "r", "--set", "search.method=exhaustive")
    assert (other.returncode, other.stderr.count("\n")) == (2, 1)
    assert "not recorded" in other.stderr

    with (tmp_path / "r.sigmf-data").open("r+b") as data:
        data.truncate(80)
    assert "fewer than its metadata" in command("run", "--replay", "r").stderr


def test_a_killed_run_leaves_a_recording_that_opens(command, tmp_path):
    line = [sys.executable, "-m", "beamlink", "run", *SHORT, "--set", "blocks=1e9", "--record", "r"]
    data = tmp_path / "r.sigmf-data"
    with subprocess.Popen(line, cwd=tmp_path) as process:
        while process.poll() is None and not (data.exists() and data.stat().st_size > 20_000):
            time.sleep(0.02)
        process.kill()
    assert len(validate(tmp_path / "r.sigmf-meta").get_annotations()) > 100
    assert json.loads(command("run", "--replay", "r", "--json").stdout)["blocks"] > 50


@pytest.mark.parametrize(
    "source",
    [
        ["--rays", "rays.csv"],
        ["--drive", "drive.csv"],
        ["--sweeps", "sweeps.csv", "--patterns", "patterns.csv"],
    ],
)
def test_each_example_file_runs_and_replays(command, root, tmp_path, source):
    shutil.copytree(root / "examples/data", tmp_path, dirs_exist_ok=True)
    result = json.loads(command("run", *source, "--set", "blocks=80", "--record", "r", "--json").stdout)
    replayed = json.loads(command("run", "--replay", "r", "--json").stdout)
    assert result["aligned_fraction"] > 0.9
    assert replayed["mean_loss_db"] == result["mean_loss_db"]


def test_a_recording_holds_the_data_beams_and_the_feedback(command, tmp_path):
    result = json.loads(command("run", *SHORT, "--record", "r", "--trace", "a.csv", "--json").stdout)
    described = json.loads((tmp_path / "r.sigmf-meta").read_text())["global"]
    (names, *rows), (_, *sent) = described["beamlink:data_beams"], described["beamlink:feedback"]
    traced = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    for name in ("tx_beam", "rx_beam"):
        assert [row[names.index(name)] for row in rows] == [int(row[name]) for row in traced]
    assert sum(len(bits) for _, bits in sent) == result["feedback_bits"]


def test_a_replay_says_why_it_has_no_score_and_finds_a_file_that_came_with_it(command, root, tmp_path):
    (tmp_path / "old").mkdir()
    shutil.copy(root / "examples/data/rays.csv", tmp_path / "old")
    command("run", *SHORT, "--rays", "old/rays.csv", "--record", "r")
    (tmp_path / "old").rename(tmp_path / "new")
    lost = command("run", "--replay", "r", "--json")
    assert json.loads(lost.stdout)["aligned_fraction"] is None
    assert "not scored: cannot read" in lost.stderr
    (tmp_path / "new/rays.csv").rename(tmp_path / "rays.csv")
    assert json.loads(command("run", "--replay", "r", "--json").stdout)["aligned_fraction"] > 0.9


def test_a_run_on_a_real_clock_replays_whole(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    assert main(["run", *SHORT, "--set", "timing=nr", "--record", "r", "--trace", "a.csv"]) == 0
    assert main(["run", "--replay", "r", "--trace", "b.csv"]) == 0
    assert ((tmp_path / "a.csv").read_text(), caplog.text) == ((tmp_path / "b.csv").read_text(), "")
