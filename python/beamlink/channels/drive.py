"""A recorded drive past a base station."""

import math
from dataclasses import dataclass

import numpy as np

from beamlink.arrays import RealArray
from beamlink.channels.road import Pose
from beamlink.errors import BadInput, check_number
from beamlink.files.routes import Route, RouteSettings
from beamlink.files.routes.route import local_metres

CHORD_M = 20.0  # the road's direction is that of the route over this distance either side of the base station
FAR_M = 1e3  # a base station further than this from the route gets a note
OUT_OF_REACH_M = 1e5  # one further than this is refused
HIGH_M = 100.0  # one further than this above or below the road gets a note


@dataclass(frozen=True, kw_only=True)
class Drive(RouteSettings):
    file: str | None = None
    base_station_m: tuple[float, float, float] | None = None
    """East, north and up, for a route in metres."""
    base_station_deg: tuple[float, float, float] | None = None
    """Latitude, longitude and metres above the road, for a route in degrees."""
    distance_m: float = 10.0
    """If neither position is given, the base station is this far to the right of the route's middle."""
    tx_axis_deg: float | None = None
    """The azimuth of the base station's array, from east towards north. None lays it along the road."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("distance_m", self.distance_m, -1e5, 1e5)
        for value in (*(self.base_station_m or ()), *(self.base_station_deg or ())):
            check_number("each of the base station's coordinates", value, -1e9, 1e9)
        if self.base_station_deg:
            check_number("the base station's latitude, which comes first,", self.base_station_deg[0], -90, 90)
        if self.tx_axis_deg is not None:
            check_number("tx_axis_deg", self.tx_axis_deg, -360, 360)


class DriveTrajectory:
    """A smooth curve through the route's points. The car's array lies along its heading."""

    def __init__(self, route: Route, drive: Drive) -> None:
        from scipy.interpolate import CubicHermiteSpline  # slow to import

        points = route.points
        driven_m = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])

        def at(distance_m: float) -> RealArray:
            return np.array([np.interp(distance_m, driven_m, column) for column in points.T])

        station, passing_m = _placed_station(route, drive), driven_m[-1] / 2
        if station is not None:
            passing_m = driven_m[np.linalg.norm((points - station)[:, :2], axis=1).argmin()]
        east, north, _ = at(passing_m + CHORD_M) - at(passing_m - CHORD_M)
        road = math.atan2(north, east)
        if station is None:
            station = at(passing_m) + drive.distance_m * np.array([math.sin(road), -math.cos(road), 0])
        else:
            station[2] += at(passing_m)[2] if drive.base_station_deg else 0
            _check_reach(route, drive, station, station[2] - at(passing_m)[2])
        self.axis_rad = road if drive.tx_axis_deg is None else math.radians(drive.tx_axis_deg)
        cos, sin = math.cos(self.axis_rad), math.sin(self.axis_rad)
        turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        velocity = _velocity_without_overshoot(route.times_s, points)
        self._curve = CubicHermiteSpline(route.times_s, (points - station) @ turn, velocity @ turn)
        self._times_s, self._heading_rad = route.times_s, route.heading_rad - self.axis_rad
        self.duration_s = float(route.times_s[-1])

    def pose(self, times_s: RealArray) -> Pose:
        times_s = np.minimum(times_s, self.duration_s)
        return Pose(self._curve(times_s), np.interp(times_s, self._times_s, self._heading_rad))


def _velocity_without_overshoot(times_s: RealArray, points: RealArray) -> RealArray:
    """The velocity at each point, limited so that the curve never overshoots the next point.

    This is Hyman's limit: a cubic stays between its ends if their slopes are 0 to 3 times its mean slope.
    """
    slopes = np.diff(points, axis=0) / np.diff(times_s)[:, None]
    either_side = 3 * np.array([np.vstack([slopes[:1], slopes]), np.vstack([slopes, slopes[-1:]])])
    lowest, highest = np.minimum(either_side.max(axis=0), 0), np.maximum(either_side.min(axis=0), 0)
    return np.asarray(np.clip(np.gradient(points, times_s, axis=0), lowest, highest))


def _placed_station(route: Route, drive: Drive) -> RealArray | None:
    """The base station's position, if the settings give one. With degrees, its height is above the road."""
    if drive.base_station_m if route.origin_deg else drive.base_station_deg:
        unit, key = ("degrees", "deg") if route.origin_deg else ("metres", "m")
        raise BadInput(f"the route is in {unit}, so place the base station with drive.base_station_{key}")
    if drive.base_station_deg and route.origin_deg:
        latitude, longitude, height_m = np.array(drive.base_station_deg, float)[:, None]
        return np.append(local_metres(latitude, longitude, route.origin_deg), height_m)
    return None if drive.base_station_m is None else np.array(drive.base_station_m, float)


def _check_reach(route: Route, drive: Drive, station: RealArray, height_m: float) -> None:
    starts, steps = (route.points - station)[:-1, :2], np.diff(route.points[:, :2], axis=0)
    along = np.clip(-np.sum(starts * steps, axis=1) / np.maximum(np.sum(steps**2, axis=1), 1e-12), 0, 1)
    nearest_m = np.linalg.norm(starts + along[:, None] * steps, axis=1).min()
    meaning = "drive.base_station_m is east, north and up, from the same origin as the route"
    if drive.base_station_deg:
        meaning = "drive.base_station_deg is latitude, then longitude, then metres above the road"
    far = f"the route comes no nearer to the base station than {nearest_m / 1e3:,.1f} km; {meaning}"
    if nearest_m > OUT_OF_REACH_M:
        raise BadInput(far)
    if nearest_m > FAR_M:
        route.notes.append(far)
    elif abs(height_m) > HIGH_M:
        side = "above" if height_m > 0 else "below"
        route.notes.append(f"the base station is {abs(height_m):,.0f} m {side} the road; {meaning}")
