"""Paths worked out from where the car is: the line of sight, and scatterers beside the road."""

import numpy as np

from beamlink.arrays import RealArray
from beamlink.channels.effects import Effects
from beamlink.channels.fading import GaussMarkov
from beamlink.channels.paths import LIGHT_MPS, Paths, stream
from beamlink.channels.road import Trajectory


class GeometricPaths:
    """Path 0 is the line of sight. Its power, averaged over the trajectory, is 1."""

    def __init__(
        self, trajectory: Trajectory, effects: Effects, *, carrier_hz: float, block_s: float, seed: int
    ) -> None:
        self._trajectory, self._effects, self._block_s = trajectory, effects, block_s
        self._wavenumber = 2 * np.pi * carrier_hz / LIGHT_MPS
        self.duration_s = trajectory.duration_s
        self._fading = GaussMarkov(effects.gain_correlation, seed) if effects.gain == "gauss-markov" else None
        route = trajectory.pose((np.arange(4096) + 0.5) / 4096 * self.duration_s).position_m
        self._reference_m = float(np.mean(1 / np.maximum(np.sum(route**2, axis=1), 1e-2)) ** -0.5)
        rng = stream(seed, "scatterers")
        count = 0 if effects.rician_k_db is None else effects.scatterers
        # A path's last leg starts at the base station, or at a scatterer 5 to 25 m beyond the route.
        beside = route[rng.integers(len(route), size=count)]
        beside = beside * (1 + rng.uniform(5, 25, (count, 1)) / np.linalg.norm(beside, axis=1, keepdims=True))
        self._origins = np.vstack([np.zeros(3), beside])
        self._scattered_cos = beside[:, 0] / np.linalg.norm(beside, axis=1)
        shares = rng.exponential(size=count)
        shares *= 10 ** (-(effects.rician_k_db or 0) / 10) / (shares.sum() or 1)
        self._gains = np.sqrt([1, *shares]) * np.exp(2j * np.pi * rng.random(count + 1))

    def paths(self, times_s: RealArray) -> Paths:
        position, axis = self._trajectory.pose(times_s)
        legs = position[:, None, :] - self._origins
        lengths = np.maximum(np.sqrt((legs * legs).sum(axis=2)), 1e-3)
        tx_cos = legs[..., 0] / lengths
        tx_cos[:, 1:] = self._scattered_cos
        rx_cos = -(legs[..., 0] * np.cos(axis)[:, None] + legs[..., 1] * np.sin(axis)[:, None]) / lengths
        gain = self._gains * np.exp(-1j * self._wavenumber * self._effects.doppler * lengths)
        if self._effects.path_loss:
            gain *= self._reference_m / lengths[:, :1]
        if self._fading:
            gain[:, 0] *= self._fading.at((np.abs(times_s) / self._block_s + 1e-6).astype(np.int64))
        return Paths(gain, tx_cos, rx_cos, lengths[:, 0])
