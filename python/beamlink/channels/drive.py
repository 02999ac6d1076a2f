"""A recorded drive past a base station."""

import math
from dataclasses import dataclass

import numpy as np

from beamlink.arrays import RealArray
from beamlink.channels.paths import heading_of
from beamlink.channels.road import Pose
from beamlink.channels.route_file import Route
from beamlink.errors import BadInput, check_number

EQUATOR_M, ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3  # WGS 84
CHORD_M = 20.0  # of the route, either side of the base station, that gives the road's direction


@dataclass(frozen=True, kw_only=True)
class Drive:
    file: str | None = None
    vehicle: str | int | None = None
    """Which of a SUMO file's; None takes the first."""
    base_station_m: tuple[float, float, float] | None = None
    """East, north and up, for a route in metres."""
    base_station_deg: tuple[float, float, float] | None = None
    """Latitude, longitude and metres above the road, for a route in degrees."""
    distance_m: float = 10.0
    """Otherwise the base station is this far to the right of the route's middle."""
    tx_axis_deg: float | None = None
    """The azimuth of its array, from east towards north; None lays it along the road."""

    def __post_init__(self) -> None:
        check_number("distance_m", self.distance_m, -1e5, 1e5)
        for value in (*(self.base_station_m or ()), *(self.base_station_deg or ())):
            check_number("each of the base station's coordinates", value, -1e9, 1e9)
        if self.tx_axis_deg is not None:
            check_number("tx_axis_deg", self.tx_axis_deg, -360, 360)


class DriveTrajectory:
    """A smooth curve through the route's points. The car's array lies along its heading."""

    def __init__(self, route: Route, drive: Drive) -> None:
        from scipy.interpolate import CubicHermiteSpline  # slow to import

        if drive.base_station_m if route.geographic else drive.base_station_deg:
            unit, key = ("degrees", "deg") if route.geographic else ("metres", "m")
            raise BadInput(f"the route is in {unit}, so place the base station with drive.base_station_{key}")
        points = local_metres(route.points, route.points[0]) if route.geographic else route.points
        driven_m = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])

        def at(distance_m: float) -> RealArray:
            return np.array([np.interp(distance_m, driven_m, column) for column in points.T])

        station = None if drive.base_station_m is None else np.array(drive.base_station_m)
        if drive.base_station_deg:
            latitude, longitude, _ = drive.base_station_deg
            station = local_metres(np.array([[longitude, latitude, 0.0]]), route.points[0])[0]
        passing_m = driven_m[-1] / 2
        if station is not None:
            passing_m = driven_m[np.linalg.norm((points - station)[:, :2], axis=1).argmin()]
        east, north, _ = at(passing_m + CHORD_M) - at(passing_m - CHORD_M)
        road = math.atan2(north, east)
        if station is None:
            station = at(passing_m) + drive.distance_m * np.array([math.sin(road), -math.cos(road), 0])
        elif drive.base_station_deg:
            station[2] = at(passing_m)[2] + drive.base_station_deg[2]
        axis = road if drive.tx_axis_deg is None else math.radians(drive.tx_axis_deg)
        self.axis_rad = axis
        cos, sin = math.cos(axis), math.sin(axis)
        seen = (points - station) @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        velocity = np.gradient(seen, route.times_s, axis=0)
        self._curve = CubicHermiteSpline(route.times_s, seen, velocity)
        self._times_s, self._heading_rad = route.times_s, heading_of(velocity)
        self.duration_s = float(route.times_s[-1])

    def pose(self, times_s: RealArray) -> Pose:
        times_s = np.minimum(times_s, self.duration_s)
        return Pose(self._curve(times_s), np.interp(times_s, self._times_s, self._heading_rad))


def local_metres(points: RealArray, origin: RealArray) -> RealArray:
    """Longitude, latitude and height as east, north and up, on the Earth's tangent plane at `origin`."""
    latitude = math.radians(origin[1])
    flattening = 1 - ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
    east_radius_m = EQUATOR_M / math.sqrt(flattening) * math.cos(latitude)
    north_radius_m = EQUATOR_M * (1 - ECCENTRICITY_SQUARED) / flattening**1.5
    east, north = np.radians((points[:, :2] - origin[:2] + 180) % 360 - 180).T
    return np.column_stack([east * east_radius_m, north * north_radius_m, points[:, 2]])
