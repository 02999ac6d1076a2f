"""Traced paths as a file has them, and the settings for reading one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from beamlink.errors import check_choice, check_number
from beamlink.files.clock import TIME_UNITS
from beamlink.files.table import Reals

MAX_SNAPSHOTS = 200_000
GAPS = ("auto", "bridge")


@dataclass(frozen=True, kw_only=True)
class RaySettings:
    step_s: float | None = None
    """The time from one step to the next, in a file that has steps for times."""
    add_carrier_phase: bool | None = None
    """Whether to add the carrier's phase over each delay. None decides by the file's format.

    It is then added for Q-D, for DeepMIMO traced by Sionna, and for a table with steps and delays.
    """
    time_unit: str = "auto"
    gaps: str = "auto"
    """With "auto" a gap in the times is an outage. With "bridge" the paths are carried across it."""
    transmitter: str | int | None = None
    receiver: str | int | None = None
    """Which receiver to read, as `transmitter` is for transmitters. None takes the first.

    In DeepMIMO it names a set of receivers.
    """
    receivers: str | tuple[int, ...] | None = None
    """The DeepMIMO receivers that the car passes in turn: a list, or ranges as in "0-99,120-100"."""

    def __post_init__(self) -> None:
        if self.step_s is not None:
            check_number("step_s", self.step_s, 1e-9, 3600)
        check_choice("time_unit", self.time_unit, TIME_UNITS)
        check_choice("gaps", self.gaps, GAPS)


class Angles(NamedTuple):
    """A column of angles, and what its name says of them."""

    name: str
    values: Reals
    in_degrees: bool = True
    is_zenith: bool = False


@dataclass(frozen=True, kw_only=True)
class TracedPaths:
    """A row a path. A row with no finite gain has no path, and its other values may be NaN."""

    path: str
    where: Callable[[int], str]
    """Where a row is in the file."""
    times_s: Reals | None
    steps: Reals | None
    """Each row's step number. Either this or `times_s` may be None, but not both."""
    position_m: Reals
    gain_db: Reals
    phase: Angles
    delay_s: Reals | None
    bs_azimuth: Angles
    bs_elevation: Angles
    ue_azimuth: Angles
    ue_elevation: Angles
    heading: Angles | None = None
    lacks_carrier_phase: bool = False
    step_s: float | None = None
    carrier_hz: float | None = None
    """This and `step_s` are the tracer's own settings, if the file gives them."""
