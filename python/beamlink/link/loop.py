"""Both ends of a link in a plain loop, with no scheduler."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from beamlink.link.feedback_loss import FeedbackLoss
from beamlink.link.messages import Reception, Report, Turn
from beamlink.link.methods import Link
from beamlink.link.tracking_session import TrackingSession
from beamlink.link.vehicle import VehicleEnd
from beamlink.protocol import Estimate
from beamlink.protocol.records import make_pilot, maker

Sounder = Callable[[Sequence[int], Sequence[int], Sequence[float]], Sequence[complex]]
"""Measures pilots, given their transmit beams, receive beams and times. The noise has unit power."""

_make_reception = maker(Reception)


class Loop:
    def __init__(
        self,
        link: Link,
        sounder: Sounder,
        *,
        blocks: int | None = None,
        feedback: FeedbackLoss | None = None,
    ) -> None:
        self.vehicle = VehicleEnd(link, blocks)
        self._base_station = link.frame.base_station_side(link.search, link.tracker)
        self._session = TrackingSession(link)
        self._frame, self._sounder, self._feedback = link.frame, sounder, feedback or FeedbackLoss()
        self._data_beams: deque[int] = deque()

    def blocks(self) -> Iterator[tuple[Report, int]]:
        """Each block's report as it ends, with the beam that the base station really held."""
        needs, reports, data_beams = self.vehicle.run(), deque[Report](), self._data_beams
        answer: Any = None
        while True:
            try:
                need = needs.send(answer)
            except StopIteration:
                return
            if not isinstance(need, Turn):
                answer = self._session.answer(need)
                continue
            reports += self.vehicle.take_reports()
            answer = self._take_turn(need)
            while reports and data_beams:
                yield reports.popleft(), data_beams.popleft()

    def search(self) -> Estimate:
        """One search, and no tracking."""
        turns = self.vehicle.find()
        answer: Any = None
        while True:
            try:
                turn = turns.send(answer)
            except StopIteration as stop:
                found: Estimate = stop.value
                return found
            answer = self._take_turn(turn)

    def _take_turn(self, turn: Turn) -> Reception:
        request, rx_beams = turn
        served = self._base_station.serve(self._feedback.carry(request))
        slots, tx_beams, acks, _, data_beams, acked_occasions = served
        self._data_beams += data_beams
        if not slots:
            return Reception([], acked_occasions)
        if len(slots) < len(rx_beams):
            rx_beams = list(map(dict(zip(request.slots, rx_beams, strict=True)).__getitem__, slots))
        blocks, times_s = self._frame.times_of(slots)
        measured = self._sounder(tx_beams, rx_beams, times_s)
        pilots = list(map(make_pilot, zip(blocks, times_s, tx_beams, rx_beams, measured, acks, strict=True)))
        return _make_reception((pilots, acked_occasions, False))
