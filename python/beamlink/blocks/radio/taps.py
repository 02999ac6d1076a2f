"""From GNU Radio's streams into a `SampleStream`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pmt

from beamlink.blocks.plumbing.base import GuardedBlock
from beamlink.blocks.plumbing.slots import stream_tags
from beamlink.radios.stream import SampleStream

RX_TIME = pmt.intern("rx_time")


def feed(block: Any, inputs: Sequence[Any], stream: SampleStream) -> None:
    """Move `inputs` into `stream`. A radio's `rx_time` tags mark its first sample and the end of each gap."""
    count = min(map(len, inputs))
    times_s = {
        place: pmt.to_uint64(pmt.tuple_ref(tag.value, 0)) + pmt.to_double(pmt.tuple_ref(tag.value, 1))
        for place, _, tag in stream_tags(block, count)
        if pmt.eq(tag.key, RX_TIME)
    }
    for start, stop in pairwise(sorted({0, count, *times_s})):
        stream.feed([samples[start:stop] for samples in inputs], times_s.get(start))
    block.gateway.consume_each(count)


class Tap(GuardedBlock):
    def __init__(self, stream: SampleStream) -> None:
        super().__init__("Radio Tap", inputs=[np.complex64] * stream.channels)
        self._stream = stream

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        feed(self, input_items, self._stream)
        return 0
