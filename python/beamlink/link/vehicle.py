"""The vehicle's state machine, on any frame. It knows its measurements and the schedule, and no more."""

from collections.abc import Callable, Generator
from typing import Any

from beamlink.link.accounts import Accounts
from beamlink.link.frame import OutOfStep, RunOver, Turns
from beamlink.link.messages import SEARCH, Handover, Observed, Report, SearchAgain, Turn
from beamlink.link.methods import Link
from beamlink.protocol import Estimate, HeatMap, Plan, Pointing, Prior
from beamlink.protocol.records import maker

Need = Turn | Handover | Observed
_make_observed = maker(Observed)


class VehicleEnd:
    """Searches, hands over to a tracker, and searches again when the tracker asks.

    `run` yields what it needs. A `Turn` is answered with its `Reception`; a `Handover` or an `Observed` with
    the tracker's `Plan` or `SearchAgain`.
    """

    def __init__(self, link: Link, blocks: int | None = None) -> None:
        self._link = link
        self.accounts = Accounts(link.setup, blocks)
        self.air = link.frame.vehicle_side(link.search, link.tracker, self.accounts)
        self.found: Estimate | None = None
        self.searches = 0
        self.posterior: Callable[[], HeatMap] | None = None
        """The search's, until a tracker takes over."""

    def take_reports(self) -> list[Report]:
        reports, self.accounts.reports = self.accounts.reports, []
        return reports

    def run(self) -> Generator[Need, Any, None]:
        opening, prior, in_step = "", None, True
        try:
            while True:
                try:
                    if not in_step:
                        yield from self.air.restart()
                        in_step = True
                    found = yield from self.find(opening, prior)
                    prior = yield from self._track(found)
                    yield from self.air.end_tracking()
                    opening = SEARCH
                except OutOfStep:
                    opening, prior, in_step = "", None, False
        except RunOver:
            yield self.air.last_turn()

    def find(self, opening: str = "", prior: Prior | None = None) -> Turns[Estimate]:
        """One search. `opening` goes before its first message."""
        setup = self._link.setup
        searching = self._link.search.receiver(setup, prior)
        pilots: Any = None
        self.searches += 1
        while True:
            try:
                step = searching.send(pilots)
            except StopIteration as stop:
                found: Estimate = stop.value
                break
            if not len(step.rx_beams):
                raise ValueError("a search's Step needs at least one receive beam")
            self.posterior = step.posterior
            pilots = yield from self.air.listen(opening + step.bits, step.rx_beams)
            opening = ""
        self.found = found
        tx_cos, rx_cos = setup.tx.beam_cos(found.tx_beam), setup.rx.beam_cos(found.rx_beam)
        pointing = Pointing("search", found.rx_beam, tx_cos, rx_cos)
        yield from self.air.close_search(opening + found.bits, pointing, found.confident)
        return found

    def _track(self, found: Estimate) -> Generator[Need, Any, Prior | None]:
        self.air.start_tracking()
        arrivals = self._link.frame.tracking_setup.arrivals
        answer: Plan | SearchAgain = yield Handover(found, self.air.tracking_block)
        self.posterior = None
        while isinstance(answer, Plan):
            if self.air.tracking_block in arrivals:
                return None
            answer = yield _make_observed([(yield from self.air.follow(answer))])
        return answer.prior
