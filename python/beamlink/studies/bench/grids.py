"""One pilot's update and normalisation of a 128 × 128 posterior."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import i0e

from beamlink.channels.paths import complex_normal
from beamlink.kernel import GridPosterior, PowerPosterior
from beamlink.studies.bench.timing import Comparison, compare, median_s, require_equal, timed

SIZE, PILOTS, GAIN_POWER = 128, 50, np.float32(3)
BYTES_A_CELL = 52  # 32 read and written to update, 12 to weigh, 8 to scale
Pilots = list[tuple[Any, Any, complex]]


def draw_pilots(size: int = SIZE, count: int = PILOTS) -> Pilots:
    rng = np.random.default_rng(0)
    rows, cols = 0.3 * complex_normal(rng, 2, count, size)
    return list(zip(rows, cols, complex_normal(rng, count).tolist(), strict=True))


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


def _fused(real: Any, imag: Any, spread: Any, weight: Any, row: Any, col: Any, y: complex) -> None:
    col_real, col_imag = col.real.copy(), col.imag.copy()
    for r in range(SIZE):
        scaled, row_power = np.conj(row[r]) * y, row[r].real ** 2 + row[r].imag ** 2
        for c in range(SIZE):
            real[r, c] += scaled.real * col_real[c] + scaled.imag * col_imag[c]
            imag[r, c] += scaled.imag * col_real[c] - scaled.real * col_imag[c]
            spread[r, c] += row_power * (col_real[c] * col_real[c] + col_imag[c] * col_imag[c])
            weight[r, c] = (real[r, c] * real[r, c] + imag[r, c] * imag[r, c]) / spread[r, c]
    peak, total = weight.max(), np.float32(0)
    for r in range(SIZE):
        for c in range(SIZE):
            weight[r, c] = math.exp(weight[r, c] - peak) / spread[r, c]
            total += weight[r, c]
    weight *= np.float32(1) / total


def _with_numba(update: Callable[..., None], pilots: Pilots) -> Any:
    real, imag, spread, weight = np.zeros((4, SIZE, SIZE), np.float32)
    spread += 1 / GAIN_POWER
    for row, col, y in pilots:
        update(real, imag, spread, weight, row, col, np.complex64(y))
    return weight


def _against(peer: Callable[[Pilots], Any], kernel: Callable[[Pilots], Any] = ours) -> Comparison:
    pilots = draw_pilots()
    single = [(row.astype(np.complex64), col.astype(np.complex64), y) for row, col, y in pilots]
    require_equal("the grid posterior", kernel(pilots), peer(single), 1e-3)
    return compare(timed(lambda: kernel(pilots), PILOTS), timed(lambda: peer(single), PILOTS), rounds=11)


def against_numpy() -> Comparison:
    return _against(_with_numpy)


def against_numba() -> Comparison:
    import numba

    return _against(partial(_with_numba, numba.njit(fastmath=True, error_model="numpy")(_fused)))


def _power_only(pilots: Pilots) -> Any:
    grid = PowerPosterior(SIZE, SIZE, [2.0])
    for row, col, y in pilots:
        grid.update(np.abs(row), np.abs(col), abs(y))
        probabilities = grid.joint()
    return probabilities[0]


def _power_only_with_numpy(pilots: Pilots) -> Any:
    log_weight = np.zeros((SIZE, SIZE), np.float32)
    for row, col, y in pilots:
        expected = (2 * np.abs(row))[:, None] * np.abs(col)
        log_weight += np.log(i0e(2 * abs(y) * expected)) - (abs(y) - expected) ** 2
        weight = np.exp(log_weight - log_weight.max())
        weight *= 1 / weight.sum()
    return weight


def power_only_against_numpy() -> Comparison:
    return _against(_power_only_with_numpy, _power_only)


def copy_s() -> float:
    """The time to move as many bytes as an update does, by copying within a working set of the same size."""
    source, target = np.ones((2, 3, SIZE, SIZE), np.float32)
    copy = timed(partial(np.copyto, target, source))
    return median_s(copy, rounds=201) * BYTES_A_CELL * SIZE**2 / (2 * int(source.nbytes))
