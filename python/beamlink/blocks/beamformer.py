"""The beamformer."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamlink.arrays import ComplexArray
from beamlink.blocks.plumbing.steered import SteeredBlock
from beamlink.kernel.samples import spread


class Beamformer(SteeredBlock):
    """One stream to the elements' signals, s = f x (eq. 1): a vector, or with `streams` a stream each."""

    title, end_name = "ULA Beamformer", "tx"

    def apply(
        self, weights: list[ComplexArray], inputs: Sequence[Any], outputs: Sequence[Any], part: slice
    ) -> None:
        if self._streams:
            for weight, out in zip(weights[0].astype(np.complex64), outputs, strict=True):
                np.multiply(inputs[0][part], weight, out=out[part])
        else:
            spread(inputs[0][part], weights, outputs[0][part], self._slot_samples, self._passed)
