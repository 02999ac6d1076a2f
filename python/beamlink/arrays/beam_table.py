"""An array that offers only a fixed codebook, whose patterns are known along one axis."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from beamlink.arrays.array import ComplexArray, Cosines, RealArray
from beamlink.arrays.axes import OneAxis
from beamlink.arrays.fixed_beams import FixedBeams
from beamlink.arrays.ula import ULA
from beamlink.errors import BadInput, check_integer
from beamlink.files.beam_columns import MAX_BEAMS
from beamlink.files.patterns import PatternSettings, PlanarPatterns, read_patterns

if TYPE_CHECKING:
    from beamlink.arrays.planar_table import PlanarTable

SAMPLES = 2049  # each pattern is resampled at this many points, evenly spaced in cos θ from -1 to 1
STEP = 2 / (SAMPLES - 1)
HALF_POWER_WIDTH = 0.886  # a uniform array's half-power width, in beamwidths
# A direction is served if some beam has this share of a typical beam's peak power there. That is well above a
# uniform array's first sidelobe, at 0.047.
SERVED_SHARE = 0.15
# A beam whose peak is under this share of the median beam's is dead or omnidirectional, and says nothing
# about the codebook's beamwidth.
USEFUL_SHARE = 0.25
SLOPE_STEP = 1 / 16  # beamwidths either side for a pattern's slope: enough to bridge a measurement's ripple
EVEN_ELEMENTS = 16  # by default, an evenly spaced table has the beams of a ULA of this size


class BeamTable(FixedBeams, OneAxis):
    """A codebook of beams with known patterns, and no free weights.

    `power[angle, beam]` is linear, at `angles_deg` from the array's axis; its peak counts as 0 dB. A weight
    vector is 1 at the chosen beam and 0 elsewhere. `numbers` are the beams' numbers in the user's file.
    """

    widest = 1

    def __init__(self, angles_deg: ArrayLike, power: ArrayLike, numbers: Sequence[int] | None = None) -> None:
        angles, measured = np.asarray(angles_deg, float), np.asarray(power, float)
        if (
            measured.ndim != 2
            or angles.shape != measured.shape[:1]
            or not 2 <= measured.shape[1] <= MAX_BEAMS
        ):
            raise BadInput(f"power must have a row an angle and a column a beam, from 2 to {MAX_BEAMS:,}")
        inside = np.flatnonzero((angles >= 0) & (angles <= 180))
        if (
            len(inside) < 3
            or not np.isfinite(measured).all()
            or measured.min() < 0
            or not measured[inside].any()
        ):
            raise BadInput("patterns need finite powers, not all zero, at three or more angles from 0 to 180")
        super().__init__(measured.shape[1], numbers)
        inside, self._cos = inside[np.argsort(-angles[inside])], np.linspace(-1, 1, SAMPLES)
        gains = np.sqrt(measured[inside] / measured[inside].max()).T
        self._gains = np.array(
            [np.interp(self._cos, np.cos(np.radians(angles[inside])), gain) for gain in gains]
        )
        self._source = angles, measured
        self._describe_lobes()

    def _describe_lobes(self) -> None:
        """Find each beam's centre, the typical beamwidth, and the directions that the table serves.

        Main lobes are measured at half power, after each pattern's own floor has been subtracted.
        """
        power = self._gains**2 - (self._gains**2).min(axis=1, keepdims=True)
        peaks, places = power.max(axis=1), np.arange(SAMPLES)
        low = power <= peaks[:, None] / 2
        first = np.where(low & (places < power.argmax(axis=1)[:, None]), places, -1).max(axis=1) + 1
        last = np.where(low & (places > power.argmax(axis=1)[:, None]), places, SAMPLES).min(axis=1) - 1
        self._centres = (self._cos[first] + self._cos[last]) / 2
        useful = peaks >= USEFUL_SHARE * np.median(peaks)
        self.beamwidth = float(np.median((last - first + 1)[useful]) * STEP / HALF_POWER_WIDTH)
        start, end = (
            self._centres[useful].min() - self.beamwidth / 2,
            self._centres[useful].max() + self.beamwidth / 2,
        )
        # A beam of many lobes also serves directions far from its strongest one.
        served = self._cos[power.max(axis=0) >= SERVED_SHARE * np.median(peaks[useful])]
        start = served[0] if served[0] < start - self.beamwidth / 2 else start
        end = served[-1] if served[-1] > end + self.beamwidth / 2 else end
        self.cos_range = max(-1.0, float(start)), min(1.0, float(end))
        self.cells = max(2, int(np.ceil((self.cos_range[1] - self.cos_range[0]) / self.beamwidth - 1e-9)))
        self.grid = (
            sum(self.cos_range) / 2 + (np.arange(4 * self.cells) / 4 - self.cells / 2) * self.beamwidth
        )
        self._patterns = np.abs(self.manifold(self.grid)).T.copy()
        self._strongest = np.array(self.narrow_beams)[self._gains[self.narrow_beams].argmax(axis=0)]
        # Outside the served directions there are only sidelobes, so the outermost beam is used there.
        self._strongest = self._strongest[np.clip(places, *np.searchsorted(self._cos, served[[0, -1]]))]

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        power: str = "auto",
        angle_unit: str = "auto",
        broadside_deg: float | None = None,
        cut: str | None = None,
        variable: str | None = None,
    ) -> "BeamTable | PlanarTable":
        """Read a pattern file, or a folder with one for each beam.

        The keywords overrule what the reader would guess; in a scenario they are `pattern_power`,
        `pattern_angle_unit` and so on. A file over azimuth and elevation gives a `PlanarTable`.
        """
        from beamlink.arrays.planar_table import PlanarTable  # imported late, as it imports this module

        settings = PatternSettings(
            pattern_power=power,
            pattern_angle_unit=angle_unit,
            pattern_broadside_deg=broadside_deg,
            pattern_cut=cut,
            pattern_variable=variable,
        )
        found = read_patterns(path, settings)
        try:
            table = PlanarTable(*found[:4]) if isinstance(found, PlanarPatterns) else cls(*found[:3])
        except BadInput as error:
            raise BadInput(f"{path}: {error}") from error
        table.notes = found.notes
        return table

    @classmethod
    def evenly_spaced(
        cls,
        beams: int,
        elements: int = EVEN_ELEMENTS,
        numbers: Sequence[int] | None = None,
        sector_deg: tuple[float, float] = (45.0, 135.0),
    ) -> "BeamTable":
        """A table for unmeasured beams: those of a half-wavelength ULA, even in cos θ over the sector."""
        check_integer("beams", beams, 2, MAX_BEAMS)
        array, angles = ULA(elements), np.linspace(0, 180, 721)
        ranks = np.argsort(np.argsort(np.arange(beams) if numbers is None else numbers))
        first, last = np.cos(np.radians(sector_deg))
        aims = array.manifold(np.linspace(first, last, beams)[ranks])
        return cls(angles, np.abs(array.manifold(np.cos(np.radians(angles))) @ aims.conj().T) ** 2, numbers)

    def in_order(self, numbers: Sequence[int]) -> "BeamTable":
        """The same beams, indexed in the order of `numbers`."""
        angles, power = self._source
        return BeamTable(angles, power[:, [self.numbers.index(number) for number in numbers]], numbers)

    def pattern(self, beam: int) -> RealArray:
        return np.asarray(self._patterns[beam])

    def manifold(self, cos: ArrayLike, v: ArrayLike = 0.0) -> ComplexArray:
        place = (np.clip(np.asarray(cos, float), -1, 1) + 1) / STEP
        below = np.minimum(place.astype(int), SAMPLES - 2)
        share = np.asarray(place - below)[..., None]
        return np.asarray(self._gains.T[below] * (1 - share) + self._gains.T[below + 1] * share, complex)

    def response(self, beam: int, cos: float, v: float = 0.0) -> tuple[complex, complex]:
        step = SLOPE_STEP * self.beamwidth
        below, at, above = np.interp([cos - step, cos, cos + step], self._cos, self._gains[beam]).tolist()
        return complex(at), complex((above - below) / (2 * step))

    def span_beam(self, first: int, width: int) -> int:
        return self.beam_towards(float(self.grid[0]) + (first + width / 2) * self.beamwidth)

    def beam_towards(self, cos: float, width: int = 1, *, v: float = 0.0) -> int:
        """The beam that is strongest in that direction, wherever its main lobe may be."""
        return int(self._strongest[min(max(round((cos + 1) / STEP), 0), SAMPLES - 1)])

    def beam_cos(self, beam: int) -> float:
        return float(self._centres[beam])

    def offset(self, cos: Cosines, origin: float) -> Cosines:
        return cos - origin
