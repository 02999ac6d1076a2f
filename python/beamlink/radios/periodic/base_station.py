"""The base station on a periodic frame in real time: one transmission, kept `lead_s` ahead of its radio."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from beamlink.link.periodic.base_station import PeriodicBaseStation
from beamlink.link.periodic.occasions import TICK_S, step_at
from beamlink.pilots import Samples
from beamlink.radios import host_time
from beamlink.radios.clock import Pacer
from beamlink.radios.periodic.control import CALL_S, Feedback, Status
from beamlink.radios.periodic.layout import Layout
from beamlink.radios.testbed import Testbed
from beamlink.radios.usrp.gpio import GpioArray
from beamlink.radios.waveforms import AMPLITUDE, SEQUENCES

STEP_S = 2e-3  # the frame is handed to the radio in multiples of this
FILL = 1.5  # once the radio has only the lead left to send, it is filled up to this many leads ahead
PACKET_SAMPLES = 2048  # the most samples in a USRP's packet
CLOCK_S = 1.0  # between readings of the radio's clock
IDLE_S = 0.05  # with no vehicle, the sender checks this often whether it has been stopped

# On a busy host the lead grows after each late step, and then decays to the scenario's `lead_s`.
LEAD_GROWTH = 1.2  # the factor for each late step
LEAD_DECAY_S = 0.25  # the time constant of the decay
MOST_LEAD_S = 0.04


class Sink(Protocol):
    array: GpioArray

    def now(self) -> float: ...

    def read_clock(self) -> None: ...

    def transmit(self, time_s: float, samples: Samples) -> int: ...

    def is_taken(self, place: int, deadline_s: float) -> bool: ...


class Session:
    """One vehicle's frame. It starts in a search."""

    def __init__(self, number: int, schedule: PeriodicBaseStation, time_s: float, epoch_s: float) -> None:
        self.number, self.schedule, self.epoch_s = number, schedule, epoch_s
        self.step = max(0, math.ceil(time_s / STEP_S))
        self.block = schedule.start_at(self.until_s)
        """The next block whose data beam is to be reported to the vehicle."""
        self.heard_s = host_time.now()
        self.next_sample = self.data_from = 0
        self.free_s = -math.inf  # the end of the last pilot

    @property
    def until_s(self) -> float:
        """The link's time up to which the frame has been handed to the radio."""
        return self.step * STEP_S


