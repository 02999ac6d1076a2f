"""The user's samples over two USRPs, between the pilots of a periodic frame.

The base station's `status` says which of the frame's samples carried payload, as a downlink grant does.
"""

import math
import threading
from collections import deque
from typing import Any

import numpy as np
import pmt

from beamlink.blocks.plumbing.codec import pack, unpack, unpack_columns
from beamlink.blocks.plumbing.payload_queue import PayloadQueue, write_tags
from beamlink.blocks.plumbing.run_source import RunSource, Tagged
from beamlink.blocks.plumbing.slots import DATA
from beamlink.errors import BadInput, BadMessage
from beamlink.pilots import Samples
from beamlink.radios.periodic.listener import FrameListener
from beamlink.radios.testbed import Testbed

BACK_OFF = 0.35  # a payload of unit power is sent at this share of full scale, so I and Q clip 12 dB up
MOST_SAMPLES = 1 << 24  # the most payload that one status message may announce
QUEUE_S = 0.01  # the length of payload that waits to be sent
_WAKE = pmt.intern("wake")


def check_payload(testbed: Testbed, sample_rate_hz: float) -> None:
    if not testbed.link.setup.profile:
        raise BadInput("radios carry a payload only on a periodic frame; start from the scenario usrp_road")
    if not math.isclose(sample_rate_hz, rate_hz := testbed.timing.sample_rate_hz):
        raise BadInput(
            f"the radios sample at {rate_hz:g} Hz, and the payload at {sample_rate_hz:g}; make them agree"
        )


class PayloadSender:
    """Fills the gaps between the base station's pilots with payload, and notes where it went."""

    def __init__(self, testbed: Testbed) -> None:
        self.queue = PayloadQueue(round(testbed.timing.sample_rate_hz * QUEUE_S), patience_s=0.0)
        self._starts, self._counts, self._tags = list[int](), list[int](), list[tuple[int, Any]]()

    def fill(self, first: int, out: Samples) -> None:
        """Write payload into `out`, whose first sample is the frame's sample number `first`."""
        samples, tags = self.queue.take(len(out), 0)
        out[: len(samples)] = samples * BACK_OFF
        self._tags += [(sum(self._counts) + place, tag) for place, tag in tags]
        if self._starts and self._starts[-1] + self._counts[-1] == first:
            self._counts[-1] += len(samples)
        elif len(samples):
            self._starts.append(first)
            self._counts.append(len(samples))

    def take_grant(self) -> dict[str, Any]:
        """The status message's keys that say which samples have carried payload since the last call."""
        if not self._starts:
            return {}
        grant = {
            "data_starts": self._starts,
            "data_counts": self._counts,
            "payload_tags": write_tags(self._tags),
        }
        self._starts, self._counts, self._tags = [], [], []
        return grant


class PayloadRuns(RunSource):
    """Cuts the granted payload out of the vehicle's samples, for a Deframer. Lost samples become zeros."""

    def __init__(self) -> None:
        super().__init__("Radio Payload")
        self.listener: FrameListener | None = None
        self._granted: deque[tuple[list[int], list[int], Any]] = deque()
        self._lock = threading.Lock()
        self.add_input("wake", self.on_wake)

    def grant(self, status: Any) -> None:
        starts, counts = unpack_columns(status, "data_starts", "data_counts")
        if not (starts and min(counts) > 0 and sum(counts) <= MOST_SAMPLES):
            raise BadMessage(f"data_counts must be above 0, and {MOST_SAMPLES} at most in all")
        self._granted.append((starts, counts, *unpack(status, "payload_tags")))
        self.cut()

    def cut(self) -> None:
        """Pass on each grant whose samples have all come."""
        with self._lock:
            while (listener := self.listener) and self._granted:
                starts, counts, tags = self._granted[0]
                if not listener.has_heard(starts[-1] + counts[-1]):
                    break
                self._granted.popleft()
                samples = np.concatenate(list(map(listener.payload, starts, counts)))
                self.waiting.append(
                    Tagged(DATA, pack({"samples": len(samples), "payload_tags": tags}), samples)
                )
                self.gateway._post(_WAKE, pmt.PMT_T)

    def on_wake(self, message: Any) -> None:
        """There is nothing to do: the message's arrival makes the scheduler call this idle source."""
