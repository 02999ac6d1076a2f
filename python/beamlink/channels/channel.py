"""The true channel between two arrays."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamlink.arrays import Array, ComplexArray, RealArray
from beamlink.channels.best_beams import best_powers, weights_of
from beamlink.channels.effects import Effects
from beamlink.channels.paths import Factors as Factors


class Geometry(NamedTuple):
    """The strongest path's cosines, and the distance to the car. NaN where they are not known."""

    tx_cos: RealArray
    rx_cos: RealArray
    range_m: RealArray


class Channel(ABC):
    """A channel without its noise, as a pure function of time. Gains are in units of the noise amplitude."""

    tx: Array
    rx: Array
    duration_s: float
    block_s: float | None = None
    """The length of the link's blocks, where it is known."""
    effects = Effects()
    seed = 0
    noisy = True
    """False for measurements, whose noise is already in them."""
    notes: Sequence[str] = ()
    """Notes for the user on what was assumed because a file did not say."""

    @abstractmethod
    def factors(self, times_s: RealArray) -> Factors: ...

    @abstractmethod
    def geometry(self, times_s: RealArray) -> Geometry: ...

    def upward_cosines(self, times_s: RealArray) -> tuple[RealArray, RealArray]:
        """The strongest path's cosines from the two arrays' upward axes. NaN where they are not known."""
        unknown = np.full(len(times_s), np.nan)
        return unknown, unknown

    def sound(self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray) -> ComplexArray:
        return self.factors(times_s).between(weights_of(self.tx, tx_beams), weights_of(self.rx, rx_beams))

    def powers(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray
    ) -> tuple[RealArray, RealArray]:
        """The SNR of the given beams, and of the best pair that the arrays can steer."""
        factors = self.factors(times_s)
        chosen = np.abs(factors.between(weights_of(self.tx, tx_beams), weights_of(self.rx, rx_beams))) ** 2
        return chosen, np.maximum(chosen, best_powers(factors, self.tx, self.rx))
