"""Diffraction round an upright screen that faces the ray: blockage model B of TR 38.901 (7.6.4.2)."""

import numpy as np
from numpy.typing import ArrayLike

from beamlink.arrays import RealArray


def screen_gain(
    sideways_m: ArrayLike,
    upwards_m: ArrayLike,
    width_m: ArrayLike,
    height_m: ArrayLike,
    before_m: ArrayLike,
    after_m: ArrayLike,
    wavelength_m: float,
) -> RealArray:
    """The share of a ray's amplitude that gets past.

    The screen's centre is `sideways_m` and `upwards_m` from the ray, which travels `before_m` to reach it and
    `after_m` beyond it.
    """
    legs_m = np.asarray(before_m), np.asarray(after_m)
    across = _shadow(np.asarray(sideways_m), np.asarray(width_m), *legs_m, wavelength_m)
    return 1 - across * _shadow(np.asarray(upwards_m), np.asarray(height_m), *legs_m, wavelength_m)


def _shadow(
    centre_m: RealArray, size_m: RealArray, before_m: RealArray, after_m: RealArray, wavelength_m: float
) -> RealArray:
    """The standard's F₁ + F₂ for two opposite edges. The term of an edge that the ray clears is negative."""

    def edge(reach_m: RealArray) -> RealArray:
        detour_m = np.hypot(before_m, reach_m) - before_m + np.hypot(after_m, reach_m) - after_m
        depth = np.pi / 2 * np.sqrt(np.pi * np.abs(detour_m) / wavelength_m)
        return np.asarray(np.arctan(np.copysign(depth, reach_m)) / np.pi)

    return edge(size_m / 2 + centre_m) + edge(size_m / 2 - centre_m)
