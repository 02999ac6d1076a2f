"""The beamformer."""

import numpy as np

from beamlink.arrays import Array, ComplexArray
from beamlink.blocks.plumbing.steered import Samples, SteeredBlock


class Beamformer(SteeredBlock):
    """One stream to a vector of element signals: s = f x (n4)."""

    tag_key = "tx_beam"

    def __init__(self, array: Array, angle_deg: float | None = None, *, scheduled: bool = False) -> None:
        ports = np.complex64, (np.complex64, (array.elements,))
        super().__init__("ULA Beamformer", ports, array, angle_deg, scheduled)

    def apply(self, weights: ComplexArray, samples: Samples, out: Samples) -> None:
        np.multiply(samples[:, None], weights.astype(np.complex64), out=out)
