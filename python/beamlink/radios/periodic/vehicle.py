"""The vehicle on a periodic frame in real time. What comes too late is dropped, and nothing waits for it."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Protocol

from beamlink.link.feedback_loss import FeedbackLoss
from beamlink.link.messages import Reception, Report, Request, Turn
from beamlink.link.periodic.vehicle import PeriodicVehicle
from beamlink.link.tracking_session import TrackingSession
from beamlink.link.vehicle import Need, VehicleEnd
from beamlink.pilots import Samples
from beamlink.protocol import Pilot
from beamlink.radios import host_time
from beamlink.radios.clock import Pacer
from beamlink.radios.health import Health
from beamlink.radios.interfaces import Fault, Heard
from beamlink.radios.periodic.control import ALIVE_S, REPLY_S, Contact, Feedback
from beamlink.radios.periodic.layout import Layout
from beamlink.radios.periodic.listener import FrameListener
from beamlink.radios.periodic.synchroniser import Synchroniser
from beamlink.radios.testbed import Testbed

NETWORK_S = 1e-3  # the time allowed for a message to reach the base station
START_S = 0.02  # the link's time 0 comes this long, plus the lead, after the first contact
REPORT_S = 0.03  # blocks are reported in batches this long
KEPT_ACKS = 64  # acknowledgements are kept, since a message may take effect some turns after it was sent

# A sweep with holes may miss the path, and so mislead the search. A turn of more than `SWEEP_SLOTS` that has
# under `WHOLE_SWEEP` of its pilots is therefore taken again, up to `MOST_REPEATS` times in a row.
SWEEP_SLOTS, WHOLE_SWEEP, MOST_REPEATS = 32, 0.9, 2


class Outputs(Protocol):
    def send(self, feedback: Feedback) -> None: ...

    def heard(self, pilots: Sequence[tuple[int, Samples, Pilot]]) -> None:
        """Called with the slot, the samples and the measurement of each pilot."""

    def settled(self, reports: Sequence[Report]) -> None:
        """Called with blocks as soon as their data beams are chosen."""

    def report(self, reports: Sequence[Report], tx_beams: Sequence[int]) -> None:
        """Called with blocks once they are past, with the beams that both ends really held."""


class FrameVehicle:
    def __init__(
        self, testbed: Testbed, blocks: int | None, loss: FeedbackLoss, out: Outputs, pacer: Pacer
    ) -> None:
        link = testbed.link
        self._setup, self._loss, self._out, self._pacer = link.setup, loss, out, pacer
        self.layout = Layout(link, testbed.timing)
        self.estimator, self.health = Synchroniser(self.layout), Health(testbed.rx)
        self._lead_s = testbed.timing.lead_s
        self.contact = Contact(out.send, pacer, self._lead_s + START_S)
        self.end, self._tracking = VehicleEnd(link, blocks), TrackingSession(link)
        assert isinstance(self.end.air, PeriodicVehicle)
        self.end.air.earliest_s = lambda: self.contact.now() + self._notice_s
        self.end.air.on_pilots = self._note
        self._samples: dict[float, tuple[int, Samples]] = {}  # this turn's slots and samples, by their times
        self._faults: list[Fault] = []
        self._needs = self.end.run()
        self._need: Need | None = None
        # A method's first step may be slow, so a spare copy takes it before the clock starts.
        next(VehicleEnd(link).run())
        self._reports: deque[Report] = deque()
        self._acked: deque[int] = deque(maxlen=KEPT_ACKS)
        self._sessions, self._was_locked = 1, False
        self._tx_beam = link.setup.tx.beam_towards(0.0)
        self.lost_turns = self._repeats = 0
        self.first_beam_s: float | None = None

    @property
    def _notice_s(self) -> float:
        """How long before it is to take effect a decision must be made."""
        return max(self._lead_s, self.contact.lead_s) + NETWORK_S

    def run(self, listener: FrameListener, on_start: Callable[[float], None]) -> None:
        """Run until the last block. `on_start` is called with the host's time at the link's time 0."""
        contact = self.contact
        contact.hang_up()  # a flowgraph that was locked has opened its radios anew
        contact.open()
        listener.assume_time(contact.now())
        listener.hold(self.end.accounts.pointing.rx_beam, contact.now())
        on_start(host_time.now() - contact.now())
        if self._need is None:
            self._find_frame(listener)
            self._need = next(self._needs)
        while not (isinstance(self._need, Turn) and self._need.request.last):
            need = self._need
            answer = (
                self._take_turn(need, listener) if isinstance(need, Turn) else self._tracking.answer(need)
            )
            if self.first_beam_s is None and not isinstance(need, Turn):
                self.first_beam_s = self.end.air.elapsed_s
            self._need = self._needs.send(answer)
        self._settle(listener)
        self._sleep_until(self._need.request.until_s)
        if self._reports:
            contact.await_block(self._reports[-1].block)
        self._report(listener, len(self._reports))
        contact.close()

    def _take_turn(self, turn: Turn, listener: FrameListener) -> Reception:
        request, contact, sync = turn.request, self.contact, self.estimator
        contact.keep_up()
        if not contact.is_open or contact.sessions != self._sessions:
            return self._pass_turn(request, listener)
        sent = bool(self._loss.carry(request).bits)
        if sent:
            contact.tell(request.occasion, request.bits)
        self._settle(listener)
        pilots, restarts = [], False
        if request.slots and sync.is_locked(contact.now()) and listener.agrees_with(contact.now()):
            pilots = self._listen(request.slots, turn.rx_beams, listener)
        elif request.slots:
            # A base station that is tracking sends too few pilots to find its frame by.
            restarts, self._was_locked = self._was_locked, False
            listener.assume_time(contact.now())
            if not restarts:
                self._find_frame(listener)
        self._sleep_until(request.until_s - self.layout.frame.cycle_s - self._notice_s)
        if sent and contact.is_acknowledged(request.occasion):
            self._acked.append(request.occasion)
        return Reception(pilots, list(self._acked), restarts)

    def _find_frame(self, listener: FrameListener) -> None:
        sweep_s = (self._setup.tx.beam_count + 1) * self.layout.frame.timing.pilot_spacing_s
        self._was_locked = listener.find_frame(sweep_s)

    def _pass_turn(self, request: Request, listener: FrameListener) -> Reception:
        """Give up a turn because the base station is away, or has started a new session."""
        self.lost_turns += 1
        self._settle(listener)
        restarts = self.contact.is_open
        if restarts:
            self._sessions, self._was_locked = self.contact.sessions, False
            listener.assume_time(self.contact.now())
        else:
            self._sleep_until(request.until_s)
        return Reception([], [], restarts)

    def _listen(self, slots: Sequence[int], beams: Sequence[int], listener: FrameListener) -> list[Pilot]:
        frame, on_time = self.layout.frame, listener.queue(slots, beams)
        self._sleep_until(frame.slot_time_s(slots[-1]) - ALIVE_S)
        results = listener.measure(slots)
        unsent = self.contact.unsent(slots, frame.slot_time_s(slots[-1]))
        pilots = []
        for slot, beam, punctual, result in zip(slots, beams, on_time, results, strict=True):
            if punctual and slot not in unsent and isinstance(result, Heard):
                # The transmit beam is left at 0, for `PeriodicVehicle` to fill in from its schedule.
                pilots.append(Pilot(frame.block_of(slot), frame.slot_time_s(slot), 0, beam, result.y))
                self._samples[pilots[-1].time_s] = slot, result.samples
            else:
                self._faults.append(result if isinstance(result, Fault) and punctual else Fault.LATE)
        # Returning no pilots makes the search take the sweep again.
        has_holes = len(slots) > SWEEP_SLOTS and len(pilots) < WHOLE_SWEEP * len(slots)
        self._repeats = self._repeats + 1 if has_holes and self._repeats < MOST_REPEATS else 0
        if self._repeats:
            self._faults += [Fault.LATE] * len(pilots)
            return []
        return pilots

    def _note(self, pilots: Sequence[Pilot]) -> None:
        if pilots or self._faults:
            self.health.note(pilots, self._faults)
            self._out.heard([(*self._samples[pilot.time_s], pilot) for pilot in pilots])
        self._samples, self._faults = {}, []

    def _settle(self, listener: FrameListener) -> None:
        block_s, reports = self._setup.block_s, self.end.take_reports()
        for report in reports:
            listener.hold(report.rx_beam, report.block * block_s)
        self._reports += reports
        self._out.settled(reports)
        past_s, known = self.contact.now(), self.contact.tx_beams
        if self._reports and self._reports[0].block * block_s < past_s - REPORT_S:
            ready = 0
            for report in self._reports:
                if report.block * block_s > past_s - (0 if report.block in known else REPLY_S):
                    break
                ready += 1
            self._report(listener, ready)

    def _report(self, listener: FrameListener, count: int) -> None:
        """Report `count` blocks. If the base station has not given its beam, assume its last known one."""
        reports, tx_beams = [], []
        for report in (self._reports.popleft() for _ in range(count)):
            reports.append(report._replace(rx_beam=listener.data_beam_at(report.block * self._setup.block_s)))
            self._tx_beam = self.contact.tx_beams.pop(report.block, self._tx_beam)
            tx_beams.append(self._tx_beam)
        if reports:
            self._out.report(reports, tx_beams)

    def _sleep_until(self, time_s: float) -> None:
        while (left_s := time_s - self.contact.now()) > 0:
            self._pacer.sleep(min(left_s, ALIVE_S))
            self.contact.keep_up()
