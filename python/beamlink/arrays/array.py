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

    Directions are cos θ, with θ from the array's axis. The field of view is cut into `cells`, each one
    beamwidth wide.
    """

    def __hash__(self) -> int: ...

    @property
    def elements(self) -> int:
        """The length of a weight vector."""

    @property
    def cells(self) -> int: ...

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

    def manifold(self, cos: ArrayLike) -> ComplexArray:
        """The response a(θ) of the elements, along a new last axis. A beam w receives wᴴ a."""

    def realise(self, weights: ComplexArray) -> ComplexArray:
        """The nearest unit-norm weights that the array can apply."""

    def weights(self, beam: int) -> ComplexArray:
        """The unit-norm weights really applied for `beam`. Read-only."""

    def response(self, beam: int, cos: float) -> tuple[complex, complex]:
        """wᴴ a at one direction, and its derivative by cos θ."""

    def span_beam(self, first: int, width: int) -> int:
        """The beam that covers `width` cells from cell `first`."""

    def beam_towards(self, cos: float, width: int = 1) -> int:
        """The beam centred nearest to `cos`, `width` cells wide."""

    def beam_cos(self, beam: int) -> float:
        """The direction of a beam's centre."""

    def offset(self, cos: Cosines, origin: float) -> Cosines:
        """`cos - origin`, the short way round where directions alias."""

    def best_beams(self, arriving: ComplexArray) -> NDArray[np.int64]:
        """For each row v of `arriving`, the narrow beam with the largest |wᴴ v|."""


def angle_deg(cos: float) -> float:
    """θ in degrees from the array's axis."""
    return math.degrees(math.acos(min(1.0, max(-1.0, cos))))
