"""Both ends of a link in a plain loop, with no scheduler."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from beamlink.link.base_station import BaseStation
from beamlink.link.feedback_loss import FeedbackLoss
from beamlink.link.messages import Report, Turn
from beamlink.link.methods import Link
from beamlink.link.tracking_session import TrackingSession
from beamlink.link.vehicle import Vehicle
from beamlink.protocol import Pilot

Sounder = Callable[[Sequence[int], Sequence[int], Sequence[float]], Sequence[complex]]
"""Measures pilots, given their transmit beams, receive beams and times. The noise has unit power."""


class Loop:
    def __init__(
        self,
        link: Link,
        sounder: Sounder,
        *,
        blocks: int | None = None,
        feedback: FeedbackLoss | None = None,
    ) -> None:
        setup, search, tracker = link.setup, link.search, link.tracker
        self.vehicle = Vehicle(setup, search, blocks)
        self._base_station = BaseStation(setup, search, tracker)
        self._session = TrackingSession(setup, tracker)
        self._setup, self._sounder, self._feedback = setup, sounder, feedback or FeedbackLoss()
        self._data_beams: deque[int] = deque()

    def blocks(self, *, search_only: bool = False) -> Iterator[tuple[Report, int]]:
        """Each block's report as it ends, with the beam that the base station really held."""
        needs = self.vehicle.search_once() if search_only else self.vehicle.run()
        answer: Any = None
        while True:
            try:
                need = needs.send(answer)
            except StopIteration:
                return
            if isinstance(need, Turn):
                answer = self._take_turn(need)
                for report in self.vehicle.take_reports():
                    yield report, self._data_beams.popleft()
            else:
                answer = self._session.answer(need)

    def _take_turn(self, turn: Turn) -> list[Pilot]:
        setup, slots = self._setup, turn.request.slots
        sent = self._base_station.serve(self._feedback.carry(turn.request))
        self._data_beams += sent.data_beams
        if not slots:
            return []
        times = [setup.slot_time_s(slot) for slot in slots]
        blocks = [slot // setup.slots_per_block for slot in slots]
        measured = self._sounder(sent.tx_beams, turn.rx_beams, times)
        return list(map(Pilot, blocks, times, sent.tx_beams, turn.rx_beams, measured, sent.heard))
