"""Runs a tracker's receiver half for the vehicle, in the same loop or in a block of its own."""

from beamlink.errors import BadMessage
from beamlink.link.messages import Handover, Observed, SearchAgain
from beamlink.link.methods import Link
from beamlink.protocol import Plan, Tracking


class TrackingSession:
    def __init__(self, link: Link) -> None:
        setup, tracker = link.frame.tracking_setup, link.tracker
        self._setup, self._tracker, self._block = setup, tracker, 0
        self._receiver = tracker.receiver(setup)
        self._tracking: Tracking | None = None

    def answer(self, news: Handover | Observed) -> Plan | SearchAgain:
        try:
            if isinstance(news, Handover):
                if any(self._block <= arrival < news.block for arrival in self._setup.arrivals):
                    self._receiver = self._tracker.receiver(self._setup)  # nothing is known of a new vehicle
                self._tracking, self._block = self._receiver.track(*news), news.block
                return next(self._tracking)
            if self._tracking is None:
                raise BadMessage("pilots came before a search's result")
            return self._tracking.send(news.pilots)
        except StopIteration as stop:
            self._tracking = None
            return SearchAgain(stop.value)
