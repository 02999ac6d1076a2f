"""An array as a scenario describes it."""

from dataclasses import dataclass, replace
from typing import Any

from beamlink.arrays.array import Array
from beamlink.arrays.beam_table import EVEN_ELEMENTS, BeamTable
from beamlink.arrays.mount import Mount
from beamlink.arrays.ula import ULA
from beamlink.arrays.upa import UPA
from beamlink.errors import BadInput, check_integer
from beamlink.files.beam_columns import MAX_BEAMS
from beamlink.files.patterns import PatternSettings


@dataclass(frozen=True, kw_only=True)
class ArraySettings(Mount, PatternSettings):
    """A ULA, a panel of `rows` and `columns`, or a table: from the file `patterns`, or of so many `beams`."""

    elements: int | None = None
    """By default 64 for a ULA. With `beams` it sets their width, and is 16 by default."""
    rows: int | None = None
    columns: int | None = None
    spacing: float = 0.5
    sector_deg: tuple[float, float] = (0.0, 180.0)
    elevation_deg: tuple[float, float] = (-90.0, 90.0)
    phase_bits: int | None = None
    phase_only: bool = False
    patterns: str | None = None
    beams: int | None = None

    def __post_init__(self) -> None:
        Mount.__post_init__(self)
        PatternSettings.__post_init__(self)
        self._uniform()  # building it checks its settings
        if self.beams is not None:
            check_integer("beams", self.beams, 2, MAX_BEAMS)
        sector: dict[str, Any] = {"sector_deg": ULA(1).sector_deg} if self.beams else {}
        ula_only = self.rows is not None or replace(self._ula(), elements=1, **sector) != ULA(1)
        if (self.patterns and (ula_only or self.beams)) or (self.beams and ula_only):
            raise BadInput(
                "a table of beams takes patterns or beams, and none of a ULA's or a panel's settings"
            )

    def build(self) -> Array:
        if self.patterns:
            return BeamTable.load(
                self.patterns,
                power=self.pattern_power,
                angle_unit=self.pattern_angle_unit,
                broadside_deg=self.pattern_broadside_deg,
                cut=self.pattern_cut,
                variable=self.pattern_variable,
            )
        if self.beams and self.sector_deg != ArraySettings.sector_deg:
            return BeamTable.evenly_spaced(
                self.beams, self.elements or EVEN_ELEMENTS, sector_deg=self.sector_deg
            )
        return (
            BeamTable.evenly_spaced(self.beams, self.elements or EVEN_ELEMENTS)
            if self.beams
            else self._uniform()
        )

    def _uniform(self) -> Array:
        if self.rows is None and self.columns is None:
            if self.elevation_deg != ArraySettings.elevation_deg:
                raise BadInput("only a panel can limit elevation_deg; give rows and columns")
            return self._ula()
        if self.rows is None or self.columns is None or self.elements is not None:
            raise BadInput("a panel takes both rows and columns, and no elements")
        shifters = self.phase_bits, self.phase_only
        return UPA(
            self.rows,
            self.columns,
            self.spacing,
            self.sector_deg,
            *shifters,
            elevation_deg=self.elevation_deg,
        )

    def _ula(self) -> ULA:
        elements = 64 if self.elements is None else self.elements
        return ULA(elements, self.spacing, self.sector_deg, self.phase_bits, self.phase_only)
