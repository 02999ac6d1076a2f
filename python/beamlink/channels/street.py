"""A street round the road: walls and the ground by the image method, and passing trucks."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from beamlink.arrays import RealArray
from beamlink.channels.knife_edge import screen_gain
from beamlink.channels.paths import stream
from beamlink.errors import BadInput, check_integer, check_number

CONCRETE = 5.24  # relative permittivity, from ITU-R P.2040; used for the walls and for the road
TRUCK_LENGTH_M, TRUCK_WIDTH_M, TRUCK_HEIGHT_M = 13.0, 2.6, 3.0  # TR 37.885's
TRUCK_SPEEDS_MPS = 8.0, 17.0  # town traffic, up to 60 km/h
LANE_M = 3.5  # the trucks' lane is this much nearer to the base station than the car's
PASSING_SHARES = 0.1, 0.9  # trucks cross the direct path between these shares of the pass
CROSSING_SHARES = 0.2, 0.8  # and each does so between these shares of its own part of that time

# Losses are worked out in advance at evenly spaced times, the knots, and interpolated between them.
KNOT_S = 1e-3  # a truck's shadow takes several times this long to fall
MOST_KNOTS = 100_000  # a longer pass has its knots further apart
CHUNK = 512  # knots that are worked out at once, which bounds the memory


@dataclass(frozen=True, kw_only=True)
class Street:
    walls_m: tuple[float, ...] = (-2.0, 18.0)
    """Each wall's distance from the base station, towards the car: one behind it, one beyond the car."""
    wall_loss_db: float | None = None
    """The loss of one reflection off a wall. None is that of concrete, which depends on the angle."""
    ground: bool = True
    """Whether the road reflects too."""
    reflections: int = 2
    """The most reflections in one path."""
    trucks: int = 2
    """The number of trucks. Each drives one lane nearer than the car, and crosses the direct path once."""
    truck_speed_mps: float | None = None
    """Along the road, with the same sign as the car's. None gives each truck a random oncoming speed."""

    def __post_init__(self) -> None:
        for wall_m in self.walls_m:
            check_number("each of walls_m", wall_m, -1e5, 1e5)
        if 0 in self.walls_m or len({wall_m > 0 for wall_m in self.walls_m}) < len(self.walls_m):
            raise BadInput(
                "walls_m may hold one wall behind the base station (negative) and one beyond the car, "
                f"not {list(self.walls_m)}"
            )
        if self.wall_loss_db is not None:
            check_number("wall_loss_db", self.wall_loss_db, 0, 300)
        check_integer("reflections", self.reflections, 0, 6)
        check_integer("trucks", self.trucks, 0, 64)
        if self.truck_speed_mps is not None:
            check_number("truck_speed_mps", self.truck_speed_mps, -1e3, 1e3)


