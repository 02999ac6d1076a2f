"""The EKF tracker as a block."""

from typing import Any

from beamlink.blocks.plumbing import messages
from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.link.methods import Link
from beamlink.link.tracking_session import TrackingSession


class EkfTracker(GuardedBlock):
    """Runs the link's tracker: answers each search result or frame of pilots on `track` with a `plan`."""

    def __init__(self, link: Link) -> None:
        super().__init__("EKF Tracker")
        self._setup = link.setup
        self._session = TrackingSession(link)
        self._turn = 0
        self.add_input("track", self.on_track)
        self.add_outputs("plan")

    @guarded
    def on_track(self, message: Any) -> None:
        messages.check_turn(message, self._turn)
        answer = self._session.answer(messages.read_news(message, self._setup))
        self.publish("plan", messages.write_answer(self._turn, answer))
        self._turn += 1
