"""The combiner."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamlink.arrays import ComplexArray
from beamlink.blocks.plumbing.slots import LOOPBACK
from beamlink.blocks.plumbing.steered import SteeredBlock
from beamlink.kernel.samples import combine
from beamlink.pilots.receive_chain import loopback


class Combiner(SteeredBlock):
    """The elements' signals to one stream, y = wᴴ r (eq. 3): a vector, or with `streams` a stream each."""

    title, end_name = "ULA Combiner", "rx"

    def apply(
        self, weights: list[ComplexArray], inputs: Sequence[Any], outputs: Sequence[Any], part: slice
    ) -> None:
        vectors = np.column_stack([each[part] for each in inputs]) if self._streams else inputs[0][part]
        combine(vectors, weights, outputs[0][part], self._slot_samples, self._passed)
        if self._run_kind == LOOPBACK:
            loopback(outputs[0][part], self._passed)
