"""A fixed codebook whose patterns are known over azimuth and elevation."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from beamlink.arrays.array import Array, ComplexArray, RealArray
from beamlink.arrays.axes import TwoAxes
from beamlink.arrays.beam_table import BeamTable
from beamlink.arrays.fixed_beams import FixedBeams
from beamlink.arrays.ula import ULA
from beamlink.errors import BadInput

# Each pattern is resampled at this many points along u and along v, from -1 to 1. That gives eight to the
# beamwidth of 16 elements.
SAMPLES = 129
COSINES = np.linspace(-1, 1, SAMPLES)
MAX_BEAMS = 1024
SAME_DIRECTION = 1 / 8  # beamwidths; beams that are this close along an axis count as one beam of that axis


class PlanarTable(FixedBeams, TwoAxes):
    """A codebook of beams with patterns over azimuth and elevation, and no free weights.

    `power[direction, beam]` is linear, and its peak counts as 0 dB. Unmeasured directions have no gain.
    Azimuth is from broadside towards +u. The channel uses the whole patterns; the algorithms use `axes`,
    which are tables of the cuts through the beams' peaks.
    """

    def __init__(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike,
        power: ArrayLike,
        numbers: Sequence[int] | None = None,
    ) -> None:
        self._source = [np.asarray(each, float) for each in (azimuth_deg, elevation_deg, power)]
        self._gains = _resampled(*self._source)
        super().__init__(self._gains.shape[2], numbers)
        visible = (np.hypot(*np.meshgrid(COSINES, COSINES)) <= 1)[..., None]
        peaks = (self._gains * visible).reshape(-1, self.elements).argmax(axis=0)
        (column, row), beams = np.divmod(peaks, SAMPLES), np.arange(self.elements)
        across, across_beams = _axis(self._gains[:, row, beams])
        upward, upward_beams = _axis(self._gains[column, :, beams].T)
        self.axes = (across, upward) if upward.cells > 1 else (across,)
        self._axis_beams = np.column_stack([across_beams, upward_beams])[:, : len(self.axes)]
        self._centres = np.array([self.beam_cosines(beam) for beam in range(self.elements)])
        self._widths = np.array([axis.beamwidth for axis in self.axes])
        self._weakness = 1 - self._gains[column, row, beams]  # decides between beams that point alike

    def in_order(self, numbers: Sequence[int]) -> "PlanarTable":
        """The same beams, indexed in the order of `numbers`."""
        azimuth_deg, elevation_deg, power = self._source
        columns = [self.numbers.index(number) for number in numbers]
        return PlanarTable(azimuth_deg, elevation_deg, power[:, columns], numbers)

    def axis_beams(self, beam: int) -> tuple[int, ...]:
        return tuple(self._axis_beams[beam].tolist())

    def beam_from(self, axis_beams: Sequence[int]) -> int:
        """The table need not hold every combination of its axes' beams, so this gives the nearest."""
        return self.beam_at([axis.beam_cos(beam) for axis, beam in zip(self.axes, axis_beams, strict=True)])

    def beam_at(self, cosines: Sequence[float]) -> int:
        apart = (self._centres - cosines[: len(self.axes)]) / self._widths
        return int(((apart * apart).sum(axis=1) + 1e-6 * self._weakness).argmin())

    def manifold(self, cos: ArrayLike, v: ArrayLike = 0.0) -> ComplexArray:
        return _interpolated(self._gains, cos, v).astype(complex)

    def response(self, beam: int, cos: float, v: float = 0.0) -> tuple[complex, complex]:
        step = 2 / (SAMPLES - 1)
        below, at, above = _interpolated(self._gains[..., beam, None], [cos - step, cos, cos + step], v)[:, 0]
        return complex(at), complex((above - below) / (2 * step))


def _resampled(azimuth_deg: RealArray, elevation_deg: RealArray, power: RealArray) -> RealArray:
    """The amplitudes on an even grid, [u, v, beam]. Outside the visible region its edge is repeated."""
    from scipy.interpolate import LinearNDInterpolator  # slow to import
    from scipy.spatial import QhullError

    fits = power.ndim == 2 and azimuth_deg.shape == elevation_deg.shape == power.shape[:1]
    if not (fits and 2 <= power.shape[1] <= MAX_BEAMS):
        raise BadInput(f"power must have a row a direction and a column a beam, from 2 to {MAX_BEAMS:,}")
    if not (np.isfinite(azimuth_deg).all() and np.all(np.abs(elevation_deg) <= 90)):
        raise BadInput("each direction needs a finite azimuth, and an elevation from -90 to 90")
    if not (np.isfinite(power).all() and np.all(power >= 0)):
        raise BadInput("patterns need finite powers that are not negative")
    u, v = np.meshgrid(COSINES, COSINES, indexing="ij")
    wanted = np.arcsin(np.clip(u / np.sqrt(np.maximum(1 - v * v, 1e-12)), -1, 1)), np.arcsin(v)
    try:
        measured = LinearNDInterpolator(np.column_stack([azimuth_deg, elevation_deg]), np.sqrt(power), 0.0)
    except (QhullError, ValueError) as error:
        raise BadInput("the directions must cover an area of azimuth and elevation, not one cut") from error
    gains = measured(*np.degrees(wanted) * (1 - 1e-12))
    if not gains.any():
        raise BadInput("the patterns have no power in front of the array, within 90° of azimuth 0")
    return np.asarray(gains / gains.max())


def _interpolated(gains: RealArray, u: ArrayLike, v: ArrayLike) -> RealArray:
    """Every beam's amplitude at (u, v), interpolated bilinearly."""
    places = (np.clip(np.broadcast_arrays(u, v), -1, 1) + 1) * (SAMPLES - 1) / 2
    column, row = below = np.minimum(places.astype(int), SAMPLES - 2)
    across, up = (places - below)[..., None]
    lower, upper = (
        (1 - across) * gains[column, at] + across * gains[column + 1, at] for at in (row, row + 1)
    )
    return np.asarray((1 - up) * lower + up * upper)


def _axis(cuts: RealArray) -> tuple[Array, NDArray[np.int64]]:
    """Build one axis's table from every beam's cut along it. Also return each beam's index in it."""
    angles_deg = np.degrees(np.arccos(COSINES))
    # Scaled so that the product of the two axes' gains is the beam's peak gain.
    power = cuts**2 / np.maximum(cuts.max(axis=0), 1e-9)
    every = BeamTable(angles_deg, power)
    groups, first, count = np.zeros(every.beam_count, np.int64), -np.inf, 0
    for cos, beam in sorted((every.beam_cos(beam), beam) for beam in range(every.beam_count)):
        if cos - first > SAME_DIRECTION * every.beamwidth:
            first, count = cos, count + 1
        groups[beam] = count - 1
    if count == 1:
        return ULA(1), groups
    shared = np.column_stack([power[:, groups == group].mean(axis=1) for group in range(count)])
    return BeamTable(angles_deg, shared), groups
