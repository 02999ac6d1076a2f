"""The combiner."""

import numpy as np

from beamlink.arrays import Array, ComplexArray
from beamlink.blocks.plumbing.steered import Samples, SteeredBlock


class Combiner(SteeredBlock):
    """A vector of element signals to one stream: y = wᴴ r (n7)."""

    tag_key = "rx_beam"

    def __init__(self, array: Array, angle_deg: float | None = None, *, scheduled: bool = False) -> None:
        ports = (np.complex64, (array.elements,)), np.complex64
        super().__init__("ULA Combiner", ports, array, angle_deg, scheduled)

    def apply(self, weights: ComplexArray, samples: Samples, out: Samples) -> None:
        # Unlike BLAS, einsum rounds each sample the same way whatever the buffer's length. It is vectorised
        # only for real numbers, and the two parts of conj(w)·r are the real dot products of r with w and jw.
        parts = np.array([weights, 1j * weights], np.complex64).view(np.float32)
        np.einsum("se,pe->sp", samples.view(np.float32), parts, out=out.view(np.float32).reshape(-1, 2))
