"""The deframer: the user's samples, without the pilots."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from beamlink.blocks.plumbing.base import GuardedBlock
from beamlink.blocks.plumbing.codec import unpack
from beamlink.blocks.plumbing.slots import DATA, runs
from beamlink.errors import BadMessage


class Deframer(GuardedBlock):
    """One sample out for each that the framer took, in order and with its tags. `delivered` counts them."""

    def __init__(self) -> None:
        super().__init__("Deframer", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._left = 0  # samples of this run still to come
        self._tags: deque[tuple[int, list[Any]]] = deque()  # each with the number of its sample
        self.delivered = 0

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        samples, out, written = input_items[0], output_items[0], 0
        count = min(len(samples), len(out))
        first = self.gateway.nitems_written(0) - self.delivered
        for start, stop, kind, tag in runs(self, count):
            if kind:
                self._open(tag if kind == DATA else None)
            size = min(stop - start, self._left)
            out[written : written + size] = samples[start : start + size]
            written, self._left, self.delivered = written + size, self._left - size, self.delivered + size
            while self._tags and self._tags[0][0] < self.delivered:
                number, parts = self._tags.popleft()
                self.gateway.add_item_tag(0, first + number, *parts)
        self.gateway.consume(0, count)
        return written

    def _open(self, tag: Any) -> None:
        self._left = 0
        self._tags.clear()
        if tag is None:
            return
        try:
            self._left, carried = unpack(tag, "samples", "payload_tags")
        except BadMessage as error:
            self.drop(error)
            return
        while pmt.is_pair(carried):
            place, *parts = (pmt.tuple_ref(pmt.car(carried), index) for index in range(4))
            self._tags.append((self.delivered + pmt.to_long(place), parts))
            carried = pmt.cdr(carried)
