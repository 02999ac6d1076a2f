"""The vehicle's side of the ideal frame. It hands out the slots: one a pilot, and one a feedback bit."""

from collections.abc import Sequence

from beamlink.link.accounts import Accounts
from beamlink.link.back_off import back_off
from beamlink.link.frame import OutOfStep, RunOver, Turns
from beamlink.link.messages import RESET, STEER, Request, Turn
from beamlink.protocol import Pilot, Plan, Pointing, Setup
from beamlink.protocol.records import maker

DATA_BEGINS = 0.01  # the share of a block within which a search must end for the block to use its result

_make_request, _make_turn = maker(Request), maker(Turn)


class OnDemandVehicle:
    """A search's messages are relative, so each is repeated until pilots acknowledge it.

    Only one is ever unacknowledged, and so none needs a sequence number.
    """

    def __init__(self, setup: Setup, accounts: Accounts) -> None:
        self._setup, self._accounts, self._per_block = setup, accounts, setup.slots_per_block
        self._slot = 0  # the next free slot
        self._present = 0  # the block that a radio has reached; in a simulation, time waits for the link
        self._turn = self._announced = self._acks = self._losses = 0
        self._unacknowledged = ""
        self._arrival: int | None = None  # the block in which that message is due; None until it is sent
        self._outbox = ("", 0)

    @property
    def elapsed_s(self) -> float:
        return self._setup.slot_time_s(self._slot)

    @property
    def tracking_block(self) -> int:
        return self._accounts.settled

    def catch_up(self, time_s: float) -> None:
        block, rest_s = divmod(time_s, self._setup.block_s)
        self._present, place = int(block), min(int(rest_s / self._setup.slot_s), self._per_block - 1)
        self._slot = max(self._slot, self._present * self._per_block + place)

    def listen(self, bits: str, rx_beams: Sequence[int]) -> Turns[list[Pilot]]:
        if bits:
            self._unacknowledged, self._arrival = bits, None
        while True:
            if self._unacknowledged:
                if self._arrival is None:
                    length = len(self._unacknowledged) + len(rx_beams)
                    self._slot += int(back_off(self._losses, length, self._per_block))
                    self._arrival = self._send(self._unacknowledged)
                self._wait_for(self._arrival)
            self._accounts.settle_searching(self._slot // self._per_block)
            if pilots := (yield from self._measure([(0, beam) for beam in rx_beams], [])):
                return pilots

    def close_search(self, bits: str, found: Pointing, confident: bool) -> Turns[None]:
        self._unacknowledged, self._arrival = bits, self._send(bits)
        accounts, block = self._accounts, self._outbox[1]
        accounts.count_search(block, confident)
        accounts.settle_searching(block)
        if (self._slot - 1) % self._per_block >= DATA_BEGINS * self._per_block:
            accounts.settle_searching(block + 1)  # both ends keep their old beams until the next block
            if self._arrival == block:
                self._outbox, self._arrival = (bits, block + 1), block + 1
        accounts.pointing = found
        accounts.settle_searching(block + 1)
        yield from ()  # the message leaves with the tracker's first plan, whose pilots acknowledge it

    def start_tracking(self) -> None:
        self._wait_for(self._accounts.settled)

    def follow(self, plan: Plan) -> Turns[list[Pilot]]:
        if self._unacknowledged:
            if self._arrival is None:
                self._arrival = self._send(self._unacknowledged)
        elif plan.bits:
            self._send(STEER + plan.bits)
        probes, pointings = plan.probes, plan.pointings
        if (late := self._present - self._accounts.settled) > 0:  # those blocks kept the beam last held
            probes = [probe for probe in probes if probe.block >= self._present]
            held = self._accounts.pointing._replace(state="coast")
            pointings = [*[held] * min(late, len(pointings)), *pointings[late:]]
        return self._measure(probes, pointings)

    def end_tracking(self) -> Turns[None]:
        """Wait until the base station acknowledges the last search's result."""
        if self._unacknowledged:
            yield from self.listen("", [self._accounts.pointing.rx_beam])

    def restart(self) -> Turns[None]:
        self._acks, self._unacknowledged = 0, ""
        arrival = self._send(RESET)
        yield self._next_turn([], [])
        self._wait_for(arrival)

    def last_turn(self) -> Turn:
        return self._next_turn([], [], last=True)

    def _wait_for(self, block: int) -> None:
        self._slot = max(self._slot, block * self._per_block)

    def _send(self, bits: str) -> int:
        """Put `bits` in the next request, and return the block in which they are due."""
        self._slot += len(bits)
        block = (self._slot - bool(bits)) // self._per_block
        cost = self._accounts.costs[block]
        cost.feedback_bits += len(bits)
        cost.air_s += len(bits) * self._setup.slot_s
        self._outbox = (bits, block)
        return block + self._setup.feedback_delay_blocks

    def _measure(
        self, probes: Sequence[tuple[int, int]], pointings: Sequence[Pointing]
    ) -> Turns[list[Pilot]]:
        """One round trip. Pilots from a base station that has missed a search message are left out."""
        accounts, slots = self._accounts, []
        if accounts.over:
            raise RunOver
        slot, rx_beams, per_block, slot_s = self._slot, [], self._per_block, self._setup.slot_s
        for earliest_block, rx_beam in probes:
            if slot < (block_start := earliest_block * per_block):
                slot = block_start
            if (block := slot // per_block) >= accounts.end:
                break
            cost = accounts.costs[block]
            cost.pilots += 1
            cost.air_s += slot_s
            slots.append(slot)
            rx_beams.append(rx_beam)
            slot += 1
        accounts.settle(pointings)
        self._slot = max(slot, accounts.settled * per_block)
        pilots = (yield self._next_turn(slots, rx_beams)).pilots
        return list(filter(self._in_step, pilots))

    def _in_step(self, pilot: Pilot) -> bool:
        if pilot.heard == self._acks and not self._unacknowledged:
            return True
        if self._unacknowledged and pilot.heard == self._acks + 1:
            self._acks, self._unacknowledged, self._losses = pilot.heard, "", 0
        if pilot.heard != self._acks:
            raise OutOfStep
        if self._unacknowledged and self._arrival is not None and pilot.block >= self._arrival:
            self._arrival, self._losses = None, self._losses + 1  # lost, so due to be sent again
        return not self._unacknowledged

    def _next_turn(self, slots: list[int], rx_beams: list[int], last: bool = False) -> Turn:
        settled = self._accounts.settled
        bits, block = self._outbox
        request = _make_request((self._turn, bits, block, slots, self._announced, settled, last, 0, 0.0))
        self._turn, self._announced, self._outbox = self._turn + 1, settled, ("", 0)
        return _make_turn((request, rx_beams))
