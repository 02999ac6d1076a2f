"""The beams of a sweeping procedure: wide sectors, the narrow beams in each, and a beam's neighbours."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from beamlink.arrays import Array, Span
from beamlink.protocol.bits import decode, encode

LOBE_DB = 14.3  # a main lobe falls by this times the square of the distance from its peak, in beamwidths
MOST_STEPS = 3  # the furthest that one round moves a beam


class Sector(NamedTuple):
    """One wide beam, and the narrow beams inside it."""

    beam: int
    cells: int
    """The cells that it covers. Its gain is this many times less than a narrow beam's."""
    narrow_beams: list[int]


@lru_cache(maxsize=64)
def sectors(array: Array, most: int) -> list[Sector]:
    """The field of view in at most `most` wide beams, or in as few as the array's widest beams allow."""
    axes = array.axes
    counts = [axis.cells for axis in axes]
    fewest = [math.ceil(axis.cells / axis.widest) for axis in axes]
    while math.prod(counts) > most and counts != fewest:
        cut = max(range(len(axes)), key=lambda index: counts[index] / fewest[index])
        counts[cut] -= 1
    spans = [Span(0, axis.cells).split(count) for axis, count in zip(axes, counts, strict=True)]
    span_of_cell = [[span for span in own for _ in range(span.width)] for own in spans]
    inside = defaultdict(list)
    for beam in array.narrow_beams:
        cells = map(_cell, axes, array.beam_cosines(beam))
        inside[tuple(own[cell] for own, cell in zip(span_of_cell, cells, strict=True))].append(beam)
    return [
        Sector(
            array.beam_from([axis.span_beam(*span) for axis, span in zip(axes, place, strict=True)]),
            math.prod(span.width for span in place),
            beams,
        )
        for place, beams in sorted(inside.items())
    ]


def _cell(axis: Array, cos: float) -> int:
    return int(np.abs(axis.offset(axis.grid[2::4], cos)).argmin())


@lru_cache(maxsize=4096)
def neighbours(array: Array, beam: int, step: float) -> tuple[int, ...]:
    """The beams `step` beamwidths either side, along each axis that steers. At an edge one may repeat."""
    found = []
    for index, axis in enumerate(array.axes):
        for side in (-step, step) if axis.cells > 1 else ():
            cosines = list(array.beam_cosines(beam))
            moved = beam
            for _ in range(math.ceil(2 / step)):  # a table's next beam may be further away than one step
                if moved == beam:
                    cosines[index] += side * axis.beamwidth
                    moved = array.beam_at(cosines)
            found.append(moved)
    return tuple(found)


def uphill(array: Array, beam: int, step: float, powers: Mapping[int, float]) -> int:
    """The beam to move to, given the `powers` of `beam` and its neighbours.

    Along each axis it moves towards the stronger neighbour, if that beats `beam`. The difference between the
    two neighbours tells how far away the lobe's peak is, and so how many steps to take.
    """
    cosines, sides = list(array.beam_cosines(beam)), iter(neighbours(array, beam, step))
    for index, axis in enumerate(array.axes):
        if axis.cells > 1:
            (weaker, _), (stronger, side) = sorted((powers.get(each, 0), each) for each in islice(sides, 2))
            move = axis.offset(array.beam_cosines(side)[index], cosines[index])
            if move and stronger > powers.get(beam, math.inf):
                slope_db = 10 * math.log10(stronger / max(weaker, stronger / 1e6))
                steps = round(slope_db / (4 * LOBE_DB * (move / axis.beamwidth) ** 2))
                cosines[index] += move * min(max(steps, 1), MOST_STEPS)
    return array.beam_at(cosines) if tuple(cosines) != array.beam_cosines(beam) else beam


def beamwidths_apart(array: Array, beam: int, other: int) -> float:
    ends = zip(array.axes, array.beam_cosines(beam), array.beam_cosines(other), strict=True)
    return max(abs(axis.offset(cos, origin)) / axis.beamwidth for axis, cos, origin in ends)


def write_beam(array: Array, beam: int) -> str:
    """Encode a narrow beam's index as bits, axis by axis."""
    beams = zip(array.axes, array.axis_beams(beam), strict=True)
    return "".join(encode(own % _narrow_count(axis), _narrow_count(axis)) for axis, own in beams)


def read_beam(array: Array, bits: str) -> tuple[int, str]:
    """The beam at the front of `bits`, and the bits after it."""
    beams = []
    for axis in array.axes:
        beam, bits = decode(bits, _narrow_count(axis))
        beams.append(beam)
    return array.beam_from(beams), bits


def _narrow_count(axis: Array) -> int:
    return axis.beam_count // axis.widest if axis.elements > 1 else 1
