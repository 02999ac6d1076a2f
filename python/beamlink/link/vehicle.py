"""The receiver's state machine. It leads the link, and knows only its measurements and the set-up."""

from collections.abc import Callable, Generator, Sequence
from typing import Any

from beamlink.link.ledger import Ledger
from beamlink.link.messages import (
    RESET,
    SEARCH,
    STEER,
    Handover,
    Observed,
    Report,
    Request,
    SearchAgain,
    Turn,
)
from beamlink.protocol import Estimate, HeatMap, Pilot, Plan, Pointing, Prior, Probe, Search, Setup

Need = Turn | Handover | Observed


class _RunOver(Exception):
    """The last block has been settled."""


class _OutOfStep(Exception):
    """The base station acknowledges what no lost message explains: one end has restarted."""


class Vehicle:
    """Searches, hands over to a tracker, and searches again when the tracker asks.

    `run` yields what it needs. A `Turn` is answered with its pilots; a `Handover` or an `Observed` with the
    tracker's `Plan` or `SearchAgain`. A search's messages are relative, so each is repeated until pilots
    acknowledge it. Only one is ever unacknowledged, and so none needs a sequence number.
    """

    def __init__(self, setup: Setup, search: Search, blocks: int | None = None) -> None:
        self._setup, self._search = setup, search
        self._ledger = Ledger(setup, blocks)
        self._turn = self._announced = self._acknowledged = 0
        self._unacknowledged = ""
        self._arrival: int | None = None  # the block in which that message is due; None until it is sent
        self._outbox = ("", 0)
        self.found: Estimate | None = None
        self.searches = 0
        self.posterior: Callable[[], HeatMap] | None = None
        """The search's, until a tracker takes over."""

    def take_reports(self) -> list[Report]:
        reports, self._ledger.reports = self._ledger.reports, []
        return reports

    def catch_up(self, time_s: float) -> None:
        """On a radio, time passes by itself: slots before `time_s` are gone, whatever was planned."""
        block, rest_s = divmod(time_s, self._setup.block_s)
        self._ledger.catch_up(int(block), int(rest_s / self._setup.slot_s))

    def run(self) -> Generator[Need, Any, None]:
        opening, prior = "", None
        try:
            while True:
                try:
                    found = yield from self._find(opening, prior)
                    prior = yield from self._track(found)
                    yield from self._confirm(found.rx_beam)
                    opening = SEARCH
                except _OutOfStep:
                    opening, prior = "", None
                    self._acknowledged, self._unacknowledged = 0, ""
                    arrival = self._send(RESET)
                    yield self._next_turn([], [])
                    self._ledger.wait_for(arrival)
        except _RunOver:
            yield self._next_turn([], [], last=True)

    def search_once(self) -> Generator[Need, Any, None]:
        """One search, and no tracking."""
        yield from self._find("", None)
        yield self._next_turn([], [], last=True)

    def _find(self, opening: str, prior: Prior | None) -> Generator[Need, Any, Estimate]:
        searching = self._search.receiver(self._setup, prior)
        pilots: Any = None
        self.searches += 1
        while True:
            try:
                step = searching.send(pilots)
            except StopIteration as stop:
                found: Estimate = stop.value
                break
            self.posterior = step.posterior
            if opening + step.bits:
                self._unacknowledged, self._arrival, opening = opening + step.bits, None, ""
            pilots = yield from self._listen(step.rx_beams)
        self.found, self._unacknowledged = found, opening + found.bits
        self._arrival = self._send(self._unacknowledged)
        block = self._outbox[1]
        self._ledger.count_search(block, found.confident)
        self._ledger.settle_searching(block)
        if self._ledger.data_has_begun:  # both ends keep their old beams until the next block
            self._ledger.settle_searching(block + 1)
            if self._arrival == block:
                self._outbox, self._arrival = (self._unacknowledged, block + 1), block + 1
        tx_cos, rx_cos = self._setup.tx.beam_cos(found.tx_beam), self._setup.rx.beam_cos(found.rx_beam)
        self._ledger.pointing = Pointing("search", found.rx_beam, tx_cos, rx_cos)
        self._ledger.settle_searching(block + 1)
        return found

    def _listen(self, rx_beams: Sequence[int]) -> Generator[Need, Any, list[Pilot]]:
        """Measure with `rx_beams`, once the base station has taken the last message."""
        if not rx_beams:
            raise ValueError("a search's Step needs at least one receive beam")
        while True:
            if self._unacknowledged:
                if self._arrival is None:
                    self._arrival = self._send(self._unacknowledged)
                self._ledger.wait_for(self._arrival)
            self._ledger.settle_searching(self._ledger.block)
            pilots = yield from self._measure([Probe(0, beam) for beam in rx_beams], [])
            if pilots:
                return pilots

    def _confirm(self, rx_beam: int) -> Generator[Need, Any, None]:
        """See the last search closed before another is opened."""
        if self._unacknowledged:
            yield from self._listen([rx_beam])

    def _track(self, found: Estimate) -> Generator[Need, Any, Prior | None]:
        answer: Plan | SearchAgain = yield Handover(found, self._ledger.settled)
        self.posterior = None
        while isinstance(answer, Plan):
            if self._ledger.settled in self._setup.arrivals:
                return None
            if self._unacknowledged:
                if self._arrival is None:
                    self._arrival = self._send(self._unacknowledged)
            elif answer.bits:
                self._send(STEER + answer.bits)
            probes, pointings = answer.probes, answer.pointings
            if self._ledger.present > self._ledger.settled:
                probes = [probe for probe in probes if probe.block >= self._ledger.present]
                pointings = self._ledger.in_time(pointings)
            answer = yield Observed((yield from self._measure(probes, pointings)))
        return answer.prior

    def _send(self, bits: str) -> int:
        """Put `bits` in the next request, and return the block in which they are due."""
        self._outbox = (bits, self._ledger.spend_bits(len(bits)))
        return self._outbox[1] + self._setup.feedback_delay_blocks

    def _measure(
        self, probes: Sequence[Probe], pointings: Sequence[Pointing]
    ) -> Generator[Need, Any, list[Pilot]]:
        """One round trip. Pilots from a base station that has missed a search message are left out."""
        if self._ledger.over:
            raise _RunOver
        slots = []
        for probe in probes:
            self._ledger.wait_for(probe.block)
            slot = self._ledger.spend_pilot()
            if slot is None:
                break
            slots.append(slot)
        self._ledger.settle(pointings)
        pilots = yield self._next_turn(slots, [probe.rx_beam for probe in probes[: len(slots)]])
        return [pilot for pilot in pilots if self._in_step(pilot)]

    def _in_step(self, pilot: Pilot) -> bool:
        if self._unacknowledged and pilot.heard == self._acknowledged + 1:
            self._acknowledged, self._unacknowledged = pilot.heard, ""
        if pilot.heard != self._acknowledged:
            raise _OutOfStep
        if self._unacknowledged and self._arrival is not None and pilot.block >= self._arrival:
            self._arrival = None  # lost, so due to be sent again
        return not self._unacknowledged

    def _next_turn(self, slots: list[int], rx_beams: list[int], last: bool = False) -> Turn:
        request = Request(self._turn, *self._outbox, slots, self._announced, self._ledger.settled, last)
        self._turn, self._announced, self._outbox = self._turn + 1, self._ledger.settled, ("", 0)
        return Turn(request, rx_beams)
