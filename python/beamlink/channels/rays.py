"""Ray-traced snapshots as a channel that moves smoothly."""

import math

import numpy as np

from beamlink.arrays import RealArray
from beamlink.channels.paths import LIGHT_MPS, Waves, seen_from_car
from beamlink.channels.ray_file import Snapshots

# Paths in neighbouring snapshots are taken to be the same only if they differ by less than these.
SAME_PATH_RAD, SAME_PATH_DB = 0.35, 6.0
CHUNK = 256  # snapshots that are matched at once, which bounds the memory


class RayPaths:
    """The paths at any time are those of the nearest snapshot, with their phases advanced by their Doppler.

    A path that is also in the neighbouring snapshot turns towards its direction there, and so does the car's
    heading. The base station's axis has the azimuth `tx_axis_deg`; None lays it along the road.
    """

    def __init__(
        self, rays: Snapshots, *, carrier_hz: float, tx_axis_deg: float | None, doppler: bool
    ) -> None:
        self._times_s = times_s = rays.times_s
        self.duration_s = float(2 * times_s[-1] - times_s[-2])
        self._edges_s = (times_s[1:] + times_s[:-1]) / 2
        east, north, _ = rays.position_m[-1] - rays.position_m[0]
        self.axis_rad = math.atan2(north, east) if tx_axis_deg is None else math.radians(tx_axis_deg)
        velocity = np.gradient(rays.position_m, times_s, axis=0)
        self._heading_rad = rays.heading_rad
        strongest = np.abs(rays.gain[:, 0])
        typical = math.sqrt(np.mean(strongest[strongest > 0] ** 2))
        self._gain, self.level_db = rays.gain / typical, rays.level_db + 20 * math.log10(typical)
        self._delay_s = rays.delay_s
        self._doppler_hz = doppler * np.einsum("tpk,tk->tp", rays.arrival, velocity) * carrier_hz / LIGHT_MPS
        departure = seen_from_car(rays.departure, np.full(len(times_s), self.axis_rad))
        self._seen = np.dstack([departure, rays.arrival])
        # How fast each direction changes, in the intervals before and after its snapshot.
        self._turning = np.zeros((2, *self._seen.shape))
        for first in range(0, len(times_s) - 1, CHUNK):
            self._match(rays, np.arange(first, min(first + CHUNK, len(times_s) - 1)))

    def _match(self, rays: Snapshots, earlier: np.ndarray) -> None:  # type: ignore[type-arg]
        """Pair the paths of neighbouring snapshots that are each other's nearest."""
        later = earlier + 1
        alike = sum(each[earlier] @ each[later].swapaxes(1, 2) for each in (rays.departure, rays.arrival))
        level_db = 20 * np.log10(np.abs(rays.gain[earlier[0] : later[-1] + 1]) + 1e-300)
        change_db = np.abs(level_db[:-1, :, None] - level_db[1:, None, :])
        distance = (2 - alike) / SAME_PATH_RAD**2 + (change_db / SAME_PATH_DB) ** 2
        successor = distance.argmin(axis=2)
        mutual = np.take_along_axis(distance.argmin(axis=1), successor, axis=1) == np.arange(
            distance.shape[1]
        )
        pair, path = np.nonzero(mutual & (distance.min(axis=2) < 1))
        before, after = (earlier[pair], path), (later[pair], successor[pair, path])
        elapsed_s = self._times_s[later[pair]] - self._times_s[earlier[pair]]
        self._turning[1][before] = self._turning[0][after] = (
            self._seen[after] - self._seen[before]
        ) / elapsed_s[:, None]

    def waves(self, times_s: RealArray) -> Waves:
        nearest = np.searchsorted(self._edges_s, times_s)
        elapsed_s = (times_s - self._times_s[nearest])[:, None]
        gain = self._gain[nearest] * np.exp(2j * np.pi * self._doppler_hz[nearest] * elapsed_s)
        seen = (
            self._seen[nearest]
            + self._turning[(elapsed_s[:, 0] > 0).astype(int), nearest] * elapsed_s[..., None]
        )
        arrival = seen_from_car(seen[..., 3:], np.interp(times_s, self._times_s, self._heading_rad))
        return Waves(gain, seen[..., :3], arrival, self._delay_s[nearest], np.full(len(times_s), np.nan))
