"""The default `align` and `follow` against another installation's: python tools/link_speed.py OTHER_PYTHON

Both take the same channels with 64 elements at each end, in turns. `align` searches at 20 dB, and `follow`
runs for 5,000 blocks on one path at 25 dB. Each is timed with and without the time inside `measure`.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np

import beamlink
from beamlink.arrays import ComplexArray, RealArray

ELEMENTS, ROUNDS = 64, 9
ARRAY, PHASES = beamlink.ULA(ELEMENTS), -1j * np.pi * np.arange(ELEMENTS)
ALIGN_SNR_DB, SEARCHES, WARM_UP_SEARCHES = 20, 40, 5
FOLLOW_SNR_DB, BLOCKS, WARM_UP_BLOCKS = 25, 5000, 200
SPEED_MPS, ROAD_DISTANCE_M, START_M = 10.0, 10.0, -25.0


class Path:
    """One path in noise, whose two cosines `cosines_at` gives for each time."""

    def __init__(self, snr_db: float, cosines_at: Callable[[float], list[float]], seed: list[int]) -> None:
        self._amplitude, self._cosines_at = 10 ** (snr_db / 20), cosines_at
        self._rng, self._measuring_s = np.random.default_rng(seed), 0.0

    def measure(self, f: ComplexArray, w: ComplexArray, t: float) -> complex:
        start_s = time.perf_counter()
        departure, arrival = np.exp(np.multiply.outer(self._cosines_at(t), PHASES))
        y = self._amplitude / ELEMENTS * np.vdot(w, arrival) * np.vdot(departure, f)
        noisy = complex(y) + complex(*self._rng.normal(0, 0.5**0.5, 2))
        self._measuring_s += time.perf_counter() - start_s
        return noisy

    def clocks_s(self) -> RealArray:
        """A clock that stands still inside `measure`, and one that does not."""
        now_s = time.perf_counter()
        return np.array([now_s - self._measuring_s, now_s])


def search_s(seed: list[int]) -> RealArray:
    cosines = np.random.default_rng([*seed, 1]).uniform(-1, 1, 2).tolist()
    path = Path(ALIGN_SNR_DB, lambda _: cosines, seed)
    start_s = path.clocks_s()
    beamlink.align(path.measure, ARRAY, ARRAY, snr_db=ALIGN_SNR_DB)
    return path.clocks_s() - start_s


def passing_car(time_s: float) -> list[float]:
    along_m = START_M + SPEED_MPS * time_s
    cos = along_m / (along_m**2 + ROAD_DISTANCE_M**2) ** 0.5
    return [cos, -cos]


def pass_s(blocks: int, seed: list[int]) -> RealArray:
    path = Path(FOLLOW_SNR_DB, passing_car, seed)
    start_s = path.clocks_s()
    for _ in beamlink.follow(path.measure, ARRAY, ARRAY, blocks=blocks, snr_db=FOLLOW_SNR_DB):
        pass
    return path.clocks_s() - start_s


def align_s(turn: int) -> RealArray:
    times_s = [search_s([turn, run]) for run in range(WARM_UP_SEARCHES + SEARCHES)]
    return np.asarray(np.mean(times_s[WARM_UP_SEARCHES:], axis=0))


def follow_s(turn: int) -> RealArray:
    pass_s(WARM_UP_BLOCKS, [turn, 0])
    return pass_s(BLOCKS, [turn, 1])


JOBS = {"align": align_s, "follow": follow_s}


def job_s(python: str, job: str, turn: int) -> list[float]:
    """PYTHONPATH may name this checkout, so the other installation does not get it."""
    hidden = () if python == sys.executable else ("PYTHONPATH",)
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    printed = subprocess.check_output([python, __file__, job, str(turn)], env=environment)
    return list(map(float, printed.split()))


def compare(job: str, other_python: str) -> None:
    pythons = sys.executable, other_python
    times_s = np.array([[job_s(python, job, turn) for python in pythons] for turn in range(ROUNDS)])
    for clock, (ours, other) in zip(("without", "with"), times_s.T, strict=True):
        ratios = other / ours
        print(
            f"{job}, {clock} measure: {1e3 * ours.mean():.1f} ms here, {1e3 * other.mean():.1f} ms there, a "
            f"ratio of {other.mean() / ours.mean():.1f} ({ratios.min():.1f} to {ratios.max():.1f} in a round)"
        )


if __name__ == "__main__":
    if len(sys.argv) == 3 and sys.argv[1] in JOBS:
        print(*JOBS[sys.argv[1]](int(sys.argv[2])))
    elif len(sys.argv) == 2:
        for name in JOBS:
            compare(name, sys.argv[1])
    else:
        sys.exit(__doc__)
