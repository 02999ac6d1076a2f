"""A car passing the base station on a straight road."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from beamlink.arrays import RealArray
from beamlink.channels.paths import stream
from beamlink.errors import check_number

PARKED_S = 3.0  # the default length of a run with a parked car
MAX_STEPS = 200_000  # the speed's random walk has at most this many steps; a longer pass has longer ones


class Pose(NamedTuple):
    """The car's array, seen from the base station's, whose axis is +x."""

    position_m: RealArray
    """The position at each time, [time, 3]."""
    axis_rad: RealArray
    """The azimuth of the car's array axis."""


class Trajectory(Protocol):
    duration_s: float
    axis_rad: float
    """The azimuth of the poses' +x."""

    def pose(self, times_s: RealArray) -> Pose: ...


@dataclass(frozen=True, kw_only=True)
class Road:
    distance_m: float = 10.0
    """The horizontal distance from the base station to the lane. With level arrays it is the paper's h."""
    length_m: float = 80.0
    start_m: float | None = None
    """Where the car starts along the road; None centres the pass on the base station."""
    speed_mps: float = 25.0
    """A negative speed drives the other way, and 0 parks the car."""
    braking_mps2: float = 1.0
    """A negative value makes the car speed up."""
    speed_noise_mps: float = 0.02
    """σw (eqs. 50, 51): the deviation of the change of speed in one block."""
    lane_change_m: float = 0.0
    """A move away from the base station, over the middle half of the pass. The car turns to make it."""
    array_yaw_deg: float = 0.0
    """The angle between the car's array axis and the base station's."""

    def __post_init__(self) -> None:
        check_number("distance_m", self.distance_m, 0.1, 1e5)
        check_number("length_m", self.length_m, 0.001, 1e6)
        if self.start_m is not None:
            check_number("start_m", self.start_m, -1e6, 1e6)
        check_number("speed_mps", self.speed_mps, -1e3, 1e3)
        check_number("braking_mps2", self.braking_mps2, -100, 100)
        check_number("speed_noise_mps", self.speed_noise_mps, 0, 100)
        check_number("lane_change_m", self.lane_change_m, 0.1 - self.distance_m, 1e3)
        check_number("array_yaw_deg", self.array_yaw_deg, -360, 360)

    @property
    def duration_s(self) -> float:
        """The time until the car has covered `length_m`, or has stopped."""
        speed = abs(self.speed_mps)
        if speed == 0:
            return PARKED_S
        left = speed**2 - 2 * self.braking_mps2 * self.length_m
        return 2 * self.length_m / (speed + math.sqrt(left)) if left > 0 else speed / self.braking_mps2

    def drive(self, block_s: float, seed: int) -> "RoadTrajectory":
        return RoadTrajectory(self, block_s, seed)


class RoadTrajectory:
    """One draw of the motion. In a longer run the next car enters as this one leaves."""

    axis_rad = 0.0

    def __init__(self, road: Road, block_s: float, seed: int) -> None:
        self._road, self.duration_s = road, road.duration_s
        self._way = float(np.sign(road.speed_mps))
        self._start_m = -(self._way or 1) * road.length_m / 2 if road.start_m is None else road.start_m
        step_s = max(block_s, self.duration_s / MAX_STEPS)
        steps = math.ceil(self.duration_s / step_s) + 1
        changes = stream(seed, "speed").normal(0, road.speed_noise_mps * math.sqrt(step_s / block_s), steps)
        self._knots_s = np.arange(steps + 1) * step_s
        self._wander_m = np.concatenate([[0], np.cumsum(np.cumsum(changes)) * step_s])

    def pose(self, times_s: RealArray) -> Pose:
        road, t = self._road, times_s % self.duration_s
        speed = abs(road.speed_mps) - road.braking_mps2 * t
        travelled = (abs(road.speed_mps) + speed) / 2 * t + np.interp(t, self._knots_s, self._wander_m)
        position = np.zeros((len(t), 3))
        position[:, 0], position[:, 1] = self._start_m + self._way * travelled, road.distance_m
        axis = np.full(len(t), math.radians(road.array_yaw_deg))
        if road.lane_change_m and self._way:
            # The sideways slope is a raised cosine, so the heading has no step.
            turn = 2 * np.pi * np.clip(2 * travelled / road.length_m - 0.5, 0, 1)
            position[:, 1] += road.lane_change_m * (turn - np.sin(turn)) / (2 * np.pi)
            axis += self._way * np.arctan(road.lane_change_m * (1 - np.cos(turn)) * 2 / road.length_m)
        return Pose(position, axis)