class FrameSender:
    """Transmits the frame for as long as a vehicle keeps in touch. Another thread calls `hear`.

    If it is set, `fill(first, out)` may put payload in `out`, whose first sample is the frame's sample
    `first`.
    """

    def __init__(self, testbed: Testbed, sink: Sink, tell: Callable[[Status], None], pacer: Pacer) -> None:
        assert testbed.tx is not None
        self._link, self._timing, self._sink, self._tell, self._pacer = (
            testbed.link,
            testbed.timing,
            sink,
            tell,
            pacer,
        )
        self._layout = layout = Layout(testbed.link, testbed.timing)
        self._beams = [testbed.tx.beam(beam) for beam in range(testbed.tx.array.beam_count)]
        self._pilots = [AMPLITUDE * layout.waveform.samples(slot) for slot in range(SEQUENCES)]
        self._lock, self._called = threading.Lock(), threading.Event()
        self._session: Session | None = None
        self._planned = self._held = testbed.tx.array.beam_towards(0.0)
        self._untold: list[int] = []
        self._told_s = self._read_s = -math.inf
        self._lead_s = testbed.timing.lead_s
        self.fill: Callable[[int, Samples], None] | None = None
        self.slots = self.late_slots = 0

    def hear(self, feedback: Feedback) -> None:
        with self._lock:
            session, frame = self._session, self._layout.frame
            if feedback.opens and not (session and session.number == feedback.session):
                schedule = frame.base_station_side(self._link.search, self._link.tracker)
                epoch_s = self._sink.now() - feedback.time_s
                self._session = session = Session(feedback.session, schedule, feedback.time_s, epoch_s)
                self._untold = []
                self._called.set()
            if session is None or session.number != feedback.session:
                return
            session.heard_s, answered = host_time.now(), [feedback.occasion] * bool(feedback.bits)
            in_time = frame.effect_s(feedback.occasion) >= session.until_s - TICK_S
            if feedback.bits and in_time:
                session.schedule.receive(feedback.occasion, feedback.bits)
            if feedback.last:
                self._session = None
        if feedback.opens or answered:
            status = self._status(session, 0.0)
            self._tell(
                status._replace(acked_occasions=answered)
                if in_time
                else status._replace(missed_occasions=answered)
            )

    def run(self) -> None:
        """Serve vehicles until the pacer is stopped."""
        while True:
            session = self._session
            if session and host_time.now() < session.heard_s + self._timing.timeout_s:
                self._pacer.sleep(session.epoch_s + session.until_s - self._lead_s - self._sink.now())
                self._step(session)
            else:
                self._pacer.sleep(0)
                if self._called.wait(IDLE_S):
                    # The stream's first samples are slow to get through, so start it with silence.
                    self._sink.transmit(self._sink.now() + self._lead_s, np.zeros(1, np.complex64))
                self._called.clear()
            if host_time.now() > self._read_s + CLOCK_S:
                self._read_s = host_time.now()
                self._sink.read_clock()

    def _step(self, session: Session) -> None:
        with self._lock:
            if session is not self._session:
                return
            start_s, now_s = session.until_s, self._sink.now() - session.epoch_s
            session.step = max(session.step + 1, step_at(now_s + FILL * self._lead_s, STEP_S))
            pilots = list(iter(lambda: session.schedule.next_pilot(session.until_s), None))
            data_beams, session.schedule.data_beams = session.schedule.data_beams, []
            session.schedule.acked_occasions.clear()
        now_s, block_s = self._sink.now() - session.epoch_s, self._link.setup.block_s
        blocks = list(enumerate(data_beams, session.block + len(self._untold)))
        # After a stall, skip what is past, and what could no longer reach the radio in time.
        from_s = start_s if now_s < start_s else min(now_s + self._lead_s / 2, session.until_s)
        slots = [slot for slot, _ in pilots if self._layout.frame.slot_time_s(slot) > from_s - TICK_S]
        place = self._send_samples(session, from_s, slots)
        if slots and not self._sink.is_taken(place, session.epoch_s + from_s):
            taken = self._sink.is_taken(place, session.epoch_s + from_s + STEP_S)
            # The radio throws away each packet that began before it had them.
            packet_s = PACKET_SAMPLES / self._layout.rate_hz
            from_s = self._sink.now() - session.epoch_s + packet_s if taken else session.until_s
        skipped = sum(self._layout.frame.slot_time_s(slot) < from_s - TICK_S for slot, _ in pilots)
        changes = [(block * block_s, beam) for block, beam in blocks]
        late = self._queue_beams(session, from_s, pilots[skipped:], changes)
        late = [slot for slot, _ in pilots[:skipped]] + late
        grown_s = (
            min(self._lead_s * LEAD_GROWTH + max(0.0, now_s - start_s) / 2, MOST_LEAD_S)
            if late or from_s > start_s
            else self._lead_s
        )
        self._lead_s = max(
            grown_s * math.exp((start_s - session.until_s) / LEAD_DECAY_S), self._timing.lead_s
        )
        for block, beam in blocks:  # a change that comes late leaves the old beam in force
            self._held = beam if block >= step_at(now_s, block_s) else self._held
            self._untold.append(self._held)
        self.slots, self.late_slots = self.slots + len(pilots), self.late_slots + len(late)
        if pilots or host_time.now() > self._told_s + CALL_S:
            told, self._untold, self._told_s = self._untold, [], host_time.now()
            self._tell(
                self._status(session, session.until_s)._replace(
                    late_slots=late, block=session.block, tx_beams=told
                )
            )
            session.block += len(told)

    def _status(self, session: Session, until_s: float) -> Status:
        return Status(
            session.number,
            self._sink.now() - session.epoch_s,
            until_s,
            max(self._lead_s, FILL * self._lead_s - STEP_S),
        )

    def _send_samples(self, session: Session, start_s: float, slots: Sequence[int]) -> int:
        """Send the pilots, with payload or silence between them. Returns their place in the sink's stream."""
        layout, starts = self._layout, list(map(self._layout.pilot_start, slots))
        first = max(session.next_sample, layout.sample_at(start_s))
        end = max(
            [first + 1, layout.sample_at(session.until_s), *(start + layout.length for start in starts[-1:])]
        )
        samples, session.next_sample = np.zeros(end - first, np.complex64), end
        for slot, start in zip(slots, starts, strict=True):
            self._fill(session, samples, first, start - layout.guard)
            if start >= first:
                samples[start - first : start - first + layout.length] = self._pilots[slot % SEQUENCES]
            session.data_from = start + layout.sample_at(layout.slot_s)  # a guard into the next slot
        self._fill(session, samples, first, end)
        return self._sink.transmit((layout.sample_at(session.epoch_s) + first) / layout.rate_hz, samples)

    def _fill(self, session: Session, samples: Samples, first: int, end: int) -> None:
        if self.fill and (start := max(first, session.data_from)) < end:
            self.fill(start, samples[start - first : end - first])

    def _queue_beams(
        self,
        session: Session,
        start_s: float,
        pilots: Sequence[tuple[int, int]],
        blocks: list[tuple[float, int]],
    ) -> list[int]:
        """Queue each pilot's beam, and the data beam between pilots. Returns the slots that were late."""
        array, late, epoch_s = self._sink.array, [], session.epoch_s
        timed = [(self._layout.frame.slot_time_s(slot), slot, beam) for slot, beam in pilots]
        for time_s, slot, beam in [*timed, (session.until_s, None, 0)]:
            free_s = max(session.free_s, start_s)
            while free_s < time_s - TICK_S or (slot is None and blocks):
                while blocks and blocks[0][0] <= free_s + TICK_S:
                    self._planned = blocks.pop(0)[1]
                if free_s < time_s - TICK_S:
                    array.schedule(self._beams[self._planned], epoch_s + free_s)
                free_s = blocks[0][0] if blocks else math.inf
            if slot is not None:
                session.free_s = time_s + self._layout.slot_s
                if array.is_past(epoch_s + time_s) or not array.schedule(self._beams[beam], epoch_s + time_s):
                    late.append(slot)
        return late
