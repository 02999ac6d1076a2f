"""An array's beams in the form that the kernel's search takes them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from beamlink.arrays import Array, ComplexArray, RealArray
from beamlink.kernel import BeamPattern, Codebook
from beamlink.protocol.measurement import MeasurementModel

POINTS = 4  # points of an axis's grid in one cell
SHAPE_ERROR = 0.3  # lobes under this share of the peak amplitude do not change which beam to try
CACHED_POINTS = 2**23  # values in all the patterns kept for one axis, at eight bytes each

Family = tuple[BeamPattern, int, int, int]


def wraps(axis: Array) -> bool:
    """Whether the grid's two ends are neighbours, as they are for a whole half-wavelength array."""
    return abs(axis.offset(axis.cells * axis.beamwidth, 0.0)) < 1e-9


def steers(axis: Array) -> bool:
    """Whether an axis can steer between its narrow beams, as a table cannot."""
    return axis.elements > 1 and axis.beam_count > len(axis.narrow_beams)


def cos_of(axis: Array, point: float) -> float:
    return float(axis.grid[0]) + point * axis.beamwidth / POINTS


class AxisBeams:
    """The beams of one axis: their real patterns, and the codebook that probes are chosen from."""

    def __init__(self, axis: Array, model: MeasurementModel, conjugate: bool) -> None:
        self._axis, self._model, self._conjugate = axis, model, conjugate
        self._wraps = wraps(axis)
        self._aims: list[tuple[int, int]] = []  # each codebook beam's centre in points, and width in cells
        self.pattern = lru_cache(maxsize=CACHED_POINTS // len(axis.grid))(self._pattern)
        self.codebook = Codebook(self._steered_families() if steers(axis) else self._table_families())
        self.size = len(self._aims) or len(axis.narrow_beams)

    def beam(self, number: int) -> int:
        """The array's index for one of the codebook's beams."""
        return self._towards(*self._aims[number]) if self._aims else self._axis.narrow_beams[number]

    def _towards(self, point: int, width: int) -> int:
        return self._axis.beam_towards(cos_of(self._axis, point), width)

    def _table_families(self) -> list[Family]:
        return [(self.pattern(beam), 0, 1, 1) for beam in self._axis.narrow_beams]

    def _steered_families(self) -> list[Family]:
        """A family for each width, of beams a quarter of that width apart."""
        axis, families = self._axis, list[Family]()
        points, middle = POINTS * axis.cells, POINTS * axis.cells // 2
        for width in sorted({min(2**power, axis.widest) for power in range(axis.cells.bit_length() + 1)}):
            edge = POINTS * width // 2
            all_round = width == 1 or (self._wraps and width < axis.cells)
            centres = range(0, points, width) if all_round else range(edge, points - edge + 1, width)
            self._aims += [(centre, width) for centre in centres]
            if width == 1 and not self._keeps_its_shape(middle):
                families += [(self._pattern(self._towards(centre, 1), 1), 0, 1, 1) for centre in centres]
            else:
                shape = self._pattern(self._towards(middle, width), width)
                families.append((shape, centres[0] - middle, width, len(centres)))
        return families

    def _keeps_its_shape(self, middle: int) -> bool:
        """Whether steering only moves a narrow beam. Phase shifters of a bit or two also add lobes."""
        shift = middle // 2
        here, there = (self._axis.pattern(self._towards(point, 1)) for point in (middle, middle + shift))
        return bool(np.abs(there[shift:] - here[: len(here) - shift]).max() < SHAPE_ERROR * here.max())

    def _pattern(self, beam: int, cells: int = 0) -> BeamPattern:
        axis, gain = self._axis, self._axis.pattern(beam)
        width = POINTS * (cells or (1 if axis.widest == 1 else _width_of(gain)))
        if self._model.has_phase:
            return BeamPattern(self._response(beam), width, self._wraps)
        if not self._model.has_scale and axis.cells > 1:  # a measured pattern has a floor of its own
            gain = np.sqrt(gain**2 - gain.min() ** 2)
        return BeamPattern(gain, width, self._wraps)

    def _response(self, beam: int) -> ComplexArray:
        """With the phase of the array's middle, so that it changes slowly from one direction to the next."""
        steering = _centred_manifold(self._axis)
        response = steering @ self._axis.weights(beam).conj()
        return np.asarray(response.conj() if self._conjugate else response)


def _width_of(gain: RealArray) -> int:
    """A beam's width in cells, from the points above half of its peak amplitude."""
    return max(1, round(np.count_nonzero(gain > gain.max() / 2) / POINTS))


@lru_cache(maxsize=4)
def _centred_manifold(axis: Array) -> ComplexArray:
    steering = axis.manifold(axis.grid)
    step = np.unwrap(np.angle(steering[:, -1 if axis.elements == 1 else 1] * steering[:, 0].conj()))
    return np.asarray(steering * np.exp(-0.5j * (axis.elements - 1) * step)[:, None])


class ArrayBeams:
    """Both axes of an array together. A transmitter's responses are the `conjugate` of a receiver's."""

    def __init__(self, array: Array, model: MeasurementModel, conjugate: bool) -> None:
        self._array = array
        self.axes = [AxisBeams(axis, model, conjugate) for axis in array.axes]
        self.patterns = lru_cache(maxsize=CACHED_POINTS // len(array.grid))(self._patterns)
        self.beam = lru_cache(maxsize=8192)(self._beam)

    def _patterns(self, beam: int) -> tuple[BeamPattern, ...]:
        return tuple(map(_pattern_of, self.axes, self._array.axis_beams(beam)))

    def _beam(self, number: int) -> int:
        """The array's index for a beam that the kernel planned."""
        numbers: Sequence[int] = divmod(number, self.axes[0].size)[::-1]
        return self._array.beam_from(list(map(AxisBeams.beam, self.axes, numbers)))


def _pattern_of(axis: AxisBeams, beam: int) -> BeamPattern:
    return axis.pattern(beam)


beams_of = lru_cache(maxsize=16)(ArrayBeams)
