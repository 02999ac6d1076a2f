"""Timed bursts for a USRP sink."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from beamlink.blocks.plumbing.base import GuardedBlock

LENGTH_TAG = "packet_len"
_LENGTH, _TX_TIME, _WAKE = map(pmt.intern, (LENGTH_TAG, "tx_time", "wake"))


class Bursts(GuardedBlock):
    """GNU Radio's PDU to Tagged Stream would do, but it sleeps whenever a whole burst does not fit."""

    def __init__(self) -> None:
        super().__init__("Radio Bursts", outputs=[np.complex64])
        self._waiting: deque[tuple[float, NDArray[np.complex64]]] = deque()
        self._written = 0  # samples of the first waiting burst
        self._queued = 0
        self.add_input("wake", self.on_wake)

    def add(self, bursts: Sequence[tuple[float, NDArray[np.complex64]]]) -> list[int]:
        """Take each burst's time and samples, and return where in the stream each starts."""
        starts = []
        for burst in bursts:
            starts.append(self._queued)
            self._queued += len(burst[1])
            self._waiting.append(burst)
        self.gateway._post(_WAKE, pmt.PMT_T)
        return starts

    def on_wake(self, message: Any) -> None:
        """A message is what makes the scheduler call an idle source."""

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        out, count, first = output_items[0], 0, self.gateway.nitems_written(0)
        while self._waiting and count < len(out):
            time_s, samples = self._waiting[0]
            if self._written == 0:
                when = pmt.make_tuple(pmt.from_uint64(int(time_s)), pmt.from_double(time_s % 1))
                self.gateway.add_item_tag(0, first + count, _TX_TIME, when)
                self.gateway.add_item_tag(0, first + count, _LENGTH, pmt.from_long(len(samples)))
            part = samples[self._written :][: len(out) - count]
            out[count : count + len(part)] = part
            count, self._written = count + len(part), (self._written + len(part)) % len(samples)
            if self._written == 0:
                self._waiting.popleft()
        return count
