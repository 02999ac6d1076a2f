"""The base station's side of a periodic frame. The vehicle runs a copy of it, and so knows the schedule."""

import math
from collections import deque

from beamlink.link.base_station import BaseStationEnd
from beamlink.link.messages import Request, Transmission
from beamlink.link.periodic.occasions import TICK_S, Occasions, steps_to
from beamlink.link.periodic.parts import Reassembly
from beamlink.protocol import Search, Tracker


class PeriodicBaseStation:
    """Sends the pilots that follow from the clock and the messages so far, whether or not anyone listens."""

    def __init__(self, frame: Occasions, search: Search, tracker: Tracker) -> None:
        self._frame = frame
        self.end = BaseStationEnd(frame.setup, frame.tracking_setup, search, tracker)
        self._parts = Reassembly(frame.timing.message_bits)
        self._on_the_way: deque[tuple[int, str]] = deque()
        self._time_s = 0.0  # the time of the last event
        self._slot = 0  # the slot of the next pilot
        self._burst: deque[int] = deque()  # the beams of the tracker's pilots that are still to go
        self._block = 0  # the next block to start
        self.data_beams: list[int] = []
        """The data beam of each block that has started. The reader clears this list."""
        self.acked_occasions: list[int] = []
        """The occasion of each message that has been taken. The reader clears this list."""

    @property
    def undecodable(self) -> int:
        return self.end.undecodable

    def serve(self, request: Request) -> Transmission:
        """Run the clock to the request's end, and return the pilots that the vehicle listens to."""
        if request.bits:
            self.receive(request.occasion, request.bits)
        listened, slots, beams, acks = set(request.slots), [], [], []
        while pilot := self.next_pilot(request.until_s):
            if pilot[0] in listened:
                slots.append(pilot[0])
                beams.append(pilot[1])
                acks.append(self.end.acks)
        data_beams, acked, self.data_beams, self.acked_occasions = (
            self.data_beams,
            self.acked_occasions,
            [],
            [],
        )
        return Transmission(slots, beams, acks, self._block - len(data_beams), data_beams, acked)

    def start_at(self, time_s: float) -> int:
        """Skip the frame before `time_s`, and return the first block that remains."""
        self._time_s, self._slot = time_s, self._frame.first_slot(time_s)
        self._block = steps_to(time_s, self._frame.setup.block_s)
        return self._block

    def receive(self, occasion: int, bits: str) -> None:
        """Queue a message until it takes effect. If that time has already passed, the message is lost."""
        if self._frame.effect_s(occasion) >= self._time_s - TICK_S:
            self._on_the_way.append((occasion, bits))

    def next_pilot(self, until_s: float) -> tuple[int, int] | None:
        """Run the clock to the next pilot before `until_s`, and return its slot and its beam."""
        frame, end = self._frame, self.end
        while True:
            effect_s = frame.effect_s(self._on_the_way[0][0]) if self._on_the_way else math.inf
            block_s = self._block * frame.setup.block_s
            pilot_s = frame.slot_time_s(self._slot) if end.searching or self._burst else math.inf
            if effect_s <= min(block_s, pilot_s, until_s) + TICK_S:
                self._time_s = effect_s
                self._take_message(*self._on_the_way.popleft())
            elif min(block_s, pilot_s) >= until_s - TICK_S:
                return None
            elif block_s <= pilot_s + TICK_S:
                self._time_s = block_s
                self._start_block()
            else:
                self._time_s, self._slot = pilot_s, self._slot + 1
                return self._slot - 1, end.searching.next_beam() if end.searching else self._burst.popleft()

    def _take_message(self, occasion: int, part: str) -> None:
        self.acked_occasions.append(occasion)
        if whole := self._parts.add(part, occasion):
            self.end.hear(whole[0], self._frame.due_cycle(whole[1]))
        if self.end.searching:
            self._burst.clear()
            self._slot = max(self._slot, self._frame.first_slot(self._time_s))

    def _start_block(self) -> None:
        frame, end = self._frame, self.end
        cycle, place = divmod(self._block, frame.cycle_blocks)
        self.data_beams.append(end.data_beam(cycle))
        self._block += 1
        if place == 0 and not end.searching:
            self._burst = deque(end.pilot_beams(cycle)[: frame.burst_limit])
            self._slot = frame.first_slot(self._time_s)
