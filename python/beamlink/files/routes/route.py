"""A route: the settings for reading one, its points as the file has them, and the result."""

from dataclasses import dataclass, replace
from typing import NamedTuple, SupportsIndex

import numpy as np

from beamlink.errors import check_choice, check_integer, check_number
from beamlink.files.clock import TIME_UNITS
from beamlink.files.table import Flags, Indices, Reals

POSITION_UNITS = ("auto", "m", "deg")
HEADINGS = ("auto", "compass", "from-east", "motion")


@dataclass(frozen=True, kw_only=True)
class RouteSettings:
    vehicle: str | int | None = None
    """The id of the vehicle to follow; None takes the first."""
    track: int | None = None
    """Which stretch between jumps and long gaps to follow, from 1. None takes the first that moves."""
    time_unit: str = "auto"
    position_unit: str = "auto"
    heading: str = "auto"
    """How the file's heading is measured. "motion" ignores it."""
    max_gap_s: float | None = None
    """A longer pause ends a track. None is two minutes, or any pause between two tracks of a GPX file."""
    max_speed_mps: float | None = None
    """A faster step is a jump. None compares each step with its neighbours."""
    as_written: bool = False
    """Keep points that seem to have no fix, held fixes, jitter, and heights of zero."""

    def __post_init__(self) -> None:
        check_choice("time_unit", self.time_unit, TIME_UNITS)
        check_choice("position_unit", self.position_unit, POSITION_UNITS)
        check_choice("heading", self.heading, HEADINGS)
        if self.track is not None:
            check_integer("track", self.track, 1)
        for name in ("max_gap_s", "max_speed_mps"):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name), 0, strict=True)


class HeadingColumn(NamedTuple):
    """What a column's name says about its values."""

    name: str = ""
    is_compass: bool = False
    unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class Fixes:
    """One vehicle's points. Heights and headings are NaN where the file has none."""

    path: str
    lines: Indices
    times_s: Reals
    level_m: Reals
    """East and north, [point, 2]."""
    height_m: Reals
    heading: Reals
    heading_column: HeadingColumn
    standing: Flags
    """The points at which the file's own speed says that the car stands."""
    track: Reals
    """The number of the GPX track that each point is in."""
    origin_deg: tuple[float, float] | None

    def __getitem__(self, kept: Flags | Indices | slice) -> "Fixes":
        arrays = {name: value[kept] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type, unused-ignore]

    def __len__(self) -> int:
        return len(self.lines)

    def at(self, point: SupportsIndex) -> str:
        return f"{self.path}, line {self.lines[point]}"


class Route(NamedTuple):
    times_s: Reals
    points: Reals
    """East, north and up in metres."""
    heading_rad: Reals
    """From east towards north, unwrapped."""
    origin_deg: tuple[float, float] | None
    """The latitude and longitude where east and north are zero, if the file is in degrees."""
    notes: list[str]


def local_metres(latitude_deg: Reals, longitude_deg: Reals, origin_deg: tuple[float, float]) -> Reals:
    """East and north of `origin_deg`, [point, 2]. Far points keep their true distance from it."""
    import pymap3d

    east, north, up = pymap3d.geodetic2enu(latitude_deg, longitude_deg, 0 * latitude_deg, *origin_deg, 0.0)
    radius_m = pymap3d.Ellipsoid.from_name("wgs84").semimajor_axis
    level = np.hypot(east, north)
    stretch = radius_m * np.arctan2(level, radius_m + up) / np.maximum(level, 1e-9)
    return np.asarray(np.column_stack([east * stretch, north * stretch]))
