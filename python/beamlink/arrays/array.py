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
    upward one. The field of view is cut into `cells`, each one beamwidth wide. On a panel, a member that
    takes or gives a single cosine or width describes the horizontal axis.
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
        """The narrow beam nearest to an estimated direction, given as a cosine for each axis.

        Unlike `beam_towards`, this accepts a direction outside the visible region, as a noisy estimate may
        be.
        """

    @property
    def elements(self) -> int:
        """The length of a weight vector."""

    @property
    def cells(self) -> int:
        """The number of cells in the field of view; on a panel, the product of both axes' counts."""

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
        """The directions at which patterns are sampled, in rising cos θ.

        There are four to a cell, and the third is the first cell's centre.
        """

    def pattern(self, beam: int) -> RealArray:
        """The beam's amplitude |wᴴ a| at each direction of `grid`."""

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
        """The beam, `width` cells wide, that is centred nearest to a direction.

        A panel refuses a direction outside the visible region, u² + v² ≤ 1.
        """

    def beam_cos(self, beam: int) -> float:
        """The direction of a beam's centre."""

    def offset(self, cos: Cosines, origin: float) -> Cosines:
        """The difference `cos - origin`, wrapped into one period where the array's response repeats."""

    def best_beams(self, arriving: ComplexArray) -> NDArray[np.int64]:
        """For each row x of `arriving`, the narrow beam with the largest |wᴴ x|."""


def angle_deg(cos: float) -> float:
    """θ in degrees from the array's axis."""
    return math.degrees(math.acos(cos if -1 < cos < 1 else min(1.0, max(-1.0, cos))))
