"""What a search, a tracker or a block may ask of an array."""

import math
from collections.abc import Sequence
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

ComplexArray = NDArray[np.complex128]
RealArray = NDArray[np.float64]
Cosines = TypeVar("Cosines", float, RealArray)


class Array(Protocol):
    """An array whose every beam has an integer index.

    An array steers along one or two `axes`, and each axis is itself an array of one axis. A direction is a
    cosine for each: `cos` (also called u) is cos θ from the horizontal axis, and `v` the cosine from the
    upward one. The field of view is cut into `cells`, each one beamwidth wide. On a panel, whatever speaks of
    a single cosine or width describes the horizontal axis.
    """

    def __hash__(self) -> int: ...

    @property
    def axes(self) -> tuple["Array", ...]:
        """The horizontal axis, then a panel's upward one. A beam's response is the product of theirs."""

    def axis_beams(self, beam: int) -> tuple[int, ...]:
        """The beam of each axis that `beam` is made of."""

    def beam_from(self, axis_beams: Sequence[int]) -> int:
        """The beam made of one beam of each axis."""

    def beam_cosines(self, beam: int) -> tuple[float, ...]:
        """The direction of a beam's centre, a cosine for each axis."""

    def beam_at(self, cosines: Sequence[float]) -> int:
        """The narrow beam nearest to an estimated direction, a cosine for each axis. It refuses none."""

    @property
    def elements(self) -> int:
        """The length of a weight vector."""

    @property
    def cells(self) -> int:
        """Over all axes."""

    @property
    def widest(self) -> int:
        """The most cells that one beam can cover."""

    @property
    def narrow_beams(self) -> Sequence[int]:
        """The beams that an exhaustive search tries."""

    @property
    def beam_count(self) -> int: ...

    @property
    def beamwidth(self) -> float:
        """The narrowest beam's width in cos θ."""

    @property
    def cos_range(self) -> tuple[float, float]:
        """The directions that the array serves and can tell apart."""

    @property
    def grid(self) -> RealArray:
        """Four directions a cell, rising; the third is the first cell's centre."""

    def pattern(self, beam: int) -> RealArray:
        """|wᴴ a| on the grid."""

    def manifold(self, cos: ArrayLike, v: ArrayLike = 0.0) -> ComplexArray:
        """The response a(θ) of the elements, along a new last axis. A beam w receives wᴴ a."""

    def realise(self, weights: ComplexArray) -> ComplexArray:
        """The nearest unit-norm weights that the array can apply."""

    def weights(self, beam: int) -> ComplexArray:
        """The unit-norm weights really applied for `beam`. Read-only."""

    def response(self, beam: int, cos: float, v: float = 0.0) -> tuple[complex, complex]:
        """wᴴ a at one direction, and its derivative by cos θ."""

    def span_beam(self, first: int, width: int) -> int:
        """The beam that covers `width` cells from cell `first`."""

    def beam_towards(self, cos: float, width: int = 1, *, v: float = 0.0) -> int:
        """The beam centred nearest to a direction, `width` cells wide. A panel refuses an invisible one."""

    def beam_cos(self, beam: int) -> float:
        """The direction of a beam's centre."""

    def offset(self, cos: Cosines, origin: float) -> Cosines:
        """`cos - origin`, the short way round where directions alias."""

    def best_beams(self, arriving: ComplexArray) -> NDArray[np.int64]:
        """For each row x of `arriving`, the narrow beam with the largest |wᴴ x|."""


def angle_deg(cos: float) -> float:
    """θ in degrees from the array's axis."""
    return math.degrees(math.acos(min(1.0, max(-1.0, cos))))
