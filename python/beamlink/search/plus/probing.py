"""Which receive beam to try next. It costs no feedback, so it is chosen afresh for each pilot."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamlink.arrays import Array, RealArray
from beamlink.search.plus.belief import Belief, Indices
from beamlink.search.plus.windows import Window

AS_GOOD, UNLIKELY, MAX_TOGETHER = 0.75, 0.06, 8  # which beams are tried without waiting for the first
SHORT_CYCLE = 6  # transmit beams
HALF_USEFUL_SNR = 5.0  # a pilot at this SNR tells half of what a clean one would


class Candidates(NamedTuple):
    """Beams of every width, as trapezoids on the grid: full gain inside `inner`, and half inside `outer`."""

    widths: Indices
    beams: list[int]
    inner: Indices
    """[from or to, beam], as places in a table of running sums with a row a width."""
    outer: Indices
    cover: Indices
    """[from or to, beam], as grid points."""


@lru_cache(maxsize=16)
def candidates(array: Array) -> Candidates:
    points = len(array.grid)
    widths = sorted({min(2**power, array.widest) for power in range(array.cells.bit_length() + 1)})
    beams, places = [], []
    for row, width in enumerate(widths):
        half = 2 * width  # grid points
        edge = 0 if width == 1 else half
        for centre in range(edge, points - edge + (width > 1), width):
            beams.append(array.beam_towards(array.grid[0] + centre * array.beamwidth / 4, width))
            edges = centre + np.array([1 - half, half, -half - 1, half + 2])
            places.append(row * (points + 1) + np.clip(edges, 0, points))
    table = np.array(places).T
    return Candidates(np.array(widths), beams, table[:2], table[2:], table[:2] % (points + 1))


def best_probes(belief: Belief, array: Array, tx_beams: Sequence[int], window: Window) -> list[int]:
    """For each transmit beam, the receive beam whose outcome is least predictable.

    That is the variance, over the posterior, of the beam's gain times its usefulness at the SNR it would
    have. So beams are as wide as the SNR allows, then halve what is left, then sit on the path's flank.
    Probes that will most likely all miss share a round trip, and the others wait for each outcome.
    """
    tx_width = window.width
    widths, beams, inner, outer, cover = candidates(array)
    lit = np.minimum(np.array([belief.row_gain(beam) for beam in tx_beams]) ** 2 * tx_width, 1)
    mass = lit.astype(np.float32) @ belief.joint  # [level, tx beam, column]
    snr = belief.amplitudes**2 / (tx_width * widths[:, None])
    useful = snr / np.hypot(snr, HALF_USEFUL_SNR)
    moments = np.concatenate([useful, useful**2]).astype(np.float32) @ mass.swapaxes(0, 1)
    running = np.zeros((len(tx_beams), 2 * len(widths), len(array.grid) + 1))
    everywhere = len(belief.columns) == len(array.grid)
    running[..., slice(1, None) if everywhere else belief.columns + 1] = moments
    running = running.cumsum(axis=2).reshape(len(tx_beams), 2, -1)
    full, half = (running.take(stop, axis=2) - running.take(start, axis=2) for start, stop in (inner, outer))
    mean, mean_square = (full[:, 0] + half[:, 0]) / 2, (3 * full[:, 1] + half[:, 1]) / 4
    worth = mean_square - mean**2
    best = worth.argmax(axis=1)
    likely = np.flatnonzero(mean[np.arange(len(best)), best] >= UNLIKELY)
    if window.size == 1 and not len(likely):
        best = np.array(_disjoint_best(worth[0], cover))
    elif window.size <= SHORT_CYCLE and len(likely):
        best = best[: likely[0] + 1]
    return [beams[each] for each in best]


def _disjoint_best(worth: RealArray, cover: Indices) -> list[int]:
    """Beams that will most likely all be wanted, so that they can share a round trip."""
    good = np.flatnonzero(worth >= min(worth.max(), AS_GOOD * worth.max()))
    good = good[np.argsort(-worth[good], kind="stable")]
    chosen: dict[int, tuple[int, int]] = {}
    for candidate, start, stop in zip(good.tolist(), *cover[:, good].tolist(), strict=True):
        if all(start > other_stop or stop < other_start for other_start, other_stop in chosen.values()):
            chosen[candidate] = start, stop
            if len(chosen) == MAX_TOGETHER:
                break
    return list(chosen)
