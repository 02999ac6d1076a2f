"""A recording or a data file never makes code run, and a scenario runs only methods and drivers."""

import json

import pytest

from beamlink.cli import main

SHORT = ["--set", "blocks=20", "--set", "tx.elements=8", "--set", "rx.elements=8"]
TELLTALE = "open('ran', 'w').close()\n"


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "setting",
    [
        'search: {method: "os:mkdir", options: {path: x}}',
        'tracker: {method: "logging:FileHandler", options: {filename: x}}',
        'search: {method: "numpy:memmap", options: {filename: x, mode: w+, shape: 1}}',
        'search: {method: "numpy:savetxt", options: {fname: x, X: [1]}}',
        'search: {method: "beamlink.__main__:main"}',
        '{tx: {elements: 1}, radio: {rx: {device: "numpy:savetxt", options: {fname: x, X: [1]}}}}',
    ],
)
def test_what_is_not_a_method_or_a_driver_is_never_called(setting, tmp_path, capsys):
    (tmp_path / "s.yml").write_text(setting)
    assert main(["run", "s.yml"]) == 2
    assert "name a class that has" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["s.yml"]


@pytest.mark.parametrize(
    "change",
    [
        {"search": {"method": "own.py:X"}},
        {"tracker": {"method": "own.py:X"}},
        {"radio": {"rx": {"device": "own.py:X"}, "tx": {"device": "own.py:X"}}},
    ],
)
def test_a_replay_loads_nothing_that_the_recording_names(change, tmp_path):
    pytest.importorskip("gnuradio.gr")
    assert main(["run", *SHORT, "--record", "r"]) == 0
    (tmp_path / "own.py").write_text(TELLTALE)
    meta = json.loads((tmp_path / "r.sigmf-meta").read_text())
    meta["global"]["beamlink:scenario"] |= change
    (tmp_path / "r.sigmf-meta").write_text(json.dumps(meta))
    assert main(["run", "--replay", "r"]) == 0
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("place", ["lab", "."])
def test_a_methods_file_is_beside_the_scenario_or_in_the_working_folder(place, root, tmp_path):
    pytest.importorskip("gnuradio.gr")
    (tmp_path / "lab").mkdir()
    (tmp_path / place / "own.py").write_text((root / "examples/own_search.py").read_text())
    (tmp_path / "lab/s.yml").write_text("search: {method: 'own.py:SectorSweep'}")
    assert main(["run", "lab/s.yml", *SHORT]) == 0


def test_a_mistyped_built_in_name_gets_a_suggestion(capsys):
    assert main(["run", "blokage"]) == 2
    assert "did you mean 'blockage'" in capsys.readouterr().err
