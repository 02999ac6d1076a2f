"""The RAF controller: the vehicle's state machine as a block."""

import secrets
import threading
from collections import deque
from collections.abc import Sequence
from typing import Any

from beamlink.blocks.pilot_correlator import PilotCorrelator, why_no_pilots
from beamlink.blocks.plumbing import messages
from beamlink.blocks.plumbing.base import GuardedBlock, guarded, running
from beamlink.blocks.plumbing.batch import Batch
from beamlink.blocks.plumbing.beam_changes import BeamChanges
from beamlink.blocks.plumbing.codec import Values, has, optional, unpack
from beamlink.blocks.plumbing.own_measurements import OwnMeasurements
from beamlink.blocks.plumbing.padding import Padding
from beamlink.blocks.plumbing.playback import Playback
from beamlink.blocks.plumbing.schedule import write_schedule
from beamlink.blocks.plumbing.throttle import Throttle
from beamlink.blocks.plumbing.watchdog import Watchdog
from beamlink.errors import BadMessage, RunFailed, check_integer, check_number
from beamlink.link.messages import Handover, Observed, Reception, Report, Turn
from beamlink.link.methods import Link
from beamlink.link.tracking_session import TrackingSession
from beamlink.link.vehicle import VehicleEnd

TIMEOUT_S = 6.0  # of silence before the run fails; long enough for a busy host to answer
LAST_ATTEMPTS = 3  # repeats of the last request, after which the block ends by itself
NO_PLAN = "no plan answers what is sent on track; connect an EKF Tracker to both ports, or to neither"


