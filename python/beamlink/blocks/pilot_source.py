"""The pilot source."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, Protocol

import numpy as np

from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.blocks.plumbing.codec import has, optional, pack, unpack, unpack_columns
from beamlink.blocks.plumbing.run_source import RunSource, Tagged
from beamlink.blocks.plumbing.slots import CLOSE, LOOPBACK, MAX_BACKLOG, SLOT
from beamlink.errors import BadInput, BadMessage
from beamlink.pilots import ZadoffChu
from beamlink.pilots.receive_chain import LOOPBACK_SAMPLES
from beamlink.pilots.waveform import PILOT_SAMPLES

REMEMBERED_TURNS = 16  # an older repeat gets no beam, and the beamformer drops it
MAX_SILENCE = 1 << 20  # samples of guard or of padding


class Payload(Protocol):
    @property
    def queue(self) -> GuardedBlock: ...

    def runs(self, stream: Any) -> Iterable[Callable[[], Tagged | None]]:
        """The data of the blocks that a grant settles."""


class PilotSource(RunSource):
    """One tagged pilot for each slot granted on `slots`, and the silence that the vehicle asks for."""

    def __init__(self, pilot_samples: int = PILOT_SAMPLES) -> None:
        super().__init__("Pilot Source")
        self._pilot = ZadoffChu(pilot_samples).samples()
        self._granted: deque[object] = deque(maxlen=REMEMBERED_TURNS)
        self.payload: Payload | None = None
        self.add_input("slots", self.on_slots)

    @guarded
    def on_slots(self, message: Any) -> None:
        slots = list(zip(*unpack_columns(message, "slots", "blocks", "times_s", "acks"), strict=True))
        (turn,) = unpack(message, "turn")
        stream, acked = optional(message, "stream"), optional(message, "acked_occasions")
        needs = "attempt", "loopback", "guard_samples", "padding_samples"
        attempt, loopback, guard, padding = (0, False, 0, 0) if stream is None else unpack(stream, *needs)
        if not self._accepts((turn, slots[:1]), attempt, max(guard, padding)):
            return
        if loopback:
            spacing = pack({"turn": turn, "guard_samples": guard, "padding_samples": padding})
            self.waiting.append(Tagged(LOOPBACK, spacing, _silence(LOOPBACK_SAMPLES)))
        closes = stream is not None or acked is not None
        pilot = np.concatenate([self._pilot, _silence(guard)]) if guard else self._pilot
        for sent, (slot, block, time_s, ack) in enumerate(slots, 1):
            labels = {"turn": turn, "slot": slot, "block": block, "time_s": time_s, "ack": ack}
            self.waiting.append(Tagged(SLOT, pack(labels | {"remaining": len(slots) - sent + closes}), pilot))
        if stream is not None and has(stream, "overheads"):
            if self.payload is None:
                raise BadInput("the vehicle expects a payload; give the base station its payload port too")
            self.waiting += self.payload.runs(stream)
        if closes:
            closing = pack({"turn": turn, "acked_occasions": acked or ()})
            self.waiting.append(Tagged(CLOSE, closing, _silence(1 + padding)))

    def stop(self) -> bool:
        if self.payload and (self.ended or self.gateway.finished()):
            self.payload.queue.end()  # and with it the user's source
        return super().stop()

    def _accepts(self, grant: object, attempt: int, silence: int) -> bool:
        if silence > MAX_SILENCE:
            raise BadMessage(f"it asks for over {MAX_SILENCE} samples of silence")
        if grant in self._granted:
            if not attempt:
                raise BadMessage("that turn has been sent already")
            return not self.waiting  # otherwise it is still on its way
        self._granted.append(grant)
        if len(self.waiting) > MAX_BACKLOG:
            raise BadMessage(f"over {MAX_BACKLOG} slots are already waiting")
        return True


def _silence(count: int) -> Any:
    return np.zeros(count, np.complex64)
