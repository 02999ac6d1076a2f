"""The replay source."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

from beamlink.blocks.plumbing.base import guarded
from beamlink.blocks.plumbing.codec import pack
from beamlink.blocks.plumbing.playback import write_playback
from beamlink.blocks.plumbing.run_source import RunSource, Tagged
from beamlink.blocks.plumbing.slots import SLOT
from beamlink.files.recording import Recording, Slot, read_recording
from beamlink.pilots import ZadoffChu

TURN_SLOTS = 256  # recorded slots that are sent as one turn


class ReplaySource(RunSource):
    """Stands in for the pilot source, the arrays and the channel, once the first `slots` message has come.

    It sends the recorded slots whatever is asked for, with tags that make the controllers follow them.
    """

    def __init__(self, recording: Recording | str | os.PathLike[str]) -> None:
        super().__init__("Replay Source")
        self.recording = recording if isinstance(recording, Recording) else read_recording(recording)
        self._turns: Iterator[None] | None = None
        self.add_input("slots", self.on_slots)
        for port in ("tx_beams", "rx_beams"):
            self.add_input(port, self.on_beams)

    def on_beams(self, message: Any) -> None:
        """The beams that the methods would choose make no difference to a replay."""

    @guarded
    def on_slots(self, message: Any) -> None:
        self._turns = self._turns or self._queue_turns()

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        if self._turns and not self.waiting and not self.gateway.finished():
            next(self._turns, None)
        return super().process(input_items, output_items)

    def _queue_turns(self) -> Iterator[None]:
        slots, settled = sorted(self.recording.slots.values(), key=lambda slot: slot.slot), 0
        for turn, first in enumerate(range(0, len(slots), TURN_SLOTS)):
            batch, last = slots[first : first + TURN_SLOTS], first + TURN_SLOTS >= len(slots)
            end = self.recording.blocks if last else max(settled, batch[-1].block)
            playback = write_playback(self.recording, range(settled, end), last)
            for sent, slot in enumerate(batch, 1):
                closing = {"playback": playback} if sent == len(batch) else {}
                self._queue(slot, {"turn": turn, "remaining": len(batch) - sent, "ack": 0, **closing})
            settled = end
            yield

    def _queue(self, slot: Slot, labels: dict[str, Any]) -> None:
        recorded = {name: getattr(slot, name) for name in ("slot", "block", "time_s", "tx_beam", "rx_beam")}
        samples = self.recording.samples[slot.start : slot.start + slot.samples]
        if slot.measured:  # a radio's own pilot, which needs its receiver's estimates to be measured again
            samples = complex(*slot.measured) * ZadoffChu(slot.samples).samples()
        self.waiting.append(Tagged(SLOT, pack(recorded | labels), samples))
