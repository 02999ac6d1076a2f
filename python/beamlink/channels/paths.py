"""Propagation as a sum of plane waves (n8)."""

from typing import NamedTuple, Protocol

import numpy as np

from beamlink.arrays import ComplexArray, RealArray

LIGHT_MPS = 299_792_458.0
CREEPING_MPS = 0.5  # below this, a change of position says more about its error than about the heading


class Paths(NamedTuple):
    """Arrays of shape [time, path]. The strongest path's power is 1 on average."""

    gain: ComplexArray
    tx_cos: RealArray
    rx_cos: RealArray
    range_m: RealArray
    """From the base station to the car, [time]; NaN where it is not known."""


class Propagation(Protocol):
    @property
    def duration_s(self) -> float: ...

    def paths(self, times_s: RealArray) -> Paths:
        """A pure function of time, so that the air and the scorer agree whenever each asks."""


def heading_of(velocity_mps: RealArray) -> RealArray:
    """The azimuth of each velocity, unwrapped. A car that stands keeps its heading."""
    speed = np.hypot(velocity_mps[:, 0], velocity_mps[:, 1])
    moving = np.flatnonzero(speed >= min(CREEPING_MPS, speed.max() / 2))
    heading = np.unwrap(np.arctan2(velocity_mps[moving, 1], velocity_mps[moving, 0]))
    return np.asarray(np.interp(np.arange(len(speed)), moving, heading))


def stream(seed: int, purpose: str, *more: int) -> np.random.Generator:
    """Random numbers of one purpose's own, so that switching one effect on leaves the others as they were."""
    return np.random.default_rng([seed, *purpose.encode(), *more])


def complex_normal(rng: np.random.Generator, *shape: int) -> ComplexArray:
    """CN(0, 1), drawn so that the values do not depend on how many are asked for at once."""
    return np.asarray(rng.standard_normal((*shape, 2)).view(complex)[..., 0] * 0.5**0.5)
