"""One pilot's update and normalisation of `PowerPosterior`, the kernel under `hiepm` without phase."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import i0e

from beamlink.bench.grids import LANES, aligned_zeros
from beamlink.bench.timing import Comparison, compare, require_equal, timed
from beamlink.kernel import PowerPosterior

LEVELS_DB, MODEL_ERROR = np.arange(-14.0, 15, 2), 0.03
ROWS, COLS = 51, 11  # a small grid, on which the cost of each call shows
PILOTS, SNR_DB = 50, 25
AMPLITUDES = np.array([0, *10 ** ((SNR_DB + LEVELS_DB) / 20)], np.float32)
NOISES = (1 + MODEL_ERROR * AMPLITUDES**2).astype(np.float32)
RULED_OUT = -1e30  # the log weight of padding
Pilots = list[tuple[Any, Any, Any]]


def draw_pilots(count: int = PILOTS) -> Pilots:
    """Weak beams on a path in the first cell, so that many cells stay likely and the results test them."""
    rng = np.random.default_rng(0)
    rows, cols = rng.uniform(0, 0.4, (count, ROWS)), rng.uniform(0, 0.4, (count, COLS))
    noise = rng.normal(0, 0.5**0.5, (count, 2)) @ [1, 1j]
    magnitudes = np.abs(10 ** (SNR_DB / 20) * rows[:, 0] * cols[:, 0] + noise)
    return list(zip(rows, cols, magnitudes.tolist(), strict=True))


def _ours(pilots: Pilots) -> Any:
    grid = PowerPosterior(ROWS, COLS, AMPLITUDES)
    for row, col, magnitude in pilots:
        grid.update(row, col, magnitude, MODEL_ERROR)
        joint = grid.joint()
    return joint.reshape(len(AMPLITUDES), -1)


def _with_numpy(pilots: Pilots) -> Any:
    log_weight = np.zeros((len(AMPLITUDES), ROWS * COLS), np.float32)
    inverse, offset = 1 / NOISES[:, None], np.log(NOISES)[:, None]
    for row, col, magnitude in pilots:
        expected = AMPLITUDES[:, None] * np.outer(row, col).ravel()
        log_weight += np.log(i0e(2 * magnitude * inverse * expected))
        log_weight -= (magnitude - expected) ** 2 * inverse + offset
        weight = np.exp(log_weight - log_weight.max())
        weight *= 1 / weight.sum()
    return weight


def _with_numba(update: Callable[..., None], pilots: Pilots) -> Any:
    log_weight, weight = aligned_zeros(2, len(AMPLITUDES), -(-ROWS * COLS // LANES) * LANES)
    log_weight[:, ROWS * COLS :] = RULED_OUT
    levels = np.array([AMPLITUDES, 1 / NOISES, np.log2(NOISES)])
    for row, col, magnitude in pilots:
        update(log_weight, weight, levels, row, col, magnitude)
    return weight[:, : ROWS * COLS]


def _against(peer: Callable[[Pilots], Any]) -> Comparison:
    pilots = draw_pilots()
    single = [(row.astype(np.float32), col.astype(np.float32), np.float32(y)) for row, col, y in pilots]
    theirs = partial(peer, single)
    require_equal("the power posterior", _ours(pilots), theirs(), 1e-3)
    return compare(timed(lambda: _ours(pilots), PILOTS), timed(theirs, PILOTS), rounds=21)


def against_numpy() -> Comparison:
    return _against(_with_numpy)


def against_numba() -> Comparison:
    from beamlink.bench.numba_peers import update_power_grid

    return _against(partial(_with_numba, update_power_grid))
