"""Azimuth and elevation, in an array's own frame: from its broadside towards +u, and above its horizon."""

import math

from beamlink.arrays.array import Array, ComplexArray
from beamlink.errors import check_number


def direction_cosines(azimuth_deg: float, elevation_deg: float) -> tuple[float, float]:
    """The cosines u and v of a direction, from the horizontal and the upward axis."""
    check_number("azimuth_deg (from broadside; beyond 90 is behind the array)", azimuth_deg, -90, 90)
    check_number("elevation_deg (above the array's horizon)", elevation_deg, -90, 90)
    azimuth, elevation = math.radians(azimuth_deg), math.radians(elevation_deg)
    return math.cos(elevation) * math.sin(azimuth), math.sin(elevation)


def steering_weights(array: Array, azimuth_deg: float, elevation_deg: float = 0.0) -> ComplexArray:
    """The unit-norm weights that point `array` in a direction, as nearly as it can."""
    return array.realise(array.manifold(*direction_cosines(azimuth_deg, elevation_deg)))


def beam_elevation_deg(array: Array, beam: int) -> float:
    """The elevation of a beam's centre. It is 0 for a linear array, which cannot steer in elevation."""
    return _arcsine_deg(array.beam_cosines(beam)[1]) if len(array.axes) > 1 else 0.0


def azimuth_deg(angle_deg: float, elevation_deg: float) -> float:
    """The azimuth of the direction that has this elevation and is `angle_deg` from the horizontal axis."""
    return _arcsine_deg(math.cos(math.radians(angle_deg)) / math.cos(math.radians(elevation_deg)))


def _arcsine_deg(sine: float) -> float:
    return math.degrees(math.asin(min(1.0, max(-1.0, sine))))
