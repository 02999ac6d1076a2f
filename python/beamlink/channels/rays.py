"""Ray-traced multipath from a file."""

import math
import os
from typing import NamedTuple

import numpy as np

from beamlink.arrays import ComplexArray, RealArray
from beamlink.channels.paths import LIGHT_MPS, Paths
from beamlink.errors import BadInput
from beamlink.files.table import read_table


class Rays(NamedTuple):
    """Snapshots of the paths, strongest first and padded with zero gains. Directions are unit vectors."""

    times_s: RealArray
    position_m: RealArray
    heading_rad: RealArray
    gain: ComplexArray
    departure: RealArray
    arrival: RealArray
    """From the car, towards where the path comes from."""


def read_rays(path: str | os.PathLike[str]) -> Rays:
    """A table with a row a path; rows with the same time belong together."""
    table = read_table(path)
    times = table.numbers("t_s")
    table.require_rising("t_s", times)
    gain_db = table.numbers("gain_db")
    gain = 10 ** ((gain_db - gain_db.max()) / 20) * np.exp(1j * np.radians(table.numbers("phase_deg")))
    departure, arrival = (
        _direction(table.numbers(f"{end}_az_deg"), table.numbers(f"{end}_el_deg")) for end in ("bs", "ue")
    )
    position = np.column_stack([table.numbers(name) for name in ("x_m", "y_m", "z_m")])
    snapshot_times, firsts, snapshot = np.unique(times, return_index=True, return_inverse=True)
    if len(firsts) < 2:
        raise BadInput(f"{path}: all rows have one time; a pass needs at least two values of t_s")
    order = np.lexsort((-gain_db, snapshot))
    rank = np.arange(len(times)) - firsts[snapshot]

    def padded(values: np.ndarray) -> np.ndarray:  # type: ignore[type-arg]
        grid = np.zeros((len(firsts), rank.max() + 1, *values.shape[1:]), values.dtype)
        grid[snapshot, rank] = values[order]
        return grid

    heading = np.unwrap(np.radians(table.numbers("heading_deg")[firsts]))
    return Rays(
        snapshot_times - times[0], position[firsts], heading, *map(padded, (gain, departure, arrival))
    )


def _direction(azimuth_deg: RealArray, elevation_deg: RealArray) -> RealArray:
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.column_stack(
        [np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth), np.sin(elevation)]
    )


class RayPaths:
    """Carries the nearest snapshot's paths with their Doppler, while the car's heading turns smoothly.

    The base station's axis has the azimuth `tx_axis_deg`; None lays it along the road.
    """

    def __init__(
        self, rays: Rays, *, carrier_hz: float, tx_axis_deg: float | None = None, doppler: bool = True
    ) -> None:
        self._rays = rays
        self.duration_s = float(2 * rays.times_s[-1] - rays.times_s[-2])
        self._edges_s = (rays.times_s[1:] + rays.times_s[:-1]) / 2
        east, north, _ = rays.position_m[-1] - rays.position_m[0]
        axis = math.atan2(north, east) if tx_axis_deg is None else math.radians(tx_axis_deg)
        self._tx_cos = rays.departure @ [math.cos(axis), math.sin(axis), 0]
        self._gain = rays.gain / np.sqrt(np.mean(np.abs(rays.gain[:, 0]) ** 2))
        velocity = np.gradient(rays.position_m, rays.times_s, axis=0)
        self._doppler_hz = doppler * np.einsum("tpk,tk->tp", rays.arrival, velocity) * carrier_hz / LIGHT_MPS

    def paths(self, times_s: RealArray) -> Paths:
        rays = self._rays
        nearest = np.searchsorted(self._edges_s, times_s)
        elapsed_s = (times_s - rays.times_s[nearest])[:, None]
        gain = self._gain[nearest] * np.exp(2j * np.pi * self._doppler_hz[nearest] * elapsed_s)
        heading = np.interp(times_s, rays.times_s, rays.heading_rad)[:, None]
        arrival = rays.arrival[nearest]
        rx_cos = arrival[..., 0] * np.cos(heading) + arrival[..., 1] * np.sin(heading)
        return Paths(gain, self._tx_cos[nearest], rx_cos)
