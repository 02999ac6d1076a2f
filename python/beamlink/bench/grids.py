"""One pilot's update and normalisation of a 128 × 128 `GridPosterior`, the kernel under `hiepm`."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from beamlink.bench.timing import Comparison, compare, require_equal, timed
from beamlink.channels.paths import complex_normal
from beamlink.kernel import GridPosterior

SIZE, PILOTS, GAIN_POWER = 128, 50, np.float32(3)
LANES = 16  # floats in a cache line, and in the widest vector
Pilots = list[tuple[Any, Any, complex]]


def draw_pilots(size: int = SIZE, count: int = PILOTS) -> Pilots:
    rng = np.random.default_rng(0)
    rows, cols = 0.3 * complex_normal(rng, 2, count, size)
    return list(zip(rows, cols, complex_normal(rng, count).tolist(), strict=True))


def aligned_zeros(*shape: int) -> Any:
    """Floats that start on a cache line, as the kernel's do."""
    size = math.prod(shape)
    spare = np.zeros(size + LANES, np.float32)
    start = -spare.ctypes.data // spare.itemsize % LANES
    return spare[start : start + size].reshape(shape)


def ours(pilots: Pilots) -> Any:
    grid = GridPosterior(len(pilots[0][0]), len(pilots[0][1]), float(GAIN_POWER))
    for row, col, y in pilots:
        grid.update(row, col, y)
        probabilities = grid.probabilities()
    return probabilities


def _with_numpy(pilots: Pilots) -> Any:
    """Like ours, it divides by the determinant and so takes no logarithm."""
    correlation, spread = (
        np.zeros((SIZE, SIZE), np.complex64),
        np.full((SIZE, SIZE), 1 / GAIN_POWER, np.float32),
    )
    for row, col, y in pilots:
        correlation += (row.conj() * np.complex64(y))[:, None] * col.conj()
        spread += (row.real**2 + row.imag**2)[:, None] * (col.real**2 + col.imag**2)
        weight = correlation.real**2
        weight += correlation.imag**2
        weight /= spread
        weight -= weight.max()
        np.exp(weight, out=weight)
        weight /= spread
        weight *= 1 / weight.sum()
    return weight


def _with_numba(update: Callable[..., float], pilots: Pilots) -> Any:
    state, weight, peak = aligned_zeros(3, SIZE, SIZE), aligned_zeros(SIZE, SIZE), 0.0
    state[2] = 1 / GAIN_POWER
    for row, col, y in pilots:
        peak = update(state, weight, row, col, y, peak)
    return weight


def _against(peer: Callable[[Pilots], Any]) -> Comparison:
    pilots = draw_pilots()
    single = [(row.astype(np.complex64), col.astype(np.complex64), y) for row, col, y in pilots]
    require_equal("the grid posterior", ours(pilots), peer(single), 1e-3)
    return compare(timed(lambda: ours(pilots), PILOTS), timed(lambda: peer(single), PILOTS), rounds=21)


def against_numpy() -> Comparison:
    return _against(_with_numpy)


def against_numba() -> Comparison:
    from beamlink.bench.numba_peers import update_grid

    return _against(partial(_with_numba, update_grid))
