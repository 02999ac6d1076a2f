"""What the two kinds of beam table have in common."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from beamlink.arrays.array import ComplexArray
from beamlink.errors import check_integer


class FixedBeams:
    """A codebook that cannot be changed.

    Each beam is treated as one antenna port, so a weight vector is 1 at the chosen beam and 0 elsewhere.
    """

    notes: Sequence[str] = ()
    """What was guessed or dropped in reading the table's file."""

    def __init__(self, beam_count: int, numbers: Sequence[int] | None) -> None:
        self.elements = self.beam_count = beam_count
        self.numbers = list(range(beam_count) if numbers is None else numbers)
        """Each beam's number in the user's file, which need not be its index."""
        self.narrow_beams = sorted(range(beam_count), key=self.numbers.__getitem__)

    def realise(self, weights: ComplexArray) -> ComplexArray:
        return self.weights(int(np.abs(weights).argmax()))

    def weights(self, beam: int) -> ComplexArray:
        check_integer("beam", beam, 0, self.beam_count - 1)
        return np.asarray(np.arange(self.elements) == beam, complex)

    def best_beams(self, arriving: ComplexArray) -> NDArray[np.int64]:
        return np.asarray(np.abs(arriving).argmax(axis=-1), np.int64)
