"""The vehicle's radio as a block."""

import logging
import threading
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from typing import Any, TypeVar

import numpy as np

from beamlink.blocks.plumbing.base import guarded
from beamlink.blocks.plumbing.codec import has, pack, unpack
from beamlink.blocks.plumbing.messages import write_pilots
from beamlink.blocks.radio.devices import check_frame, checked_device, open_receiver
from beamlink.blocks.radio.messages import read_grant, read_schedule
from beamlink.blocks.radio.taps import feed
from beamlink.blocks.radio.worker import MAX_WAITING, POLL_S, RadioBlock
from beamlink.errors import BadMessage
from beamlink.radios import Beam, host_time
from beamlink.radios.calibrating import calibrate
from beamlink.radios.clock import RemoteClock, Stopped
from beamlink.radios.coherent import CoherentReceiver
from beamlink.radios.listening import Listener
from beamlink.radios.settings import FLOWGRAPH
from beamlink.radios.stream import SampleStream
from beamlink.radios.testbed import Testbed
from beamlink.radios.turns import Grant, Schedule

REPLY_S = 0.5  # with no grant in this time, the base station is taken to be away, and the turn is lost

_log = logging.getLogger("beamlink")
T = TypeVar("T")


class RadioReceiver(RadioBlock):
    """Steers the vehicle's array through each `schedule`, and publishes what it hears as `pilots`.

    `grant` says what the base station sends, and when. The stream inputs are for devices whose samples come
    from the flowgraph. `held` repeats the base station's data beams, for a scorer on this host. With a
    coherent receiver, `steer` gives the data beam's weights, for a combiner. The block ends with the last
    turn.
    """

    def __init__(self, testbed: Testbed) -> None:
        self._testbed, self._setup, self._device = testbed, testbed.link.setup, checked_device(testbed, "rx")
        check_frame(testbed, periodic=False)
        channels = (
            self._setup.rx.elements
            if self._device.device == "streams"
            else int(self._device.samples == FLOWGRAPH)
        )
        super().__init__("Radio Receiver", [np.complex64] * channels)
        self._streams = SampleStream(channels, testbed.timing, self.pacer, "the source") if channels else None
        self._base_station = RemoteClock()
        self._news = threading.Condition()
        self._grants: dict[int, tuple[Schedule, Grant | None]] = {}
        self._late_slots: dict[int, Collection[int]] = {}
        self._tx_beam = self._setup.tx.beam_towards(0.0)
        self._answered, self._started_s = True, 0.0
        self.listener: Listener | None = None
        self.lost_turns = 0
        testbed.receiver_is_open.clear()
        self.add_input("schedule", self.on_schedule)
        self.add_input("grant", self.on_grant)
        self.add_outputs("pilots", "held", "steer")

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        assert self._streams is not None
        feed(self, input_items, self._streams)
        return 0

    @guarded
    def on_schedule(self, message: Any) -> None:
        self.enqueue(read_schedule(message, self._setup.rx))

    @guarded
    def on_grant(self, message: Any) -> None:
        if has(message, "sent_s"):
            self._base_station.observe(*unpack(message, "sent_s"))
            if not has(message, "turn"):
                return
        (turn,) = unpack(message, "turn")
        with self._news:
            if len(self._grants) + len(self._late_slots) > MAX_WAITING:
                raise BadMessage("it answers no schedule")
            if has(message, "late_slots"):
                self._late_slots[turn] = set(unpack(message, "late_slots")[0])
            else:
                self._grants[turn] = read_grant(message, self._setup.tx)
            self._news.notify()

    def serve(self, stack: ExitStack) -> None:
        testbed = self._testbed
        receiver = open_receiver(testbed, self.pacer, stack, self._steer, self._streams)
        listener = Listener(receiver, testbed.rx, self._setup, testbed.timing, testbed.radio.signal)
        if self._device.calibrate_deg is not None and not self._started_s:
            testbed.rx.calibration = calibrate(listener.powers, testbed.rx, self._device.calibrate_deg)
        elif isinstance(receiver, CoherentReceiver) and not (self._device.calibration or self._started_s):
            _log.warning(
                "the receiver is not calibrated, so its angles are wrong unless its channels are in phase; "
                "set calibrate_deg, or give a calibration"
            )
        receiver.now()  # waits for the first samples
        testbed.receiver_is_open.set()
        self.note_start()
        self._started_s = self._started_s or host_time.now()  # link time runs on through lock() and unlock()
        listener.start(host_time.now() - self._started_s)
        if testbed.emulator:
            testbed.emulator.start(self._started_s)
        self.listener, listener.base_station = listener, self._base_station
        while not (schedule := self.next_schedule()).last:
            try:
                self._take_turn(listener, schedule)
            except Stopped:
                self.enqueue(schedule)  # the turn is taken again when the flowgraph is unlocked
                raise
        self._publish_held(schedule, None)
        # Ending stops the scorer, so first let the base station account for the last blocks too.
        self._await(self._grants, schedule.turn, testbed.timing.timeout_s if self._answered else REPLY_S)
        self.end()

    def _take_turn(self, listener: Listener, own: Schedule) -> None:
        if not own.slots:
            listener.hold(own)
            self._publish_held(own, None)
            return
        other, grant = self._await(self._grants, own.turn) or (None, None)
        pilots = []
        if other and other.slots == own.slots:

            def unsent() -> Collection[int]:
                late = self._await(self._late_slots, own.turn) if grant else ()
                return own.slots if late is None else late

            pilots = listener.listen(own, other, grant, unsent)
            self.record(listener.heard)
        else:
            other = None
            self.lost_turns += 1
            listener.hold(own)
        if self._answered != bool(other):
            self._answered = bool(other)
            _log.warning("the base station answers" if other else "the base station does not answer; waiting")
        self._publish_held(own, other)
        self.publish("pilots", pack({"time_s": listener.elapsed_s()}, write_pilots(own.turn, pilots)))

    def _await(self, arrived: dict[int, T], turn: int, limit_s: float = REPLY_S) -> T | None:
        deadline_s = host_time.now() + limit_s
        with self._news:
            while turn not in arrived and host_time.now() < deadline_s:
                self.pacer.sleep(0)
                self._news.wait(POLL_S)
            found = arrived.get(turn)
            arrived.clear()
        return found

    def _publish_held(self, own: Schedule, other: Schedule | None) -> None:
        """Publish the base station's data beams. If it has not reported them, assume its last known beam."""
        told = other.held_beams if other and len(other.held_beams) == len(own.held_beams) else None
        if beams := told or [self._tx_beam] * len(own.held_beams):
            self._tx_beam = beams[-1]
            self.publish("held", pack({"block": own.block, "tx_beams": beams}))

    def _steer(self, beam: Beam) -> None:
        self.publish("steer", pack({"weights": beam.weights.conj() / beam.gain}))
