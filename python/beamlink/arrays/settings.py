"""An array as a scenario describes it."""

from dataclasses import dataclass, replace

from beamlink.arrays.array import Array
from beamlink.arrays.beam_table import BeamTable
from beamlink.arrays.ula import ULA
from beamlink.errors import BadInput, check_choice, check_integer
from beamlink.files.beam_columns import MAX_BEAMS, UNITS


@dataclass(frozen=True, kw_only=True)
class ArraySettings:
    """A ULA, unless `patterns` names a file or `beams` asks for an evenly spaced table."""

    elements: int | None = None
    """64 for a ULA; 16 for the beamwidth of an evenly spaced table."""
    spacing: float = 0.5
    sector_deg: tuple[float, float] = (0.0, 180.0)
    phase_bits: int | None = None
    phase_only: bool = False
    patterns: str | None = None
    pattern_power: str = "auto"
    beams: int | None = None

    def __post_init__(self) -> None:
        self._ula()
        check_choice("pattern_power", self.pattern_power, UNITS)
        if self.beams is not None:
            check_integer("beams", self.beams, 2, MAX_BEAMS)
        ula_only = replace(self._ula(), elements=1) != ULA(1)
        if (self.patterns and (ula_only or self.beams)) or (self.beams and ula_only):
            raise BadInput("a table of beams takes patterns or beams, and none of a ULA's settings")

    def build(self) -> Array:
        if self.patterns:
            return BeamTable.load(self.patterns, power=self.pattern_power)
        return BeamTable.evenly_spaced(self.beams, self.elements or 16) if self.beams else self._ula()

    def _ula(self) -> ULA:
        elements = 64 if self.elements is None else self.elements
        return ULA(elements, self.spacing, self.sector_deg, self.phase_bits, self.phase_only)
