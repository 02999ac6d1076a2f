"""The packet counter."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt

from beamlink.blocks.plumbing.base import GuardedBlock

LENGTH_KEY = "packet_len"


class PacketCounter(GuardedBlock):
    """Counts the `packets` in a tagged stream of bytes, and publishes the number on `count`."""

    def __init__(self, length_key: str = LENGTH_KEY) -> None:
        super().__init__("Packet Counter", inputs=[np.uint8])
        self._key = pmt.intern(length_key)
        self.packets = 0
        self.add_outputs("count")

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        first, count = self.gateway.nitems_read(0), len(input_items[0])
        if fresh := len(self.gateway.get_tags_in_range(0, first, first + count, self._key)):
            self.packets += fresh
            self.publish("count", pmt.from_long(self.packets))
        self.gateway.consume(0, count)
        return 0
