"""Every radio here is an emulator that the test starts on loopback."""

import importlib.util
import socket
import subprocess
import sys
from contextlib import ExitStack, closing

import pytest

from beamlink.cli.gnuradio_setup import is_installed
from beamlink.radios.emulators.radios import EmulatedRadios, readdressed
from beamlink.radios.testbed import Testbed
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run

INSTALLED = is_installed() and importlib.util.find_spec("iio")
collect_ignore_glob = [] if INSTALLED else ["test_*.py"]


@pytest.fixture
def emulated(root, emulator_clock):
    """Starts an example's emulators in this process: (the emulator, its radio settings, its --set flags)."""
    with ExitStack() as stack:

        def start(example, *overrides):
            run = prepare_run(load_scenario(root / f"examples/{example}.yml", overrides))
            radio = Testbed(run.link, run.scenario.radio, run.scenario.carrier_hz).radio
            emulator = stack.enter_context(
                closing(EmulatedRadios(radio, run.scenario.carrier_hz, run.channel))
            )
            places = [
                f"radio.{end}.{key}={place}"
                for end, keys in emulator.addresses.items()
                for key, place in keys.items()
            ]
            flags = [root / f"examples/{example}.yml", *(f"--set={each}" for each in (*overrides, *places))]
            return emulator, readdressed(radio, emulator.addresses), flags

        yield start


@pytest.fixture
def launch(tmp_path):
    """Starts `beamlink ARGUMENTS`, and kills it if it outlasts the test."""
    with ExitStack() as stack:

        def start(*arguments):
            line = [sys.executable, "-m", "beamlink", *map(str, arguments)]
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
            process = stack.enter_context(subprocess.Popen(line, cwd=tmp_path, text=True, **pipes))
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def free_ports():
    """The first of two."""
    while True:
        with socket.socket() as first, socket.socket() as second:
            first.bind(("127.0.0.1", 0))
            try:
                second.bind(("127.0.0.1", first.getsockname()[1] + 1))
            except OSError:
                continue
            return first.getsockname()[1]
