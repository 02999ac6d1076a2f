"""The pilot source, and what it shares with other sources of granted slots."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamlink.blocks.plumbing.base import WORK_DONE, GuardedBlock, guarded
from beamlink.blocks.plumbing.codec import pack, unpack, unpack_columns
from beamlink.blocks.plumbing.slots import MAX_BACKLOG, SLOT, pilot_waveform
from beamlink.errors import BadMessage

REMEMBERED_TURNS = 16  # an older repeat gets no beam, and the beamformer drops it


class SlotSource(GuardedBlock):
    """Sends samples for each slot granted on `slots`, and nothing otherwise.

    A free-running source would be thousands of slots ahead by the time that feedback arrived.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name, outputs=[np.complex64])
        self._waiting: deque[tuple[Any, NDArray[np.complex64]]] = deque()
        self._granted: deque[object] = deque(maxlen=REMEMBERED_TURNS)
        self._sent = 0  # samples of the first waiting slot
        self.add_input("slots", self.on_slots)

    def grant(self, tag: Any) -> None:
        """Answer one slot's tag with `send`, now or later."""
        raise NotImplementedError

    def send(self, tag: Any, samples: NDArray[np.complex64]) -> None:
        self._waiting.append((tag, samples))

    @guarded
    def on_slots(self, message: Any) -> None:
        slots = list(zip(*unpack_columns(message, "slots", "blocks", "times_s", "acks"), strict=True))
        (turn,) = unpack(message, "turn")
        common, grant = pack({"turn": turn}), (turn, slots[:1])
        if grant in self._granted:
            raise BadMessage(f"turn {turn} has been sent already")
        self._granted.append(grant)
        if len(self._waiting) > MAX_BACKLOG:
            raise BadMessage(f"over {MAX_BACKLOG} slots are already waiting")
        for sent, (slot, block, time_s, ack) in enumerate(slots, 1):
            tag = {"slot": slot, "block": block, "time_s": time_s, "ack": ack, "remaining": len(slots) - sent}
            self.grant(pack(tag, common))

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        if not self._waiting:
            return WORK_DONE if self.gateway.finished() else 0
        out, written, first = output_items[0], 0, self.gateway.nitems_written(0)
        while self._waiting and written < len(out):
            tag, samples = self._waiting[0]
            if self._sent == 0:
                self.gateway.add_item_tag(0, first + written, SLOT, tag)
            part = samples[self._sent : self._sent + len(out) - written]
            out[written : written + len(part)] = part
            written, self._sent = written + len(part), (self._sent + len(part)) % len(samples)
            if self._sent == 0:
                self._waiting.popleft()
        return written


class PilotSource(SlotSource):
    """One tagged pilot for each granted slot."""

    def __init__(self, pilot_samples: int = 8) -> None:
        super().__init__("Pilot Source")
        self._pilot = pilot_waveform(pilot_samples)

    def grant(self, tag: Any) -> None:
        self.send(tag, self._pilot)
