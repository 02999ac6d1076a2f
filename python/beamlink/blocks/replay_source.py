"""The replay source."""

import os
from collections import deque
from typing import Any

from beamlink.blocks.codec import pack, unpack, unpack_columns
from beamlink.blocks.guard import guarded
from beamlink.blocks.pilot_source import SlotSource
from beamlink.blocks.slots import MAX_BACKLOG
from beamlink.errors import BadInput, BadMessage
from beamlink.files.recording import Recording, read_recording


class ReplaySource(SlotSource):
    """Stands in for the pilot source, the arrays and the channel. A beam not recorded is an error."""

    def __init__(self, recording: Recording | str | os.PathLike[str]) -> None:
        super().__init__("Replay Source")
        self.recording = recording if isinstance(recording, Recording) else read_recording(recording)
        self._last_slot = max(self.recording.slots)
        self._asked: deque[Any] = deque()
        self._tx_beams: dict[int, int] = {}
        self._rx_beams: dict[int, int] = {}
        self.add_input("tx_beams", self.on_tx_beams)
        self.add_input("rx_beams", self.on_rx_beams)

    @guarded
    def on_tx_beams(self, message: Any) -> None:
        self._take_beams(self._tx_beams, message)

    @guarded
    def on_rx_beams(self, message: Any) -> None:
        self._take_beams(self._rx_beams, message)

    def grant(self, tag: Any) -> None:
        self._asked.append(tag)
        self._release()

    def _take_beams(self, beams: dict[int, int], message: Any) -> None:
        if len(beams) > MAX_BACKLOG:
            raise BadMessage(f"over {MAX_BACKLOG} slots are already waiting")
        beams.update(zip(*unpack_columns(message, "slots", "beams"), strict=True))
        self._release()

    def _release(self) -> None:
        while self._asked:
            slot, block = unpack(self._asked[0], "slot", "block")
            if slot not in self._tx_beams or slot not in self._rx_beams:
                return
            beams, recorded = (
                (self._tx_beams.pop(slot), self._rx_beams.pop(slot)),
                self.recording.slots.get(slot),
            )
            if slot > self._last_slot and block >= self.recording.blocks:
                self.end()
                return
            if recorded is None or beams != (recorded.tx_beam, recorded.rx_beam):
                holds = f"holds {recorded.tx_beam} and {recorded.rx_beam}" if recorded else "holds no pilot"
                raise BadInput(
                    f"these settings ask for transmit beam {beams[0]} and receive beam {beams[1]} "
                    f"in slot {slot} (block {block}), which were not recorded: {self.recording.path} {holds} "
                    "there. Replay with the settings of the recorded run, or record again"
                )
            tag = pack({"tx_beam": beams[0], "rx_beam": beams[1]}, self._asked.popleft())
            self.send(tag, self.recording.samples[recorded.start : recorded.start + recorded.samples])
