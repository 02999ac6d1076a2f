"""The default `align`'s speed against another installation's: python tools/align_speed.py OTHER_PYTHON

Both search the same paths at 64 elements and 20 dB, in turns. Processor time inside `measure` is left out.
"""

import subprocess
import sys
import time

import numpy as np

import beamlink
from beamlink.arrays import ComplexArray

ROUNDS, SEARCHES, WARM_UP = 2, 100, 5
ARRAY, SNR_DB = beamlink.ULA(64), 20


def search_s(seed: list[int]) -> float:
    rng, measuring_s = np.random.default_rng(seed), 0.0
    departure, arrival = ARRAY.manifold(rng.uniform(-1, 1, 2))

    def measure(f: ComplexArray, w: ComplexArray, t: float) -> complex:
        nonlocal measuring_s
        start_s = time.thread_time()
        y = 10 ** (SNR_DB / 20) * np.vdot(w, arrival) * np.vdot(departure, f)
        y += complex(*rng.normal(0, 0.5**0.5, 2))
        measuring_s += time.thread_time() - start_s
        return complex(y)

    start_s = time.thread_time()
    beamlink.align(measure, ARRAY, ARRAY, snr_db=SNR_DB)
    return time.thread_time() - start_s - measuring_s


def mean_s(python: str, turn: int) -> float:
    return float(subprocess.check_output([python, __file__, "--round", str(turn)]))


if sys.argv[1:2] == ["--round"]:
    print(np.mean([search_s([int(sys.argv[2]), run]) for run in range(WARM_UP + SEARCHES)][WARM_UP:]))
elif len(sys.argv) == 2:
    times = [[mean_s(python, turn) for python in (sys.executable, sys.argv[1])] for turn in range(ROUNDS)]
    ours, other = np.mean(times, axis=0)
    print(f"align: {1e3 * ours:.1f} ms here, {1e3 * other:.1f} ms there, a ratio of {other / ours:.1f}")
else:
    sys.exit(__doc__)
