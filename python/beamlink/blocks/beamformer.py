"""The beamformer."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamlink.arrays import Array, ComplexArray
from beamlink.blocks.plumbing.base import enlarge_buffer
from beamlink.blocks.plumbing.steered import SteeredBlock, element_ports
from beamlink.kernel.samples import spread


class Beamformer(SteeredBlock):
    """One stream to the elements' signals, s = f x (eq. 1): a vector, or with `streams` a stream each."""

    end_name = "tx"

    def __init__(
        self,
        array: Array,
        angle_deg: float | None = None,
        *,
        scheduled: bool = False,
        streams: bool = False,
        elevation_deg: float = 0.0,
    ) -> None:
        ports: Any = [np.complex64], element_ports(array, streams)
        super().__init__("ULA Beamformer", ports, array, angle_deg, scheduled, elevation_deg)
        self._streams = streams
        if not streams:
            enlarge_buffer(self, array.elements)

    def apply(self, weights: ComplexArray, inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
        if self._streams:
            for weight, out in zip(weights.astype(np.complex64), outputs, strict=True):
                np.multiply(inputs[0], weight, out=out)
        else:
            spread(inputs[0], weights, outputs[0])
