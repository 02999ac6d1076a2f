"""Propagation as a sum of plane waves (n8)."""

from typing import NamedTuple, Protocol

import numpy as np

from beamlink.arrays import ComplexArray, RealArray

LIGHT_MPS = 299_792_458.0


class Paths(NamedTuple):
    """Arrays of shape [time, path]. The strongest path's power is 1 on average."""

    gain: ComplexArray
    tx_cos: RealArray
    rx_cos: RealArray


class Propagation(Protocol):
    @property
    def duration_s(self) -> float: ...

    def paths(self, times_s: RealArray) -> Paths:
        """A pure function of time, so that the air and the scorer agree whenever each asks."""


def stream(seed: int, purpose: str, *more: int) -> np.random.Generator:
    """Random numbers of one purpose's own, so that switching one effect on leaves the others as they were."""
    return np.random.default_rng([seed, *purpose.encode(), *more])


def complex_normal(rng: np.random.Generator, *shape: int) -> ComplexArray:
    """CN(0, 1), drawn so that the values do not depend on how many are asked for at once."""
    return np.asarray(rng.standard_normal((*shape, 2)).view(complex)[..., 0] * 0.5**0.5)
