"""The EKF tracker as a block."""

from typing import Any

from beamlink.blocks.plumbing import messages
from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.blocks.plumbing.codec import has, unpack
from beamlink.errors import BadMessage
from beamlink.link.methods import Link
from beamlink.link.tracking_session import TrackingSession


class EkfTracker(GuardedBlock):
    """Runs the link's tracker: answers each search result or frame of pilots on `track` with a `plan`."""

    def __init__(self, link: Link) -> None:
        super().__init__("EKF Tracker")
        self._setup = link.setup
        self._session = TrackingSession(link)
        self._turn = 0
        self._plan: Any = None
        self.add_input("track", self.on_track)
        self.add_outputs("plan")

    @guarded
    def on_track(self, message: Any) -> None:
        (turn,) = unpack(message, "turn")
        if turn != self._turn:
            if not (turn == self._turn - 1 and has(message, "attempt")):
                raise BadMessage(f"it belongs to turn {turn}, and this is turn {self._turn}")
            self.publish("plan", self._plan)  # the controller asks again
            return
        answer = self._session.answer(messages.read_news(message, self._setup))
        self._plan, self._turn = messages.write_answer(turn, answer), turn + 1
        self.publish("plan", self._plan)
