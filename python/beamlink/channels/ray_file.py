"""A file of ray-traced paths, as snapshots."""

import os
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from beamlink.arrays import ComplexArray, RealArray
from beamlink.errors import check_number
from beamlink.files.rays import RaySettings, read_trace

MAX_PATHS = 64  # only the strongest paths of each snapshot are kept
NEGLIGIBLE_SHARE = 0.01  # dropping more than this share of a snapshot's power gets a note
# All snapshots are padded to the same number of paths. So that one rich snapshot cannot inflate all the
# others, the padded arrays have at most this many entries for each path in the file, or else the fixed
# number.
ENTRIES_PER_PATH, ENTRIES_ALWAYS_ALLOWED = 8, 2**18


@dataclass(frozen=True, kw_only=True)
class Rays(RaySettings):
    file: str | None = None
    tx_axis_deg: float | None = None
    """The azimuth of the base station's array; None lays it along the road."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.tx_axis_deg is not None:
            check_number("tx_axis_deg", self.tx_axis_deg, -360, 360)


class Snapshots(NamedTuple):
    """The paths at each time, strongest first and padded with zero gains. Directions are unit vectors."""

    times_s: RealArray
    position_m: RealArray
    heading_rad: RealArray
    gain: ComplexArray
    departure: RealArray
    arrival: RealArray
    """The direction from the car towards where the path comes from."""
    notes: list[str]
    delay_s: RealArray
    """Each path's delay. All are zero if the file has none."""
    level_db: float
    """The gain of the strongest path in the file. `gain` is relative to it."""


def read_rays(path: str | os.PathLike[str], rays: Rays, carrier_hz: float) -> Snapshots:
    notes: list[str] = []
    trace = read_trace(path, rays, carrier_hz, notes)
    snapshot, count = trace.snapshot, len(trace.times_s)
    rank = np.arange(len(snapshot)) - np.searchsorted(snapshot, snapshot)
    most_entries = max(ENTRIES_ALWAYS_ALLOWED, ENTRIES_PER_PATH * len(snapshot))
    width = min(MAX_PATHS, rank.max() + 1, most_entries // count)
    by_strength, level_db = np.lexsort((-trace.gain_db, snapshot)), float(trace.gain_db.max())
    kept, power = by_strength[rank < width], 10 ** ((trace.gain_db[by_strength] - level_db) / 10)
    left_out = np.bincount(snapshot, power * (rank >= width))
    if np.any(left_out > NEGLIGIBLE_SHARE * np.bincount(snapshot, power)):
        notes.append(f"{path}: of up to {rank.max() + 1} paths at a time, the {width} strongest are used")

    def padded(values: NDArray[Any]) -> NDArray[Any]:
        grid = np.zeros((count, width, *values.shape[1:]), values.dtype)
        grid[snapshot[kept], rank[rank < width]] = values[kept]
        return grid

    return Snapshots(
        times_s=trace.times_s,
        position_m=trace.position_m,
        heading_rad=trace.heading_rad,
        gain=padded(10 ** ((trace.gain_db - level_db) / 20) * np.exp(1j * trace.phase_rad)),
        departure=padded(trace.departure),
        arrival=padded(trace.arrival),
        notes=notes,
        delay_s=padded(trace.delay_s),
        level_db=level_db,
    )