class StreetImages:
    """The base station and its mirror images. Each path is the straight line from one of them to the car.

    `car_m` gives the car's place at each time. The base station's array is at the origin, and the ground
    `mast_m` below it.
    """

    def __init__(
        self,
        street: Street,
        car_m: Callable[[RealArray], RealArray],
        duration_s: float,
        mast_m: float,
        wavelength_m: float,
        seed: int,
    ) -> None:
        self._street, self._mast_m, self._duration_s = street, mast_m, duration_s
        knots = min(MOST_KNOTS, int(duration_s / KNOT_S) + 2)
        knots_s = np.linspace(0, duration_s * (1 - 1e-12), knots, dtype=np.float64)
        route_m, self._knot_s = car_m(knots_s), knots_s[1]
        nearest_m, farthest_m = route_m[:, 1].min(), route_m[:, 1].max()
        if any(0 < wall_m <= farthest_m for wall_m in street.walls_m):
            raise BadInput(
                f"the car drives {farthest_m:g} m from the base station, through a wall; "
                "move the wall in street.walls_m, or lower road.distance_m"
            )
        lane_m = max(nearest_m - LANE_M, nearest_m / 2)
        origins: list[list[float]] = []
        signs, bounces, crossings = [], [], []
        for walls, grounded in product(_wall_sequences(street), range(1 + street.ground)):
            if len(walls) + grounded <= street.reflections:
                crossings += [(len(origins), y_m) for y_m in _lanes_crossed(lane_m, walls)]
                origins.append([0, _mirrored(0, walls), -2 * mast_m * grounded])
                signs.append([1, (-1) ** len(walls), (-1) ** grounded])
                bounces.append([len(walls), grounded])
        self.origins_m, self.mirrors = np.array(origins, float), np.array(signs, float)
        """For each path, its image, and the signs that turn its direction into the one at departure."""
        self._wall_bounces, self._ground_bounces = np.array(bounces).T
        self._crossing_path = np.array([path for path, _ in crossings])
        self._crossing_y_m = np.array([y_m for _, y_m in crossings])
        self._first_crossings = np.searchsorted(self._crossing_path, np.arange(len(origins)))
        self._draw_trucks(route_m, lane_m, seed)
        chunks = np.array_split(np.arange(len(knots_s)), len(knots_s) // CHUNK + 1)
        legs_m = (route_m[chunk, None] - self.origins_m for chunk in chunks)
        self._gains = np.vstack(
            [self._work_out(knots_s[chunk], next(legs_m), wavelength_m) for chunk in chunks]
        )
        self._changes = np.diff(self._gains, axis=0, append=self._gains[-1:])

    def _draw_trucks(self, route_m: RealArray, lane_m: float, seed: int) -> None:
        """Each truck crosses the direct path at a random time within its own share of the pass."""
        rng, count = stream(seed, "trucks"), self._street.trucks
        shares = np.interp(
            np.arange(count) + rng.uniform(*CROSSING_SHARES, count), [0, count], PASSING_SHARES
        )
        car_m = route_m[(shares * len(route_m)).astype(int)]
        oncoming = -1 if route_m[-1, 0] >= route_m[0, 0] else 1
        self._truck_mps = oncoming * rng.uniform(*TRUCK_SPEEDS_MPS, count)
        if self._street.truck_speed_mps is not None:
            self._truck_mps[:] = self._street.truck_speed_mps
        self._truck_start_m = car_m[:, 0] * lane_m / car_m[:, 1] - self._truck_mps * shares * self._duration_s

    def gains(self, times_s: RealArray) -> RealArray:
        """Each path's amplitude factor from reflections and trucks, [time, path]."""
        places = times_s % self._duration_s / self._knot_s
        knots = places.astype(int)
        return np.asarray(self._gains[knots] + self._changes[knots] * (places - knots)[:, None])

    def _work_out(self, times_s: RealArray, legs_m: RealArray, wavelength_m: float) -> RealArray:
        _, across, upward = np.abs(legs_m / np.sqrt((legs_m * legs_m).sum(axis=2, keepdims=True))).T
        loss_db = self._street.wall_loss_db
        wall = _fresnel(across.T, 1) if loss_db is None else -(10 ** (-loss_db / 20))
        gains = wall**self._wall_bounces * _fresnel(upward.T, CONCRETE) ** self._ground_bounces
        if self._street.trucks:
            gains *= self._past_trucks(times_s, legs_m, wavelength_m)
        return np.asarray(gains)

    def _past_trucks(self, times_s: RealArray, legs_m: RealArray, wavelength_m: float) -> RealArray:
        """Each path's amplitude factor from the trucks.

        A truck is a screen as wide as its outline. It extends as far below the ground as above, so that it
        also blocks the images of paths that reflect off the road.
        """
        origins_m = self.origins_m[self._crossing_path]
        along, across, upward = np.moveaxis(legs_m[:, self._crossing_path, :, None], 2, 0)
        share = (self._crossing_y_m - origins_m[:, 1])[:, None] / across
        level_m = np.hypot(along, across)
        length_m = np.hypot(level_m, upward)
        trucks_m = self._truck_start_m + self._truck_mps * times_s[:, None, None]
        gains = screen_gain(
            (trucks_m - share * along) * across / level_m,
            (self._mast_m + origins_m[:, 2:] + share * upward) * level_m / length_m,
            (TRUCK_LENGTH_M * np.abs(across) + TRUCK_WIDTH_M * np.abs(along)) / level_m,
            2 * TRUCK_HEIGHT_M * level_m / length_m,
            share * length_m,
            (1 - share) * length_m,
            wavelength_m,
        )
        return np.multiply.reduceat(gains.prod(axis=2), self._first_crossings, axis=1)


def _wall_sequences(street: Street) -> list[tuple[float, ...]]:
    """For each path, the walls that it meets in order. Successive reflections alternate between walls."""
    walls = tuple(street.walls_m)
    most = street.reflections if len(walls) == 2 else 1
    starts = product(range(1, most + 1), range(len(walls)))
    return [(), *((walls[first:] + walls * most)[:count] for count, first in starts)]


def _mirrored(y_m: float, walls: tuple[float, ...]) -> float:
    for wall_m in walls:
        y_m = 2 * wall_m - y_m
    return y_m


def _lanes_crossed(lane_m: float, walls: tuple[float, ...]) -> list[float]:
    """Where the unfolded path crosses the trucks' lane: the lane's image for each leg that crosses it."""
    legs = enumerate(zip((0.0, *walls), (*walls, np.inf), strict=True))  # the car is beyond the lane
    return [_mirrored(lane_m, walls[leg:]) for leg, ends in legs if min(ends) < lane_m < max(ends)]


def _fresnel(incidence_cos: RealArray, scale: float) -> RealArray:
    """Concrete's reflection of a vertically polarised wave: `scale` is 1 on a wall, and εr on the ground."""
    inside = np.sqrt(CONCRETE - 1 + incidence_cos**2)
    return np.asarray((scale * incidence_cos - inside) / (scale * incidence_cos + inside))
