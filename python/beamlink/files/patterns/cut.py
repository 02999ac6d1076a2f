"""Beam patterns: the settings for reading them, a cut as the file has it, and the result."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from beamlink.errors import BadInput, check_choice, check_number
from beamlink.files.beam_columns import UNITS
from beamlink.files.table import Indices, Reals

ANGLE_UNITS = ("auto", "deg", "rad")


@dataclass(frozen=True, kw_only=True)
class PatternSettings:
    pattern_power: str = "auto"
    pattern_angle_unit: str = "auto"
    pattern_broadside_deg: float | None = None
    """The file's angle at the array's broadside: 90 if its angles are from the axis."""
    pattern_cut: str | None = None
    """Which rows to read, as in "el_deg=0"."""
    pattern_variable: str | None = None
    """The matrix of powers in an .npz or .mat file, or their column in a file that has one beam."""

    def __post_init__(self) -> None:
        check_choice("pattern_power", self.pattern_power, UNITS)
        check_choice("pattern_angle_unit", self.pattern_angle_unit, ANGLE_UNITS)
        if self.pattern_broadside_deg is not None:
            check_number("pattern_broadside_deg", self.pattern_broadside_deg, -360, 360)
        if self.pattern_cut is not None and "=" not in self.pattern_cut:
            raise BadInput(f"pattern_cut must be COLUMN=VALUE, as in el_deg=0, not {self.pattern_cut!r}")


class Cut(NamedTuple):
    path: str
    angle_name: str
    angles: Reals
    power: Reals
    """Linear power, [angle, beam]. It is NaN where a value is missing."""
    numbers: list[int]
    where: Callable[[int], str]
    """Where a row is in the file."""

    def take(self, rows: Indices) -> "Cut":
        return self._replace(
            angles=self.angles[rows], power=self.power[rows], where=lambda row: self.where(rows[row])
        )


class Patterns(NamedTuple):
    angles_deg: Reals
    """Measured from the array's axis. Those outside 0 to 180 are behind the array."""
    power: Reals
    numbers: list[int]
    notes: list[str]