class RafController(GuardedBlock):
    """Runs the link's search, and the vehicle's side of the frame, for `blocks` blocks; None is for ever.

    It takes `pilots`, steers the combiner (`beams`), sends `feedback`, accounts for each block on `reports`,
    and gives each change of data beam on `beam`. Between searches it sends `track` to the tracker block and
    follows its `plan`; with nothing on `track` it runs the tracker itself. A radio takes `schedule` in place
    of `beams`. With `own_measurements` it asks on `probe` for one `measurement` at a time, and needs no base
    station. `posterior` shows a search's progress. `pace` holds the link to this multiple of real time.

    What goes unanswered is asked again, and after `timeout_s` of silence the flowgraph ends with the cause.
    `payload` keeps a framer's data in step with the link.
    """

    def __init__(
        self,
        link: Link,
        blocks: int | None = None,
        *,
        pace: float | None = None,
        payload: bool = False,
        timeout_s: float = TIMEOUT_S,
        own_measurements: bool = False,
    ) -> None:
        super().__init__("RAF Controller")
        if blocks is not None:
            check_integer("blocks", blocks, 1)
        check_number("timeout_s", timeout_s, 0, strict=True)
        self.set_pace(pace)
        self.payload, self.timeout_s = payload, timeout_s
        self._setup = link.setup
        self._vehicle = VehicleEnd(link, blocks)
        self._needs = self._vehicle.run()
        self._own_tracker = TrackingSession(link)
        self._own_measurements = OwnMeasurements(link) if own_measurements else None
        self._playback, self._padding = Playback(link.setup, blocks), Padding()
        self._reports: Batch[Report] = Batch(link.setup.block_s)
        self._changes = BeamChanges(link.setup.rx, link.setup.block_s)
        self._lock = threading.RLock()  # the watchdog has a thread of its own
        self._watchdog = Watchdog(
            self._on_silence, lambda: sum(each.slots for each in running(PilotCorrelator))
        )
        self._awaited: tuple[str, int] | None = None  # the port and the turn that may come next
        self._asked: Turn | Handover | Observed | None = None
        self._settled: Sequence[Report] = ()  # the blocks that the last turn ended
        self._repeated: deque[tuple[str, int]] = deque(maxlen=64)  # these may be answered more than once
        self._consultations = self._attempts = 0
        self._session = secrets.randbits(31)  # lets a remote base station tell a restart from a repeat
        self._begun = self._on_radio = False
        self._time_s = 0.0  # a radio's clock at its last pilots
        self.add_input("pilots", self.on_pilots)
        self.add_input("plan", self.on_plan)
        self.add_input("measurement", self.on_measurement)
        self.add_outputs("beams", urgent=False)
        self.add_outputs("feedback", "track", "reports", "schedule", "posterior", "beam", "probe")

    def set_pace(self, pace: float | None) -> None:
        self._throttle = None if pace is None else Throttle(pace)

    def start(self) -> bool:
        super().start()
        if not self._begun:  # start() comes again after every lock() and unlock()
            self._begun = True
            self._begin()
        if not (self._on_radio or self._own_measurements):
            self._watchdog.start()
        return True

    def stop(self) -> bool:
        self._watchdog.stop()
        return super().stop()

    @guarded
    def _begin(self) -> None:
        self._on_radio = self.is_connected("schedule")
        self._advance(None)

    @guarded
    def on_pilots(self, message: Any) -> None:
        with self._lock:
            if has(message, "playback"):
                self._play_back(message)
            elif self._is_awaited("pilots", message):
                self._take_pilots(message)

    @guarded
    def on_plan(self, message: Any) -> None:
        with self._lock:
            if self._is_awaited("plan", message):
                self._advance(messages.read_answer(message, self._setup))

    @guarded
    def on_measurement(self, message: Any) -> None:
        if not (own := self._own_measurements):
            raise BadMessage("this controller takes pilots; make it with own_measurements=True")
        own.take(message)
        if probe := own.probe():
            self.publish("probe", probe)
        else:
            self._vehicle.air.catch_up(own.time_s)
            self._advance(own.reception())

    def _is_awaited(self, port: str, message: Any) -> bool:
        (turn,) = unpack(message, "turn")
        if (port, turn) == self._awaited:
            return True
        if (port, turn) in self._repeated:
            return False
        if self._awaited is None or self._awaited[0] != port:
            raise BadMessage(f"nothing is awaited on {port} now")
        raise BadMessage(f"it belongs to turn {turn}, and this is turn {self._awaited[1]}")

    def _take_pilots(self, message: Any) -> None:
        pilots = messages.read_pilots(message, self._setup)
        if self._padding.loopback and has(message, "guard_samples"):
            self._padding.measured(*unpack(message, "guard_samples", "padding_samples"))
            self._ask_again()
            return
        if self._repeated and has(message, "guard_samples"):
            return  # a repeated request has brought the same spacing again
        if self._on_radio and has(message, "time_s"):
            (self._time_s,) = unpack(message, "time_s")
            self._vehicle.air.catch_up(self._time_s)
        self._padding.answered(measure_again=has(message, "loopback"))
        self._advance(
            Reception(pilots, optional(message, "acked_occasions", ()) if self._setup.profile else ())
        )

    def _play_back(self, message: Any) -> None:
        answers = list(self._playback.take(message))
        self._asked = None
        for port, recorded in answers:
            self.publish(port, recorded)

    def _advance(self, answer: Any) -> None:
        """Run the vehicle until it has to wait for another block."""
        self._awaited = None
        while self._awaited is None:
            try:
                self._asked = need = self._needs.send(answer)
            except StopIteration:  # the payload's last blocks have come through
                assert isinstance(self._asked, Turn)
                self._finish(self._asked)
                return
            except BadMessage as error:  # from inside a search, whose generator cannot go on
                raise RuntimeError(error) from error
            if self._vehicle.posterior and self.is_connected("posterior"):
                heat = self._vehicle.posterior()
                self.publish("posterior", messages.write_posterior(self._vehicle.searches, heat))
            if isinstance(need, Turn):
                answer = self._take_turn(need)
                if need.request.last:
                    break
            elif self.is_connected("track"):
                self._awaited, self._consultations = ("plan", self._consultations), self._consultations + 1
                self.publish("track", messages.write_news(self._awaited[1], need))
            else:
                answer = self._own_tracker.answer(need)
        self._watchdog.reset()

    def _take_turn(self, turn: Turn) -> Reception:
        """Send the turn's messages. Returns its answer if no other block has to give one."""
        request = turn.request
        self._settled = reports = self._vehicle.take_reports()
        if throttle := self._throttle:
            throttle.wait(len(reports) * self._setup.block_s)
        if reports and self.is_connected("beam"):
            for change in self._changes.messages(reports[0].block, (report.rx_beam for report in reports)):
                self.publish("beam", change)
        if due := self._reports.add(reports, request.last):
            self.publish("reports", messages.write_reports(due))
        if own := self._own_measurements:
            return self._ask_user(own, turn)
        if request.slots or self.payload or (self._setup.profile and not request.last):
            self._awaited = ("pilots", request.turn)
        self._request(turn)
        return Reception([])

    def _ask_user(self, own: OwnMeasurements, turn: Turn) -> Reception:
        own.start(turn)
        self.publish("feedback", messages.write_request(turn.request))
        if probe := own.probe():
            self._awaited = ("measurement", turn.request.turn)
            self.publish("probe", probe)
        elif turn.request.last:
            self.end()
        return own.reception()

    def _request(self, turn: Turn, attempt: int = 0) -> None:
        request, reports = turn.request, self._settled
        if request.slots:
            self.publish("beams", {"slots": request.slots, "beams": turn.rx_beams})
        feedback = messages.write_request(request)
        if self._awaited:
            feedback["last"] = False
        if self._on_radio:
            held_beams = [report.rx_beam for report in reports]
            self.publish("schedule", write_schedule(request, turn.rx_beams, held_beams, self._time_s))
            feedback |= {"time_s": self._time_s, "session": self._session}
        elif stream := self._stream_needs(attempt):
            feedback["stream"] = stream
        self.publish("feedback", feedback)

    def _stream_needs(self, attempt: int) -> Values:
        """What the source and the simulated channel need to know. The base station passes it on unread."""
        padding = self._padding
        needs: Values = {
            "attempt": attempt,
            "loopback": padding.loopback and bool(self._awaited),
            "guard_samples": padding.guard_samples,
            "padding_samples": padding.samples,
        }
        if self.payload and (reports := self._settled):
            beams, overheads = zip(*((report.rx_beam, report.overhead) for report in reports), strict=True)
            return needs | {"block": reports[0].block, "rx_beams": beams, "overheads": overheads}
        return needs if self.payload or any(needs.values()) else {}

    def _finish(self, last: Turn) -> None:
        request = last.request
        self._asked = Turn(
            request._replace(turn=request.turn + 1, bits="", settle_from=request.settle_to), []
        )
        self._settled = ()
        self._request(self._asked)
        self._watchdog.reset()

    @guarded
    def _on_silence(self, attempt: int, silent_s: float) -> None:
        if not (running(PilotCorrelator) and self._lock.acquire(blocking=False)):
            self._watchdog.reset()  # the vehicle is busy, or its pilots are the user's to time
            return
        try:
            self._answer_silence(attempt, silent_s)
        finally:
            self._lock.release()

    def _answer_silence(self, attempt: int, silent_s: float) -> None:
        if self.ended or self._asked is None:
            return
        if self._awaited is None and attempt > LAST_ATTEMPTS:  # a socket does not pass the end of a stream on
            self.end()
            self.end_publishers()
            return
        awaits_pilots = self._awaited and isinstance(self._asked, Turn)
        sink_may_be_slow = self.payload and not self._padding.loopback
        if silent_s > self.timeout_s and not sink_may_be_slow:
            raise RunFailed(why_no_pilots(silent_s) if awaits_pilots else NO_PLAN)
        if awaits_pilots:
            self._padding.unanswered(attempt)
        self._ask_again()

    def _ask_again(self) -> None:
        self._attempts += 1
        if self._awaited and self._awaited not in self._repeated:
            self._repeated.append(self._awaited)
        if isinstance(self._asked, Turn):
            self._request(self._asked, self._attempts)
        elif self._asked and self._awaited:
            news = messages.write_news(self._awaited[1], self._asked)
            self.publish("track", news | {"attempt": self._attempts})
