"""The windows of beams that the transmitter of `raf-plus` sweeps: a comb of beams on each axis.

A cell is one narrow beamwidth. Messages count directions in steps, and the posterior in points of its grid.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from beamlink.arrays import Array
from beamlink.search.plus.codebooks import POINTS, cos_of

STEPS = 8  # positions in a cell that a message can name; the nearest loses at most 0.06 dB
FINEST = 0.5  # cells between the beams of the last window, so that the path is on the flanks of two
MARGIN = 1  # cells by which a window is wider than the beam it zooms into, for a path on that beam's edge
LEAST_FINE = 3  # beams on an axis of the last window: one on the path, and one on each flank


class Comb(NamedTuple):
    """`size` beams `width` cells wide and `spacing` cells apart, around the step `centre` of one axis."""

    centre: int
    width: int
    size: int
    spacing: float

    @property
    def reach(self) -> float:
        """Cells from the centre to the edge."""
        return ((self.size - 1) * self.spacing + self.width) / 2

    @property
    def centres(self) -> list[int]:
        """From the middle outwards, since the middle is likeliest."""
        places = sorted((index - (self.size - 1) / 2 for index in range(self.size)), key=abs)
        return [self.centre + round(place * self.spacing * STEPS) for place in places]


def to_points(steps: float) -> float:
    return steps * POINTS / STEPS


def beam_at_steps(array: Array, steps: Sequence[int], widths: Sequence[int] = (1, 1)) -> int:
    aims = zip(array.axes, steps, widths, strict=False)
    return array.beam_from(
        [axis.beam_towards(cos_of(axis, to_points(at)), width) for axis, at, width in aims]
    )


def halved(size: float) -> float:
    """The largest power of two below `size`."""
    return float(2.0 ** (math.ceil(math.log2(size) - 1e-9) - 1))


def narrowed(widths: Sequence[int]) -> tuple[int, ...]:
    """The widths with the widest of them halved."""
    widest = widths.index(max(widths))
    return (*widths[:widest], max(1, int(halved(widths[widest]))), *widths[widest + 1 :])


def tiling(axis: Array, width: int) -> Comb:
    """Beams that cover a whole axis."""
    count = math.ceil(axis.cells / width)
    spacing = (axis.cells - width) / (count - 1) if count > 1 else width
    return Comb(axis.cells * STEPS // 2, width, count, spacing)


def finest_combs(array: Array, extents: Sequence[float], spacings: Sequence[float], most: int) -> list[Comb]:
    """Combs over `extents` cells of each axis, with beams as narrow as `most` in all allow, and centred on 0.

    They are narrower than `spacings` on at least one axis, if any can be.
    """

    def combs(spacings: Sequence[float]) -> list[Comb]:
        return list(map(_comb_over, array.axes, extents, spacings))

    best = None
    spacings = [FINEST if axis.cells == 1 else each for axis, each in zip(array.axes, spacings, strict=True)]
    while max(spacings) > FINEST:
        widest = spacings.index(max(spacings))
        spacings[widest] = halved(spacings[widest])
        if best and math.prod(comb.size for comb in combs(spacings)) > most:
            break
        best = combs(spacings)
    return best or combs(spacings)


def _comb_over(axis: Array, extent: float, spacing: float) -> Comb:
    width = min(math.ceil(spacing), axis.widest)
    spacing = min(spacing, width)
    if (extent <= width and spacing > FINEST) or axis.cells == 1:
        return Comb(0, width, 1, spacing)
    first_to_last = min(extent + MARGIN - width, axis.cells - spacing)
    return Comb(
        0, width, max(LEAST_FINE * (spacing == FINEST), math.ceil(first_to_last / spacing) + 1), spacing
    )


class Window:
    """Its children are narrower windows, one around each of its beams. Get one from `window_of`."""

    def __init__(self, array: Array, combs: tuple[Comb, ...], longest_cycle: int) -> None:
        self._array, self.combs, self._longest_cycle = array, combs, longest_cycle
        self.widths = tuple(comb.width for comb in combs)
        self.is_fine = all(
            comb.spacing <= FINEST or comb.size == axis.cells == 1
            for comb, axis in zip(combs, array.axes, strict=True)
        )
        """Whether its beams overlap enough to place the path between them."""
        self._centres = [comb.centres for comb in combs]
        self.points = [[to_points(centre) for centre in centres] for centres in self._centres]
        """Its beams' centres, in points, on each axis."""
        aims = itertools.product(*map(enumerate, self._centres))
        outwards = sorted(aims, key=lambda aim: sum((place + 1) // 2 for place, _ in aim))
        beams = (beam_at_steps(array, [steps for _, steps in aim], self.widths) for aim in outwards)
        self.beams = list(dict.fromkeys(beams))

    @cached_property
    def child_combs(self) -> list[Comb]:
        """The shape of a child, centred on 0. Empty when no window is smaller than this one."""
        extents = [comb.width for comb in self.combs]
        spacings = [min(comb.width, math.ceil(comb.spacing * 2) / 2) for comb in self.combs]
        combs = finest_combs(self._array, extents, spacings, 0 if self.is_fine else self._longest_cycle)
        smaller = not self.is_fine or any(
            new.size < old.size for new, old in zip(combs, self.combs, strict=True)
        )
        return combs if smaller else []

    @cached_property
    def children(self) -> int:
        return math.prod(comb.size for comb in self.combs) if self.child_combs else 0

    def child(self, places: Sequence[int]) -> "Window":
        """The child around the beam at these places of each comb."""
        combs = zip(self.child_combs, self._centres, places, strict=True)
        moved = tuple(comb._replace(centre=centres[place]) for comb, centres, place in combs)
        return window_of(self._array, moved, self._longest_cycle)


window_of = lru_cache(maxsize=2048)(Window)
