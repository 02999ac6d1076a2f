"""How near each kernel comes to this machine's limit, as a share of it.

For a loop over arrays, the limit is the time to copy as many bytes within a working set of the same size.
For a call that does a few operations, it is the time of the cheapest call that Python can make.
"""

from functools import partial

import numpy as np

from beamlink.bench import grids, power_grids
from beamlink.bench.timing import Comparison, median_s, timed
from beamlink.kernel.samples import combine, spread

# The bytes that one pilot moves for each cell, and the bytes that a cell takes up with its result.
GRID_BYTES = 44, 24  # 16 read and 20 written to update and weigh, and 8 to scale
POWER_GRID_BYTES = 24, 8  # at each level: 8 to update, 8 to weigh, and 8 to scale
ELEMENTS, SAMPLES = 64, 4096  # one buffer of element vectors
CALLS = 10_000


def copy_s(cells: int, moved_bytes: int, working_bytes: int) -> float:
    source, target = np.ones((2, cells * working_bytes // 2), np.uint8)
    return median_s(timed(partial(np.copyto, target, source)), rounds=201) * moved_bytes / working_bytes


def empty_call_s() -> float:
    def call_often() -> None:
        for number in range(CALLS):
            abs(number)

    return median_s(timed(call_often, CALLS))


def shares_of_limits(compared: dict[str, Comparison]) -> dict[str, float]:
    cells, power_cells = grids.SIZE**2, len(power_grids.AMPLITUDES) * power_grids.ROWS * power_grids.COLS
    samples, vectors = np.ones(SAMPLES, np.complex64), np.ones((SAMPLES, ELEMENTS), np.complex64)
    beams, vectors_s = [np.ones(ELEMENTS, complex)], copy_s(vectors.nbytes, 1, 1)
    return {
        "grid": copy_s(cells, *GRID_BYTES) / compared["grid_vs_numpy"].ours_s,
        "power_grid": copy_s(power_cells, *POWER_GRID_BYTES) / compared["power_grid_vs_numpy"].ours_s,
        "spread": vectors_s / median_s(timed(partial(spread, samples, beams, vectors)), rounds=51),
        "combine": vectors_s / median_s(timed(partial(combine, vectors, beams, samples)), rounds=51),
        "stage": empty_call_s() / compared["stage_vs_numpy"].ours_s,
    }
