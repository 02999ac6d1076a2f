"""The true channel between two arrays."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamlink.arrays import Array, ComplexArray, RealArray
from beamlink.channels.effects import Effects

STARTS = 3  # strongest paths from which the best pair of beams is sought


class Factors(NamedTuple):
    """H = Σ gain · rx txᴴ over the paths (n8), for each time. Shapes are [time, path(, element)]."""

    gain: ComplexArray
    tx: ComplexArray
    rx: ComplexArray

    def arriving(self, f: ComplexArray) -> ComplexArray:
        """H f, for one row of `f` a time."""
        excited = self.gain * np.einsum("tpe,te->tp", self.tx, f.conj()).conj()
        return np.asarray(np.einsum("tp,tpe->te", excited, self.rx))

    def reverse(self) -> "Factors":
        """Hᴴ."""
        return Factors(self.gain.conj(), self.rx, self.tx)

    def between(self, f: ComplexArray, w: ComplexArray) -> ComplexArray:
        """wᴴ H f (n7)."""
        return np.asarray(np.einsum("te,te->t", w.conj(), self.arriving(f)))


class Geometry(NamedTuple):
    """The strongest path's cosines, and the distance to the car. NaN where they are not known."""

    tx_cos: RealArray
    rx_cos: RealArray
    range_m: RealArray


class Channel(ABC):
    """Noise-free and a pure function of time. Gains are in units of the noise amplitude."""

    tx: Array
    rx: Array
    duration_s: float
    block_s: float | None = None
    """The link's, where it is known."""
    effects = Effects()
    seed = 0
    noisy = True
    """False for measurements, whose noise is already in them."""
    notes: Sequence[str] = ()
    """What was assumed where a file is silent."""

    @abstractmethod
    def factors(self, times_s: RealArray) -> Factors: ...

    @abstractmethod
    def geometry(self, times_s: RealArray) -> Geometry: ...

    def sound(self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray) -> ComplexArray:
        return self.factors(times_s).between(_weights(self.tx, tx_beams), _weights(self.rx, rx_beams))

    def powers(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray
    ) -> tuple[RealArray, RealArray]:
        """The SNR of the given beams, and of the best pair that the arrays can steer."""
        factors = self.factors(times_s)
        chosen = np.abs(factors.between(_weights(self.tx, tx_beams), _weights(self.rx, rx_beams))) ** 2
        best = chosen
        multipath = factors.gain.shape[1] > 1
        for path in np.argsort(-np.abs(factors.gain), axis=1)[:, :STARTS].T:
            # From one path's direction, let each end in turn choose its best beam given the other's.
            f = _weights(self.tx, self.tx.best_beams(factors.tx[np.arange(len(path)), path]).tolist())
            w = _weights(self.rx, self.rx.best_beams(factors.arriving(f)).tolist())
            if multipath:
                f = _weights(self.tx, self.tx.best_beams(factors.reverse().arriving(w)).tolist())
            best = np.maximum(best, np.abs(factors.between(f, w)) ** 2)
        return chosen, best


def _weights(array: Array, beams: Sequence[int]) -> ComplexArray:
    return np.array([array.weights(beam) for beam in beams])
