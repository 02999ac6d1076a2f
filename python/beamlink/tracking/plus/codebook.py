"""Describes an array to the tracker's kernel, which leaves out any axis that cannot be steered."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from beamlink.arrays import ULA, Array, RealArray
from beamlink.kernel.tracking import TrackingCodebook

SAMPLES_A_BEAMWIDTH = (16, 6)  # how finely a pattern is sampled on an array with one axis, and with two
MOST_SAMPLED_ELEMENTS = 256  # a larger array counts as ideal, since its phase shifters' errors average out
SERVED_POINTS = 257  # cosines from -1 to 1 at which a table's best gain is looked up
SERVED_GAIN = 0.5  # a table serves the directions in which its best beam has this share of its peak


def steerable(array: Array) -> list[int]:
    """The places in `array.axes` of those that have more than one cell."""
    return [place for place, axis in enumerate(array.axes) if axis.cells > 1]


def on_every_axis(array: Array, cosines: Sequence[float]) -> tuple[float, ...]:
    """The kernel's cosines, with the middle of its range for each axis that cannot be steered."""
    known = dict(zip(steerable(array), cosines, strict=False))
    return tuple(known.get(place, sum(axis.cos_range) / 2) for place, axis in enumerate(array.axes))


@lru_cache(maxsize=16)
def codebook_of(array: Array, patterns_have_floor: bool = False) -> TrackingCodebook:
    """The kernel's view of `array`. Patterns measured as mean powers have a floor, which is subtracted."""
    places = steerable(array)
    axes = [array.axes[place] for place in places]
    uniform = [axis for axis in axes if isinstance(axis, ULA)]
    is_linear = len(array.axes) == len(places) == 1
    is_table = any(axis.widest == 1 for axis in axes)
    ranges = [_served(axis) if is_table else axis.cos_range for axis in axes]
    grids = [
        np.linspace(
            low, high, 2 + math.ceil((high - low) / axis.beamwidth * SAMPLES_A_BEAMWIDTH[len(axes) - 1])
        )
        for axis, (low, high) in zip(axes, ranges, strict=True)
    ]

    def beam_towards(cosines: list[float], widths: list[int]) -> int:
        if is_linear:
            return array.beam_towards(cosines[0], widths[0])
        wide = dict(zip(places, widths, strict=False))
        aims = enumerate(zip(array.axes, on_every_axis(array, cosines), strict=True))
        return array.beam_from([axis.beam_towards(cos, wide.get(place, 1)) for place, (axis, cos) in aims])

    def centre(beam: int) -> list[float]:
        cosines = array.beam_cosines(beam)
        return [cosines[place] for place in places]

    @lru_cache(maxsize=1)
    def manifold() -> np.ndarray:  # type: ignore[type-arg]
        points = [each.ravel() for each in np.meshgrid(*grids)]  # the first axis runs fastest
        return array.manifold(*np.broadcast_arrays(*on_every_axis(array, points)))  # type: ignore[arg-type]

    def samples(beam: int) -> RealArray:
        power = np.abs(np.einsum("de,e->d", manifold(), array.weights(beam).conj())) ** 2
        return np.asarray(np.sqrt(power - patterns_have_floor * power.min()))

    closed_form = len(uniform) == len(axes) and (
        array.elements > MOST_SAMPLED_ELEMENTS or not any(axis.phase_bits for axis in uniform)
    )
    described = [
        (axis.beamwidth, low, high, axis.elements if axis in uniform else 0, axis.widest, len(grid))
        for axis, (low, high), grid in zip(axes, ranges, grids, strict=True)
    ]
    table = list(array.narrow_beams) if is_table else []
    return TrackingCodebook(described, beam_towards, centre, None if closed_form else samples, table)


def _served(axis: Array) -> tuple[float, float]:
    """The range of cosines that a table serves. Grating lobes may take it beyond the outermost main lobes."""
    cosines = np.linspace(-1, 1, SERVED_POINTS)
    best = np.abs(axis.manifold(cosines)).max(axis=1)
    served = cosines[best >= SERVED_GAIN * best.max()]
    return min(axis.cos_range[0], float(served[0])), max(axis.cos_range[1], float(served[-1]))
