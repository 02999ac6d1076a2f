"""The pilot source."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, Protocol

import numpy as np

from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.blocks.plumbing.burst import MAX_SAMPLES, MAX_SLOTS, Burst, Bursts, open_private_path
from beamlink.blocks.plumbing.codec import has, optional, pack, unpack, unpack_columns
from beamlink.blocks.plumbing.run_source import RunSource, Tagged
from beamlink.blocks.plumbing.slots import BURST, CLOSE, LOOPBACK, MAX_BACKLOG, SLOT
from beamlink.errors import BadInput, BadMessage
from beamlink.pilots import Samples, ZadoffChu
from beamlink.pilots.receive_chain import LOOPBACK_SAMPLES
from beamlink.pilots.waveform import PILOT_SAMPLES

REMEMBERED_TURNS = 16  # repeats are recognised this far back; the beamformer drops an older one
MAX_SILENCE = 1 << 20  # samples of guard or of padding
STREAM_NEEDS = "attempt", "loopback", "guard_samples", "padding_samples"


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
        self._guard, self._slot_samples, self._pilots = 0, pilot_samples, self._row_of_pilots(0)
        self._bursts = Bursts()
        self._in_bursts: bool | None = None  # not known until the flowgraph runs
        self.payload: Payload | None = None
        self.add_input("slots", self.on_slots)

    def start(self) -> bool:
        self._in_bursts = None
        return super().start()

    @guarded
    def on_slots(self, message: Any) -> None:
        columns = unpack_columns(message, "slots", "blocks", "times_s", "acks")
        (turn,) = unpack(message, "turn")
        stream, acked = optional(message, "stream"), optional(message, "acked_occasions")
        attempt, loopback, guard, padding = (
            (0, False, 0, 0) if stream is None else unpack(stream, *STREAM_NEEDS)
        )
        if not self._accepts((turn, *columns[0][:1]), attempt, max(guard, padding)):
            return
        if loopback:
            spacing = pack({"turn": turn, "guard_samples": guard, "padding_samples": padding})
            self.waiting.append(Tagged(LOOPBACK, spacing, _silence(LOOPBACK_SAMPLES)))
        closes = stream is not None or acked is not None
        if guard != self._guard:
            self._guard, self._slot_samples = guard, len(self._pilot) + guard
            self._pilots = self._row_of_pilots(guard)
        if self._in_bursts is None:
            self._in_bursts = open_private_path(self, self._bursts)
        (self._queue_bursts if self._in_bursts else self._queue_slots)(turn, columns, closes)
        if stream is not None and has(stream, "overheads"):
            if self.payload is None:
                raise BadInput("the vehicle expects a payload; give the base station its payload port too")
            self.waiting += self.payload.runs(stream)
        if closes:
            closing = pack({"turn": turn, "acked_occasions": acked or ()})
            self.waiting.append(Tagged(CLOSE, closing, _silence(1 + padding)))

    def _row_of_pilots(self, guard: int) -> Samples:
        """The samples of the longest burst."""
        slot = np.concatenate([self._pilot, _silence(guard)])
        return np.tile(slot, min(MAX_SLOTS, max(1, MAX_SAMPLES // len(slot))))

    def _queue_bursts(self, turn: int, columns: list[Any], closes: bool) -> None:
        count, most = len(columns[0]), len(self._pilots) // self._slot_samples
        for start in range(0, count, most):
            stop = min(count, start + most)
            own = columns if count <= most else [column[start:stop] for column in columns]
            tag = self._bursts.tag(Burst(turn, count - stop + closes, self._slot_samples, *own))
            self.waiting.append(Tagged(BURST, tag, self._pilots[: (stop - start) * self._slot_samples]))

    def _queue_slots(self, turn: int, columns: list[Any], closes: bool) -> None:
        remaining, pilot = len(columns[0]) + closes, self._pilots[: self._slot_samples]
        for sent, (slot, block, time_s, ack) in enumerate(zip(*columns, strict=True), 1):
            labels = {"turn": turn, "slot": slot, "block": block, "time_s": time_s, "ack": ack}
            self.waiting.append(Tagged(SLOT, pack(labels | {"remaining": remaining - sent}), pilot))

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
