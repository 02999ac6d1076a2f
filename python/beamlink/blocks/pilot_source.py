"""The pilot source."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from beamlink.blocks.codec import pack, unpack, unpack_columns
from beamlink.blocks.guard import WORK_DONE, GuardedBlock, guarded
from beamlink.blocks.slots import MAX_BACKLOG, SLOT, pilot_waveform
from beamlink.errors import BadMessage


class PilotSource(GuardedBlock):
    """Sends one tagged pilot for each slot granted on `slots`, and nothing otherwise.

    A free-running source would be thousands of slots ahead by the time that feedback arrived.
    """

    def __init__(self, pilot_samples: int = 8) -> None:
        super().__init__("Pilot Source", outputs=[np.complex64])
        self._pilot = pilot_waveform(pilot_samples)
        self._granted: deque[Any] = deque()
        self._sent = 0  # samples of the first granted slot
        self.add_input("slots", self.on_slots)

    @guarded
    def on_slots(self, message: Any) -> None:
        slots = list(zip(*unpack_columns(message, "slots", "blocks", "times_s", "acks"), strict=True))
        common = pack({"turn": unpack(message, "turn")[0]})
        if len(self._granted) > MAX_BACKLOG:
            raise BadMessage(f"over {MAX_BACKLOG} slots are already waiting")
        for sent, (slot, block, time_s, ack) in enumerate(slots, 1):
            tag = {"slot": slot, "block": block, "time_s": time_s, "ack": ack, "remaining": len(slots) - sent}
            self._granted.append(pack(tag, common))

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        if not self._granted:
            return WORK_DONE if self.gateway.finished() else 0
        out, written, first = output_items[0], 0, self.gateway.nitems_written(0)
        while self._granted and written < len(out):
            if self._sent == 0:
                self.gateway.add_item_tag(0, first + written, SLOT, self._granted[0])
            part = self._pilot[self._sent : self._sent + len(out) - written]
            out[written : written + len(part)] = part
            written, self._sent = written + len(part), (self._sent + len(part)) % len(self._pilot)
            if self._sent == 0:
                self._granted.popleft()
        return written
