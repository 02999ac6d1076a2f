import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from beamlink.radios import host_time
from beamlink.radios.emulators import timekeeper

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def outside_data():
    """Other groups' data sets, which are not part of the project."""
    folder = Path(os.environ.get("BEAMLINK_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the outside data sets are absent; set BEAMLINK_DATA to their folder")
    return folder


@pytest.fixture
def command(tmp_path):
    """Runs `beamlink ARGUMENTS` in a scratch folder."""

    def run(*arguments):
        line = [sys.executable, "-m", "beamlink", *map(str, arguments)]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.fixture
def emulator_clock(monkeypatch):
    """Puts radios, here and in child processes, on a clock that the host's load cannot disturb."""
    with timekeeper.running() as folder:
        monkeypatch.setenv(host_time.VARIABLE, folder)
        yield {host_time.VARIABLE: folder}


class OnePath:
    """A channel written from the paper's formulas alone, as a user would write it."""

    def __init__(self, tx, rx, tx_cos, rx_cos, gain, rng, noise=1.0):
        self.tx, self.rx, self.gain, self.rng, self.noise = tx, rx, gain, rng, noise
        self.tx_cos, self.rx_cos = (
            cos if callable(cos) else lambda t, cos=cos: cos for cos in (tx_cos, rx_cos)
        )
        self.times = []

    @staticmethod
    def steering(array, cos):
        n = np.arange(array.elements)
        return np.exp(-2j * np.pi * array.spacing * n * cos) / np.sqrt(array.elements)

    def response(self, f, w, t=0.0):
        a_t, a_r = self.steering(self.tx, self.tx_cos(t)), self.steering(self.rx, self.rx_cos(t))
        return np.vdot(w, a_r) * np.vdot(a_t, f)

    def __call__(self, f, w, t):
        self.times.append(t)
        gain = self.gain(t) if callable(self.gain) else self.gain
        return gain * self.response(f, w, t) + complex(*self.rng.normal(0, (self.noise / 2) ** 0.5, 2))

    def loss_db(self, chosen):
        response = self.response(chosen.tx_weights, chosen.rx_weights, getattr(chosen, "time_s", 0.0))
        return -20 * np.log10(max(abs(response), 1e-9))


@pytest.fixture(scope="session")
def one_path():
    return OnePath
