"""How an array is mounted, and how each of its elements radiates (TR 38.901, 7.1 and 7.3)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamlink.arrays.array import RealArray
from beamlink.errors import check_choice, check_number


class ElementPattern(NamedTuple):
    peak_dbi: float
    beamwidth_deg: float
    front_to_back_db: float

    def loss_db(self, directions: RealArray) -> RealArray:
        """The loss from the peak gain, for unit vectors (front, u, v) along the last axis.

        It is parabolic in the angle, 3 dB at half of `beamwidth_deg`, and limited to `front_to_back_db`.
        """
        front, u, v = np.moveaxis(directions, -1, 0)
        off_squared = np.arctan2(u, front) ** 2 + np.arctan2(v, np.hypot(front, u)) ** 2
        loss_db = 12 * off_squared / math.radians(self.beamwidth_deg) ** 2
        return np.asarray(np.minimum(loss_db, self.front_to_back_db))


ISOTROPIC = "isotropic"
ELEMENTS = {
    ISOTROPIC: ElementPattern(0.0, math.inf, 0.0),
    "tr38.901": ElementPattern(8.0, 65.0, 30.0),  # a base station's, Table 7.3-1
    "tr37.885": ElementPattern(5.0, 90.0, 25.0),  # a vehicle's, at 30 and 63 GHz
}


@dataclass(frozen=True, kw_only=True)
class Mount:
    """Where an array is and which way it faces. Only the channel knows this; the algorithms are not told."""

    height_m: float | None = None
    """The height above the road. If neither end has one, the two arrays are level."""
    bearing_deg: float | None = None
    """The azimuth that the array faces, anticlockwise from +x (east) or, on the car, from its heading.

    None lays the horizontal axis along the road, and faces the side on which the other end is.
    """
    downtilt_deg: float = 0.0
    slant_deg: float = 0.0
    """The array's rotation about the direction that it faces. Positive raises the +u end."""
    element_pattern: str = ISOTROPIC

    def __post_init__(self) -> None:
        if self.height_m is not None:
            check_number("height_m", self.height_m, 0, 1e4)
        if self.bearing_deg is not None:
            check_number("bearing_deg", self.bearing_deg, -360, 360)
        check_number("downtilt_deg", self.downtilt_deg, -90, 90)
        check_number("slant_deg", self.slant_deg, -360, 360)
        check_choice("element_pattern", self.element_pattern, ELEMENTS)

    @property
    def radiation(self) -> ElementPattern:
        return ELEMENTS[self.element_pattern]

    def frame(self, x_azimuth_rad: float = 0.0, side: float = -1.0) -> RealArray:
        """The unit vectors front, u and v as columns: Rz(bearing) Ry(downtilt) Rx(slant).

        They are given in a frame whose +x has the azimuth `x_azimuth_rad`. Without a bearing, u is that +x,
        and the front is on the `side` of it where y has that sign.
        """
        if self.bearing_deg is None:
            upright = np.array([[0, 1, 0], [math.copysign(1, side), 0, 0], [0, 0, 1]])
        else:
            upright = _rotation(0, 1, math.radians(self.bearing_deg) - x_azimuth_rad)
        tilt, slant = math.radians(self.downtilt_deg), math.radians(self.slant_deg)
        return np.asarray(upright @ _rotation(2, 0, tilt) @ _rotation(1, 2, slant))


def _rotation(start: int, towards: int, angle_rad: float) -> RealArray:
    """The matrix that turns the coordinate axis `start` towards the axis `towards`."""
    matrix = np.eye(3)
    matrix[start, start] = matrix[towards, towards] = math.cos(angle_rad)
    matrix[towards, start], matrix[start, towards] = math.sin(angle_rad), -math.sin(angle_rad)
    return matrix
