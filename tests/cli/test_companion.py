"""`beamlink grc` and `beamlink doctor`, in a home folder of their own."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from beamlink.cli.registration import ask_system_python

pytest.importorskip("gnuradio.gr")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    for name in ("GRC_BLOCKS_PATH", "GRC_HIER_PATH", "PYTHONUSERBASE", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    for name in [name for name in os.environ if name.startswith("XDG_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    (tmp_path / "home").mkdir()
    return tmp_path / "home"


def blocks_finding(command):
    done = command("doctor", "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)["Blocks in Companion"]


def test_registering_makes_the_systems_own_tools_work_and_can_be_undone(command, root, home, tmp_path):
    assert command("grc", "--register").returncode == 0
    assert blocks_finding(command)["fix"] is None
    done = subprocess.run(
        ["grcc", "-r", "-o", tmp_path, root / "examples/sweeps.grc"], capture_output=True, text=True
    )
    assert "80 blocks" in done.stdout, done.stdout + done.stderr

    [copy] = home.rglob("beamlink_scorer.block.yml")
    copy.write_text("id: beamlink_scorer")
    assert f"stale copy is at {copy}" in blocks_finding(command)["found"]

    assert "Removed" in command("grc", "--unregister").stdout
    assert not [*home.rglob("*beamlink*.yml"), *home.rglob("beamlink.py")]
    assert "--register" in blocks_finding(command)["fix"]


def test_registering_spares_a_file_of_the_same_name(command):
    theirs = Path(ask_system_python("import site; print(site.getusersitepackages())"), "beamlink.py")
    theirs.parent.mkdir(parents=True)
    theirs.write_text("mine = 1")
    assert "somebody else's" in command("grc", "--register").stderr
    command("grc", "--unregister")
    assert theirs.read_text() == "mine = 1"


@pytest.mark.parametrize(
    ("name", "message"), [("absent.grc", "cannot read"), ("dashboard", "needs a screen")]
)
def test_what_would_stop_companion_is_said_first(command, name, message):
    done = command("grc", name)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr


def test_a_broken_gnu_radio_is_a_fault_with_a_fix(command, tmp_path, monkeypatch):
    (tmp_path / "broken/gnuradio").mkdir(parents=True)
    (tmp_path / "broken/gnuradio/__init__.py").write_text("raise ImportError('undefined symbol')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "broken"))
    doctor, run = command("doctor", "--json"), command("run")
    assert (doctor.returncode, run.returncode) == (1, 1)
    assert "undefined symbol" in json.loads(doctor.stdout)["GNU Radio"]["found"]
    assert "apt install gnuradio" in run.stderr
