"""The combiner."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamlink.arrays import Array, ComplexArray
from beamlink.blocks.plumbing.steered import SteeredBlock, element_ports
from beamlink.kernel.samples import combine
from beamlink.pilots.receive_chain import loopback


class Combiner(SteeredBlock):
    """The elements' signals to one stream, y = wᴴ r (eq. 3): a vector, or with `streams` a stream each."""

    end_name = "rx"

    def __init__(
        self,
        array: Array,
        angle_deg: float | None = None,
        *,
        scheduled: bool = False,
        streams: bool = False,
        elevation_deg: float = 0.0,
    ) -> None:
        ports: Any = element_ports(array, streams), [np.complex64]
        super().__init__("ULA Combiner", ports, array, angle_deg, scheduled, elevation_deg)
        self._streams = streams

    def apply(self, weights: ComplexArray, inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
        vectors = np.column_stack(inputs) if self._streams else inputs[0]
        combine(vectors, weights, outputs[0])
        if self._in_loopback is not None:
            loopback(outputs[0], self._in_loopback)
