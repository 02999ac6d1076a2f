"""Samples for a USRP sink, tagged with their times."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt

from beamlink.blocks.plumbing.base import GuardedBlock
from beamlink.pilots import Samples

LENGTH_TAG = "packet_len"
_LENGTH, _TX_TIME, _WAKE = map(pmt.intern, (LENGTH_TAG, "tx_time", "wake"))


class TimedSamples(GuardedBlock):
    """A source of samples with `tx_time` tags.

    With `bursts`, each piece is a burst of its own. Otherwise the pieces form one transmission, with a new
    time tag after each gap. GNU Radio's PDU to Tagged Stream is not used, since it sleeps whenever a whole
    burst does not fit into its buffer.
    """

    def __init__(self, rate_hz: float, *, bursts: bool) -> None:
        super().__init__("Radio Samples", outputs=[np.complex64])
        self._rate_hz, self._bursts = rate_hz, bursts
        self._waiting: deque[tuple[float | None, Samples]] = deque()
        self._written = 0  # how much of the first waiting piece has been written
        self._queued, self._end_s = 0, -1.0
        self.add_input("wake", self.on_wake)

    def add(self, time_s: float, samples: Samples) -> int:
        """Queue `samples` for `time_s`, and return the index of the first one in the output stream."""
        follows = not self._bursts and abs(time_s - self._end_s) < 0.5 / self._rate_hz
        self._waiting.append((None if follows else time_s, samples))
        self._queued, self._end_s = self._queued + len(samples), time_s + len(samples) / self._rate_hz
        self.gateway._post(_WAKE, pmt.PMT_T)
        return self._queued - len(samples)

    def on_wake(self, message: Any) -> None:
        """There is nothing to do: the message's arrival makes the scheduler call this idle source."""

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        out, count, first = output_items[0], 0, self.gateway.nitems_written(0)
        while self._waiting and count < len(out):
            time_s, samples = self._waiting[0]
            if self._written == 0 and time_s is not None:
                when = pmt.make_tuple(pmt.from_uint64(int(time_s)), pmt.from_double(time_s % 1))
                self.gateway.add_item_tag(0, first + count, _TX_TIME, when)
                if self._bursts:
                    self.gateway.add_item_tag(0, first + count, _LENGTH, pmt.from_long(len(samples)))
            part = samples[self._written :][: len(out) - count]
            out[count : count + len(part)] = part
            count, self._written = count + len(part), (self._written + len(part)) % len(samples)
            if self._written == 0:
                self._waiting.popleft()
        return count
