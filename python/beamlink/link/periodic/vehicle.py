"""The vehicle's side of a periodic frame. It picks the pilots to listen to, and its beam for each."""

import copy
from collections.abc import Callable, Sequence
from typing import TypeVar

from beamlink.errors import RunFailed
from beamlink.link.accounts import Accounts
from beamlink.link.base_station import BaseStationEnd
from beamlink.link.frame import OutOfStep, RunOver, Turns
from beamlink.link.messages import RESET, STEER, Request, Turn
from beamlink.link.periodic.base_station import PeriodicBaseStation
from beamlink.link.periodic.occasions import TICK_S, Occasions, step_at, steps_to
from beamlink.link.periodic.uplink import Uplink
from beamlink.protocol import Pilot, Plan, Pointing, Probe, Search, Tracker
from beamlink.protocol.tracking import UNDECLARED_PILOTS

# The vehicle waits for a transmit beam for this many sweeps of the codebook, and for at least this many
# pilots. After that it concludes that the search's beams do not repeat, and takes them as they come.
PATIENCE_SWEEPS, LEAST_PATIENCE_PILOTS = 4, 256

T = TypeVar("T")


class PeriodicVehicle:
    """Runs a search or a tracker against the base station's schedule.

    The vehicle knows each pilot's transmit beam from its own copy of the base station, which is given the
    acknowledged messages. Pilots go by while the vehicle decides, so it waits for the base station's sweep to
    come round to where the search left off. The search then meets the beams in the same order as with ideal
    timing.
    """

    def __init__(self, frame: Occasions, search: Search, tracker: Tracker, accounts: Accounts) -> None:
        self._frame, self._accounts, self._uplink = frame, accounts, Uplink(frame, accounts)
        self._schedule = PeriodicBaseStation(frame, _own_copy(search), _own_copy(tracker))
        # A second copy advances only with the pilots that are listened to, and so names the beam to wait for.
        self._expected = BaseStationEnd(
            frame.setup, frame.tracking_setup, _own_copy(search), _own_copy(tracker)
        )
        self._in_order = True  # false for a search whose beams do not repeat
        self._end_s = accounts.end * frame.setup.block_s
        self.elapsed_s = 0.0
        self._ready_s = 0.0  # when the vehicle can act on all that it has heard
        self._sent: dict[int, tuple[int, int]] = {}  # by slot, this turn's transmit beams and acks
        self._pointed = 0  # the cycle that the tracker's next pointing is for
        self._turn = 0
        self._announced = 0  # the blocks that earlier requests have reported as over
        self._found = accounts.pointing
        self._burst = -1  # the burst of the last pilot
        self.earliest_s: Callable[[], float] = lambda: 0.0
        """On radios, the soonest that a decision which is made now can take effect."""
        self.on_pilots: Callable[[Sequence[Pilot]], None] = lambda pilots: None
        """Called with each turn's pilots, once their transmit beams are filled in."""

    @property
    def tracking_block(self) -> int:
        return steps_to(self.elapsed_s, self._frame.cycle_s)

    def catch_up(self, time_s: float) -> None:
        self._ready_s = max(self._ready_s, time_s)

    def listen(self, bits: str, rx_beams: Sequence[int]) -> Turns[list[Pilot]]:
        yield from self._deliver(bits)
        if not (self._expected.searching and self._schedule.end.searching):
            raise RunFailed("the search asks for pilots, but its transmitter has already found a beam")
        wanted = [self._expected.searching.next_beam() for _ in rx_beams]
        while True:
            self.catch_up(self.earliest_s())
            slots = self._await_beams(wanted)
            until_s = self._frame.slot_time_s(slots[-1] + 1) if len(slots) == len(wanted) else self._end_s
            pilots = yield from self._take_turn(until_s, dict(zip(slots, rx_beams, strict=False)), 1)
            self._settle_searching()
            if pilots:
                return pilots

    def close_search(self, bits: str, found: Pointing, confident: bool) -> Turns[None]:
        block_s = self._frame.setup.block_s
        self._accounts.count_search(step_at(max(self.elapsed_s, self._ready_s), block_s), confident)
        yield from self._deliver(bits)
        self._found = found

    def start_tracking(self) -> None:
        """Use the search's beams from the next block on, and start the tracker with the next cycle."""
        frame, accounts, self._pointed = self._frame, self._accounts, self.tracking_block
        in_force = steps_to(self.elapsed_s, frame.setup.block_s)
        self._run_schedule(self._pointed * frame.cycle_s)
        accounts.settle_searching(in_force)
        accounts.pointing = self._found
        self._settle_searching()

    def follow(self, plan: Plan) -> Turns[list[Pilot]]:
        frame, accounts, first = self._frame, self._accounts, self.tracking_block
        self.catch_up(self.earliest_s())
        listening, probed = self._place(plan.probes, first)
        late, self._pointed = first - self._pointed, self._pointed + len(plan.pointings)
        arrivals = (cycle for cycle in frame.tracking_setup.arrivals if cycle > first)
        end = min([max(first, probed, self._pointed), *arrivals])
        self._steer(plan.bits, first)
        pilots = yield from self._take_turn(end * frame.cycle_s, listening, frame.cycle_blocks)
        # If the plan is late, the pointings of cycles that are past are skipped. Its last one fills the rest.
        known = list(plan.pointings) or [accounts.pointing]
        for cycle in range(first, end):
            while accounts.settled < (cycle + 1) * frame.cycle_blocks and not accounts.over:
                accounts.settle([known[min(late + cycle - first, len(known) - 1)]])
        accounts.pointing = known[-1]
        if accounts.over:  # the plan's last pilots may not have fitted
            raise RunOver
        return pilots

    def end_tracking(self) -> Turns[None]:
        yield from ()  # the next search's first message queues behind whatever is still to go

    def restart(self) -> Turns[None]:
        self._uplink.queue.clear()
        self._uplink.awaited = None
        yield from self._deliver(RESET)

    def last_turn(self) -> Turn:
        return Turn(self._request([], self.elapsed_s, last=True), [])

    def _deliver(self, bits: str) -> Turns[None]:
        """Send a search's message until it is acknowledged."""
        uplink = self._uplink
        if not bits:
            return
        uplink.queue += uplink.parts(bits)
        while uplink.queue:
            occasion = uplink.awaited
            if occasion is None:
                self.catch_up(self.earliest_s())
                occasion = uplink.send_queued(uplink.next_occasion(max(self.elapsed_s, self._ready_s)))
            yield from self._take_turn(self._frame.effect_s(occasion), {}, 1)
            self._settle_searching()
        self._expected.hear(bits, 0)
        self._in_order = True

    def _steer(self, bits: str, cycle: int) -> None:
        """Send a tracker's message, or drop it if it cannot leave in this cycle.

        The later parts of a long message follow in later cycles.
        """
        frame, uplink = self._frame, self._uplink
        occasion = uplink.next_occasion(max(self.elapsed_s, self._ready_s))
        # On radios that have fallen behind, a stale message is better than none.
        limit_s = max((cycle + 1) * frame.cycle_s, self.earliest_s() + frame.message_period_s)
        if frame.occasion_s(occasion) >= limit_s - TICK_S:
            return
        if bits and not uplink.queue:
            if len(parts := uplink.parts(STEER + bits)) == 1:
                uplink.send(parts[0], occasion)
                return
            uplink.queue += parts
        if uplink.queue and uplink.awaited is None:
            uplink.send_queued(occasion)

    def _place(self, probes: Sequence[Probe], first: int) -> tuple[dict[int, int], int]:
        """Give each probe a slot. Probes that do not fit into their cycle move to a later one.

        Returns the receive beam for each slot, and the cycle after the last probe.
        """
        frame, listening = self._frame, {}
        room = frame.burst_limit if self._schedule.end.lists_pilots else UNDECLARED_PILOTS
        cycle, place = first, 0
        for probe in probes:
            if probe.block > cycle or place == room:
                cycle, place = max(probe.block, cycle + 1), 0
            listening[frame.first_slot(cycle * frame.cycle_s) + place] = probe.rx_beam
            place += 1
        return listening, cycle + bool(probes)

    def _await_beams(self, wanted: Sequence[int]) -> list[int]:
        """The slots in which the base station will next send `wanted`; fewer if the run ends first."""
        frame, slots, skipped = self._frame, list[int](), 0
        earliest = frame.first_slot(self._ready_s)
        patience = max(LEAST_PATIENCE_PILOTS, PATIENCE_SWEEPS * len(frame.setup.tx.narrow_beams))
        while len(slots) < len(wanted) and (pilot := self._next_pilot(self._end_s)):
            slot, beam = pilot
            if slot >= earliest and (beam == wanted[len(slots)] or not self._in_order):
                slots.append(slot)
                skipped = 0
            elif slot >= earliest:
                skipped += 1
                self._in_order = skipped < patience
        return slots

    def _take_turn(self, until_s: float, listening: dict[int, int], pilot_blocks: int) -> Turns[list[Pilot]]:
        """Run the clock to `until_s`, and return the pilots that were heard.

        `listening` has the receive beam for each slot. A pilot's `block` counts in steps of `pilot_blocks`.
        """
        frame, until_s = self._frame, min(until_s, self._end_s)
        if self._accounts.over:
            raise RunOver
        open_slots = range(frame.first_slot(self._ready_s), frame.first_slot(until_s))
        slots = {frame.slot_time_s(slot): slot for slot in listening if slot in open_slots}
        request = self._request(list(slots.values()), until_s)
        reception = yield Turn(request, [listening[slot] for slot in request.slots])
        for message in self._uplink.resolve(reception.acked_occasions, until_s):
            self._schedule.receive(*message)
        self._run_schedule(until_s)
        pilots = []
        for pilot in reception.pilots:
            if (slot := slots.get(pilot.time_s)) in self._sent and slot is not None:
                block, (tx_beam, acks) = frame.block_of(slot) // pilot_blocks, self._sent[slot]
                pilots.append(Pilot(block, pilot.time_s, tx_beam, listening[slot], pilot.y, acks))
                self.catch_up(pilot.time_s + frame.timing.pilot_s + frame.timing.decision_s)
        self._sent.clear()
        if reception.restarted:
            raise OutOfStep
        self.on_pilots(pilots)
        return pilots

    def _request(self, slots: list[int], until_s: float, last: bool = False) -> Request:
        frame, (bits, occasion), settled = self._frame, self._uplink.take_outbox(), self._accounts.settled
        block = step_at(frame.occasion_s(occasion), frame.setup.block_s)
        request = Request(self._turn, bits, block, slots, self._announced, settled, last, occasion, until_s)
        self._turn, self._announced = self._turn + 1, settled
        return request

    def _run_schedule(self, until_s: float) -> None:
        self.elapsed_s = min(max(self.elapsed_s, until_s), self._end_s)
        while self._next_pilot(self.elapsed_s):
            pass
        self._schedule.data_beams.clear()
        self._schedule.acked_occasions.clear()

    def _next_pilot(self, until_s: float) -> tuple[int, int] | None:
        """Advance the schedule by one pilot, and charge its air time whether or not it is listened to."""
        frame, pilot = self._frame, self._schedule.next_pilot(until_s)
        if pilot:
            slot, beam = pilot
            self._sent[slot] = beam, self._schedule.end.acks
            cost, burst = self._accounts.costs[frame.block_of(slot)], frame.burst_of(slot)
            cost.pilots += 1
            cost.air_s += frame.timing.pilot_s + frame.timing.burst_s * (burst != self._burst)
            self._burst = burst
        return pilot

    def _settle_searching(self) -> None:
        self._accounts.settle_searching(step_at(self.elapsed_s, self._frame.setup.block_s))


def _own_copy(method: T) -> T:
    """Copy a method, since a user's may keep its transmitter's state in itself, and the ends share none."""
    try:
        return copy.deepcopy(method)
    except Exception:  # one that holds a file or a lock cannot be copied
        return method
