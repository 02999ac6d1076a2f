"""The parts of the `Array` interface that follow from an array's axes."""

import math
from collections.abc import Sequence
from typing import cast

from beamlink.arrays.array import Array, Cosines, RealArray
from beamlink.errors import BadInput


class OneAxis:
    """The members that all linear arrays share. Their response does not depend on `v`."""

    @property
    def axes(self) -> tuple[Array, ...]:
        return (cast(Array, self),)

    def axis_beams(self, beam: int) -> tuple[int, ...]:
        return (beam,)

    def beam_from(self, axis_beams: Sequence[int]) -> int:
        return axis_beams[0]

    def beam_cosines(self, beam: int) -> tuple[float, ...]:
        return (self.axes[0].beam_cos(beam),)

    def beam_at(self, cosines: Sequence[float]) -> int:
        return self.axes[0].beam_towards(cosines[0])


class TwoAxes:
    """The members that a planar array derives from its two axes."""

    axes: tuple[Array, ...]

    def axis_beams(self, beam: int) -> tuple[int, ...]:
        upward, across = divmod(beam, self.axes[0].beam_count)
        return (across, upward)[: len(self.axes)]

    def beam_from(self, axis_beams: Sequence[int]) -> int:
        return axis_beams[0] + self.axes[0].beam_count * sum(axis_beams[1:])

    def beam_cosines(self, beam: int) -> tuple[float, ...]:
        return tuple(axis.beam_cos(own) for axis, own in zip(self.axes, self.axis_beams(beam), strict=True))

    def beam_at(self, cosines: Sequence[float]) -> int:
        return self.beam_from([axis.beam_towards(cos) for axis, cos in zip(self.axes, cosines, strict=False)])

    def beam_towards(self, cos: float, width: int = 1, *, v: float = 0.0) -> int:
        if v:
            check_visible(cos, v)
        aims = zip(self.axes, (cos, v), strict=False)
        return self.beam_from([axis.beam_towards(aim, min(width, axis.widest)) for axis, aim in aims])

    @property
    def cells(self) -> int:
        return math.prod(axis.cells for axis in self.axes)

    @property
    def widest(self) -> int:
        return self.axes[0].widest

    @property
    def beamwidth(self) -> float:
        return self.axes[0].beamwidth

    @property
    def cos_range(self) -> tuple[float, float]:
        return self.axes[0].cos_range

    @property
    def grid(self) -> RealArray:
        return self.axes[0].grid

    def pattern(self, beam: int) -> RealArray:
        return self.axes[0].pattern(self.axis_beams(beam)[0])

    def span_beam(self, first: int, width: int) -> int:
        """The beam over these horizontal cells that is as wide as possible in elevation."""
        upward = [axis.span_beam(0, axis.widest) for axis in self.axes[1:]]
        return self.beam_from([self.axes[0].span_beam(first, width), *upward])

    def beam_cos(self, beam: int) -> float:
        return self.beam_cosines(beam)[0]

    def offset(self, cos: Cosines, origin: float) -> Cosines:
        return self.axes[0].offset(cos, origin)


def check_visible(u: float, v: float) -> None:
    if not u * u + v * v <= 1 + 1e-9:
        raise BadInput(
            f"the direction u = {u:g}, v = {v:g} is outside the visible region: "
            "two cosines of one direction have u² + v² of at most 1"
        )
