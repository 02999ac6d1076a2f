"""Propagation as a sum of plane waves (eq. 6)."""

from typing import NamedTuple, Protocol

import numpy as np

from beamlink.arrays import ComplexArray, RealArray

LIGHT_MPS = 299_792_458.0


class Waves(NamedTuple):
    """The paths of a scene, as arrays of shape [time, path]. The strongest one's power is 1 on average."""

    gain: ComplexArray
    departure: RealArray
    """Unit vectors, [time, path, 3]. +x has the azimuth `Propagation.axis_rad`, and +z is up."""
    arrival: RealArray
    """Unit vectors from the car towards where each path comes from. +x is along the car, and +z is up."""
    delay_s: RealArray
    range_m: RealArray
    """The distance from the base station to the car, [time]. It is NaN where it is not known."""


class Paths(NamedTuple):
    """`Waves` as the two arrays see them: a direction is its cosines from an array's two axes."""

    gain: ComplexArray
    tx_cos: RealArray
    rx_cos: RealArray
    range_m: RealArray
    delay_s: RealArray
    """The carrier phase of this delay is already in `gain`. The delay means nothing where the gain is 0."""
    tx_v: RealArray
    rx_v: RealArray

    def of_strongest(self, values: RealArray) -> RealArray:
        """For each time, the strongest path's value; NaN where there is no path."""
        strongest = np.arange(len(values)), np.abs(self.gain).argmax(axis=1)
        return np.where(self.gain[strongest] == 0, np.nan, values[strongest])


class Factors(NamedTuple):
    """H = Σ gain · rx txᴴ over the paths (eq. 6), for each time. Shapes are [time, path(, element)]."""

    gain: ComplexArray
    tx: ComplexArray
    rx: ComplexArray

    def arriving(self, f: ComplexArray) -> ComplexArray:
        """H f, where `f` has a row for each time."""
        excited = self.gain * np.einsum("tpe,te->tp", self.tx, f.conj()).conj()
        return np.asarray(np.einsum("tp,tpe->te", excited, self.rx))

    def reverse(self) -> "Factors":
        """The channel in the other direction, Hᴴ."""
        return Factors(self.gain.conj(), self.rx, self.tx)

    def between(self, f: ComplexArray, w: ComplexArray) -> ComplexArray:
        """wᴴ H f (eq. 3)."""
        return np.asarray(np.einsum("te,te->t", w.conj(), self.arriving(f)))


class Propagation(Protocol):
    duration_s: float
    level_db: float
    """The absolute gain, between isotropic antennas, of a path whose `gain` is 1."""
    axis_rad: float
    """The azimuth of the base station's horizontal axis, unless its mount gives a bearing."""

    def waves(self, times_s: RealArray) -> Waves:
        """The paths at these times. This is a pure function, so that the air and the scorer always agree."""


def seen_from_car(directions: RealArray, heading_rad: RealArray) -> RealArray:
    """Directions [time, path, 3] in a frame that is turned by each time's heading."""
    turned = directions.copy()
    level = turned[..., :2].view(complex)  # x + jy
    level *= np.exp(-1j * heading_rad)[:, None, None]
    return turned


def stream(seed: int, purpose: str, *more: int) -> np.random.Generator:
    """A separate random generator for each purpose, so that turning one effect on changes no other."""
    return np.random.default_rng([seed, *purpose.encode(), *more])


def complex_normal(rng: np.random.Generator, *shape: int) -> ComplexArray:
    """CN(0, 1), drawn so that the values do not depend on how many are asked for at once."""
    return rng.normal(0, 0.5**0.5, (*shape, 2)).view(complex)[..., 0]
