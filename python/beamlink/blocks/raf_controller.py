"""The RAF controller: the vehicle's state machine as a block."""

import secrets
from typing import Any

from beamlink.blocks.plumbing import messages
from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.blocks.plumbing.batch import Batch
from beamlink.blocks.plumbing.codec import has, pack, unpack
from beamlink.blocks.plumbing.playback import Playback
from beamlink.blocks.plumbing.schedule import write_schedule
from beamlink.blocks.plumbing.throttle import Throttle
from beamlink.errors import BadMessage, check_integer
from beamlink.link.messages import Reception, Report, Turn
from beamlink.link.methods import Link
from beamlink.link.tracking_session import TrackingSession
from beamlink.link.vehicle import VehicleEnd


class RafController(GuardedBlock):
    """Runs the link's search, and leads the link for `blocks` blocks; None goes on for ever.

    It takes `pilots`, steers the combiner (`beams`), sends `feedback`, and accounts for each block on
    `reports`. Between searches it sends `track` to the tracker block and follows its `plan`. With nothing
    on `track` it runs the link's tracker itself. A radio takes `schedule` in place of `beams`.
    `posterior` shows a search's progress. `pace` holds the link to this multiple of real time.
    """

    def __init__(self, link: Link, blocks: int | None = None, *, pace: float | None = None) -> None:
        super().__init__("RAF Controller")
        if blocks is not None:
            check_integer("blocks", blocks, 1)
        self.set_pace(pace)
        self._setup = link.setup
        self._vehicle = VehicleEnd(link, blocks)
        self._needs = self._vehicle.run()
        self._own_tracker = TrackingSession(link)
        self._awaited: tuple[str, int] | None = None  # the port and the turn that may come next
        self._consultations = 0
        self._reports: Batch[Report] = Batch(link.setup.block_s)
        self._session = secrets.randbits(31)  # tells a remote base station a restart from a repeat
        self._playback = Playback(link.setup, blocks)
        self._begun = self._on_radio = False
        self._time_s = 0.0  # a radio's, at its last pilots
        self.add_input("pilots", self.on_pilots)
        self.add_input("plan", self.on_plan)
        self.add_outputs("beams", "feedback", "track", "reports", "schedule", "posterior")

    def set_pace(self, pace: float | None) -> None:
        self._throttle = None if pace is None else Throttle(pace)

    def start(self) -> bool:
        super().start()
        if not self._begun:  # start() comes again after every lock() and unlock()
            self._begun = True
            self._begin()
        return True

    @guarded
    def _begin(self) -> None:
        self._on_radio = self.is_connected("schedule")
        self._advance(None)

    @guarded
    def on_pilots(self, message: Any) -> None:
        if has(message, "playback"):
            for port, recorded in self._playback.take(message):
                self.publish(port, recorded)
            return
        self._check_awaited("pilots", message)
        pilots = messages.read_pilots(message, self._setup)
        if self._on_radio and has(message, "time_s"):
            (self._time_s,) = unpack(message, "time_s")
            self._vehicle.air.catch_up(self._time_s)
        self._advance(Reception(pilots))

    @guarded
    def on_plan(self, message: Any) -> None:
        self._check_awaited("plan", message)
        self._advance(messages.read_answer(message, self._setup))

    def _check_awaited(self, port: str, message: Any) -> None:
        if self._awaited is None or self._awaited[0] != port:
            raise BadMessage(f"nothing is awaited on {port} now")
        messages.check_turn(message, self._awaited[1])

    def _advance(self, answer: Any) -> None:
        """Run the vehicle until it has to wait for another block."""
        self._awaited = None
        while self._awaited is None:
            try:
                need = self._needs.send(answer)
            except BadMessage as error:  # from inside a search, whose generator cannot go on
                raise RuntimeError(error) from error
            if self._vehicle.posterior and self.is_connected("posterior"):
                heat = self._vehicle.posterior()
                self.publish("posterior", messages.write_posterior(self._vehicle.searches, heat))
            if isinstance(need, Turn):
                self._take_turn(need)
                if need.request.last:
                    return
                answer = Reception([])
            elif self.is_connected("track"):
                self._awaited, self._consultations = ("plan", self._consultations), self._consultations + 1
                self.publish("track", messages.write_news(self._awaited[1], need))
            else:
                answer = self._own_tracker.answer(need)

    def _take_turn(self, turn: Turn) -> None:
        request = turn.request
        reports = self._vehicle.take_reports()
        if throttle := self._throttle:
            throttle.wait(len(reports) * self._setup.block_s)
        if request.slots:
            self._awaited = ("pilots", request.turn)
            self.publish("beams", pack({"slots": request.slots, "beams": turn.rx_beams}))
        feedback = messages.write_request(request)
        if self._on_radio:
            held_beams = [report.rx_beam for report in reports]
            self.publish("schedule", write_schedule(request, turn.rx_beams, held_beams, self._time_s))
            feedback = pack({"time_s": self._time_s, "session": self._session}, feedback)
        if due := self._reports.add(reports, request.last):
            self.publish("reports", messages.write_reports(due))
        self.publish("feedback", feedback)
