"""Reading a table of ray-traced paths."""

import os
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from beamlink.arrays import ComplexArray, RealArray
from beamlink.errors import BadInput, check_number
from beamlink.files.table import Table, read_table

KNOWN = r"ts|times|step|[xyz]m|gaindb|delays|(heading|phase|(bs|ue)(az|el|zen))(deg|rad)"
NO_PATH = ("", "-inf", "-infinity")
MAX_PATHS = 64  # the strongest of each snapshot
MAX_SNAPSHOTS = 200_000
DEFAULT_STEP_S = 0.1


@dataclass(frozen=True, kw_only=True)
class Rays:
    file: str | None = None
    tx_axis_deg: float | None = None
    """The azimuth of the base station's array; None lays it along the road."""
    step_s: float | None = None
    """The time from one step to the next, in a file that has steps for times."""
    add_carrier_phase: bool | None = None
    """Whether the phase leaves out the carrier's delay. None: it does in a file with steps and delays."""

    def __post_init__(self) -> None:
        if self.tx_axis_deg is not None:
            check_number("tx_axis_deg", self.tx_axis_deg, -360, 360)
        if self.step_s is not None:
            check_number("step_s", self.step_s, 1e-9, 3600)


class Snapshots(NamedTuple):
    """The paths at each time, strongest first and padded with zero gains. Directions are unit vectors."""

    times_s: RealArray
    position_m: RealArray
    heading_rad: RealArray | None
    gain: ComplexArray
    departure: RealArray
    arrival: RealArray
    """From the car, towards where the path comes from."""
    notes: list[str]
    delay_s: RealArray
    """Each path's delay. All are zero if the file has none."""
    level_db: float
    """The gain of the strongest path in the file. `gain` is relative to it."""


def read_rays(path: str | os.PathLike[str], rays: Rays, carrier_hz: float) -> Snapshots:
    """A row a path. A step that is left out, or whose gain is empty, has no path."""
    table, notes = read_table(path, KNOWN), []
    clock = table.need("t_s", "time_s", "step")
    ticks = table.numbers(clock)
    table.require_rising(clock, ticks)
    real = np.array([text.lower() not in NO_PATH for text in table.texts("gain_db")])
    if ticks[0] == ticks[-1] or not real.any():
        raise BadInput(f"{path} needs at least one path, and at least two values of {clock}")
    instants = np.unique(ticks)
    if clock == "step":
        if np.any(ticks % 1):
            raise table.fault(
                np.flatnonzero(ticks % 1)[0], "step is not a whole number; for times, call it t_s"
            )
        stride = np.gcd.reduce(np.diff(instants).clip(max=2**52).astype(np.int64))
        instants = ticks[0] + stride * np.arange(min((ticks[-1] - ticks[0]) // stride, MAX_SNAPSHOTS) + 1)
        if rays.step_s is None:
            notes.append(f"the file's steps are taken to be {DEFAULT_STEP_S:g} s apart; set rays.step_s")
    if len(instants) > MAX_SNAPSHOTS:
        raise BadInput(f"{path} is over the limit of {MAX_SNAPSHOTS:,} values of {clock}; shorten it")

    def along(values: RealArray) -> RealArray:
        known = np.flatnonzero(np.isfinite(values))
        known = known[np.unique(ticks[known], return_index=True)[1]]
        return np.interp(instants, ticks[known], values[known])

    position = np.column_stack([along(table.numbers(name, rows=real)) for name in ("x_m", "y_m", "z_m")])
    heading = None
    if table.find("heading_deg", "heading_rad"):
        heading = _radians(table, "heading", real)
        heading[np.isfinite(heading)] = np.unwrap(heading[np.isfinite(heading)])
        heading = along(heading)
    gain_db, phase = table.numbers("gain_db", rows=real)[real], _radians(table, "phase", real)[real]
    delay_s = np.zeros(len(phase))
    if rays.add_carrier_phase or table.find("delay_s"):
        delay_s = table.numbers("delay_s", rows=real)[real]
    if rays.add_carrier_phase or (
        rays.add_carrier_phase is None and clock == "step" and table.find("delay_s")
    ):
        phase -= 2 * np.pi * carrier_hz * delay_s
    gain = 10 ** ((gain_db - gain_db.max()) / 20) * np.exp(1j * phase)
    snapshot = np.searchsorted(instants, ticks[real])
    rank = np.arange(len(snapshot)) - np.searchsorted(snapshot, snapshot)
    kept = np.lexsort((-gain_db, snapshot))[rank < MAX_PATHS]

    def padded(values: NDArray[np.generic]) -> NDArray[np.generic]:
        grid = np.zeros((len(instants), min(MAX_PATHS, rank.max() + 1), *values.shape[1:]), values.dtype)
        grid[snapshot[kept], rank[rank < MAX_PATHS]] = values[kept]
        return grid

    times_s = (instants - instants[0]) * ((rays.step_s or DEFAULT_STEP_S) if clock == "step" else 1)
    departure, arrival = (np.asarray(padded(_direction(table, end, real)), float) for end in ("bs", "ue"))
    gains, delays_s = np.asarray(padded(gain), complex), np.asarray(padded(delay_s), float)
    return Snapshots(
        times_s, position, heading, gains, departure, arrival, notes, delays_s, float(gain_db.max())
    )


def _radians(table: Table, stem: str, rows: NDArray[np.bool_]) -> RealArray:
    name = table.need(f"{stem}_deg", f"{stem}_rad")
    return table.numbers(name, rows=rows) * (np.pi / 180 if name.endswith("deg") else 1)


def _direction(table: Table, end: str, rows: NDArray[np.bool_]) -> RealArray:
    azimuth = _radians(table, f"{end}_az", rows)[rows]
    stem = table.need(f"{end}_el_deg", f"{end}_el_rad", f"{end}_zen_deg", f"{end}_zen_rad")[:-4]
    angle = _radians(table, stem, rows)[rows]
    elevation = np.pi / 2 - angle if stem.endswith("zen") else angle
    level = np.cos(elevation)
    return np.column_stack([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(elevation)])
