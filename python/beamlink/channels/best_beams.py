"""The best pair of narrow beams on the true channel, which a link's own beams are scored against."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from beamlink.arrays import ULA, UPA, Array, ComplexArray, RealArray
from beamlink.arrays.ula import STEPS
from beamlink.channels.paths import Factors, Paths
from beamlink.kernel import BestBeams

ROUNDS = 2  # times that each end chooses again; more rounds gain under 0.01 dB in a city


def weights_of(array: Array, beams: Sequence[int]) -> ComplexArray:
    distinct = {beam: array.weights(beam) for beam in set(beams)}  # a beam lasts many blocks
    return np.array(list(map(distinct.__getitem__, beams)))


def best_powers(factors: Factors, tx: Array, rx: Array) -> RealArray:
    """For any arrays. From each path's direction, each end in turn takes its best beam given the other's.

    The strongest paths may cancel, so every path is a start unless all that are left cannot beat the best.
    """
    amplitudes, best = np.abs(factors.gain), np.zeros(len(factors.gain))
    left = amplitudes.sum(axis=1)
    for path in np.argsort(-amplitudes, axis=1).T:
        if not len(times := np.flatnonzero(left**2 > best)):
            break
        own = Factors(*(factor[times] for factor in factors))
        f = weights_of(tx, tx.best_beams(factors.tx[times, path[times]]).tolist())
        w = weights_of(rx, rx.best_beams(own.arriving(f)).tolist())
        for _ in range(ROUNDS if amplitudes.shape[1] > 1 else 0):
            f = weights_of(tx, tx.best_beams(own.reverse().arriving(w)).tolist())
            w = weights_of(rx, rx.best_beams(own.arriving(f)).tolist())
        best[times] = np.maximum(best[times], np.abs(own.between(f, w)) ** 2)
        left[times] -= amplitudes[times, path[times]]
    return best


def is_ideal(array: Array) -> bool:
    """Whether its narrow beams have the uniform array's closed form."""
    return isinstance(array, ULA | UPA) and array.phase_bits is None


def best_ideal_powers(paths: Paths, tx: Array, rx: Array) -> RealArray:
    """`best_powers` for faultless uniform arrays, in the kernel."""
    axes = *tx.axes, *rx.axes
    cosines = *(paths.tx_cos, paths.tx_v)[: len(tx.axes)], *(paths.rx_cos, paths.rx_v)[: len(rx.axes)]
    cells = [cos / axis.beamwidth for axis, cos in zip(axes, cosines, strict=True)]
    to_centres = [np.pi * (1 - 1 / axis.elements) * own for axis, own in zip(axes, cells, strict=True)]
    gains = paths.gain * np.exp(1j * (sum(to_centres[: len(tx.axes)]) - sum(to_centres[len(tx.axes) :])))
    places = [STEPS * (own - axis.grid[0] / axis.beamwidth) for axis, own in zip(axes, cells, strict=True)]
    return _kernel(axes).powers(gains, np.stack(places, axis=-1))


@lru_cache(maxsize=16)
def _kernel(axes: tuple[Array, ...]) -> BestBeams:
    return BestBeams([axis.elements for axis in axes], [STEPS * axis.cells for axis in axes])
