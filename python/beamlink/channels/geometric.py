"""Paths worked out from where the car is: the line of sight, a street's reflections, and scatterers."""

import math

import numpy as np

from beamlink.arrays import RealArray
from beamlink.channels.effects import Effects
from beamlink.channels.fading import GaussMarkov
from beamlink.channels.paths import LIGHT_MPS, Waves, seen_from_car, stream
from beamlink.channels.road import Trajectory
from beamlink.channels.street import Street, StreetImages

ROUTE_POINTS = 4096  # the path loss is averaged over this many points of the trajectory
SCATTERER_BEYOND_M = 5, 25  # each scatterer is this far beyond a point of the route, seen from the station


class GeometricPaths:
    """Path 0 is the line of sight. Its power, averaged over the trajectory and unblocked, is 1.

    `heights_m` raise the base station's array and the car's above the positions that the trajectory gives.
    """

    def __init__(
        self,
        trajectory: Trajectory,
        effects: Effects,
        *,
        carrier_hz: float,
        block_s: float,
        seed: int,
        heights_m: tuple[float, float] = (0.0, 0.0),
        street: Street | None = None,
    ) -> None:
        self._trajectory, self._effects, self._block_s = trajectory, effects, block_s
        self._wavelength_m = LIGHT_MPS / carrier_hz
        self.duration_s, self.axis_rad = trajectory.duration_s, trajectory.axis_rad
        self._fading = GaussMarkov(effects.gain_correlation, seed) if effects.gain == "gauss-markov" else None
        self._lift_m = np.array([0, 0, heights_m[1] - heights_m[0]])
        level = trajectory.pose((np.arange(ROUTE_POINTS) + 0.5) / ROUTE_POINTS * self.duration_s).position_m
        route = level + self._lift_m
        self._reference_m = float(np.mean(1 / np.maximum(np.sum(route**2, axis=1), 1e-2)) ** -0.5)
        self.level_db = 20 * math.log10(self._wavelength_m / (4 * math.pi * self._reference_m))
        self._street = street and StreetImages(
            street,
            lambda times_s: trajectory.pose(times_s).position_m + self._lift_m,
            self.duration_s,
            heights_m[0],
            self._wavelength_m,
            seed,
        )
        images = self._street.origins_m if self._street else np.zeros((1, 3))
        rng = stream(seed, "scatterers")
        count = 0 if effects.rician_k_db is None else effects.scatterers
        beside = level[rng.integers(len(level), size=count)]
        beyond_m = rng.uniform(*SCATTERER_BEYOND_M, (count, 1))
        beside = beside * (1 + beyond_m / np.linalg.norm(beside, axis=1, keepdims=True))
        beside += self._lift_m
        # A path's last leg starts at the base station, at its image, or at a scatterer beyond the route.
        self._origins_m, self._specular = np.vstack([images, beside]), len(images)
        self._first_leg_m = np.concatenate([np.zeros(len(images)), np.linalg.norm(beside, axis=1)])
        self._to_scatterers = beside / self._first_leg_m[len(images) :, None]
        shares = rng.exponential(size=count)
        shares *= 10 ** (-(effects.rician_k_db or 0) / 10) / (shares.sum() or 1)
        gains = np.sqrt([1, *shares]) * np.exp(2j * np.pi * rng.random(count + 1))
        self._gains = np.concatenate([np.full(len(images), gains[0]), gains[1:]])

    def waves(self, times_s: RealArray) -> Waves:
        position, heading = self._trajectory.pose(times_s)
        legs, specular = (position + self._lift_m)[:, None, :] - self._origins_m, self._specular
        lengths = np.maximum(np.sqrt((legs * legs).sum(axis=2)), 1e-3)
        departure = legs / lengths[..., None]
        arrival = seen_from_car(-departure, heading)
        departure[:, specular:] = self._to_scatterers
        gain = self._gains * np.exp(-2j * np.pi / self._wavelength_m * self._effects.doppler * lengths)
        if self._effects.path_loss:
            gain *= self._reference_m / lengths[:, :1]
        if self._street:
            departure[:, :specular] *= self._street.mirrors
            gain[:, :specular] *= self._street.gains(times_s)
            if self._effects.path_loss:
                gain[:, :specular] *= lengths[:, :1] / lengths[:, :specular]
        if self._fading:
            gain[:, 0] *= self._fading.at((np.abs(times_s) / self._block_s + 1e-6).astype(np.int64))
        return Waves(gain, departure, arrival, (self._first_leg_m + lengths) / LIGHT_MPS, lengths[:, 0])
