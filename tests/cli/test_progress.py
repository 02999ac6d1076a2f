"""Each command shows its progress on a terminal, and nowhere else."""

import contextlib
import json
import os
import subprocess
import sys

import pytest

from beamlink.cli.gnuradio_setup import is_installed

needs_gnuradio = pytest.mark.skipif(not is_installed(), reason="needs GNU Radio")
SMALL = "--set=blocks=20", "--set=tx.elements=8", "--set=rx.elements=8"


@pytest.fixture
def on_terminal(tmp_path):
    """Runs `beamlink ARGUMENTS` with a terminal for standard error. Returns the output and the screen."""

    def run(*arguments):
        ours, theirs = os.openpty()
        line, screen = [sys.executable, "-m", "beamlink", *arguments], b""
        environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
        with (tmp_path / "output").open("w") as output:
            process = subprocess.Popen(line, cwd=tmp_path, env=environment, stdout=output, stderr=theirs)
        os.close(theirs)
        with contextlib.suppress(OSError):  # Linux reports the other end's closing as an error
            while shown := os.read(ours, 4096):
                screen += shown
        os.close(ours)
        assert process.wait() == 0, screen
        return (tmp_path / "output").read_text(), screen.decode()

    return run


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        pytest.param(["run", *SMALL], ["Building the channel", "Blocks", "20/20"], marks=needs_gnuradio),
        (["compare", *SMALL, "--seeds=1", "--methods=default,hold"], ["Building the channel", "Runs", "2/2"]),
        pytest.param(["doctor"], ["Checking the installation"], marks=needs_gnuradio),
    ],
    ids=["run", "compare", "doctor"],
)
def test_progress_goes_to_the_terminal_and_leaves_the_output_clean(on_terminal, arguments, expected):
    output, screen = on_terminal(*arguments, "--json")
    assert json.loads(output)
    assert [text for text in expected if text not in screen] == []


def test_a_study_shows_progress_only_on_a_terminal(on_terminal, command):
    output, screen = on_terminal("study", "feedback", "--runs=2")
    assert "feedback" in screen
    assert "35/35" in screen
    assert "Wrote" in output
    piped = command("study", "feedback", "--runs=3")
    assert (piped.returncode, piped.stderr) == (0, "")


@needs_gnuradio
@pytest.mark.usefixtures("emulator_clock")
@pytest.mark.parametrize(
    ("name", "expected"), [("calibrate", "Measuring the elements"), ("doctor", "Trying the radios")]
)
def test_work_on_radios_shows_progress(on_terminal, name, expected):
    pytest.importorskip("iio")
    steady = "--set=radio.rx.find_tone_hz=null", "--set=channel.frequency_offset_hz=0"
    output, screen = on_terminal(name, "phaser", "--emulate", *steady)
    assert expected in screen
    assert expected not in output
