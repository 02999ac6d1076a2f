"""The base station's radio as a block."""

from contextlib import ExitStack
from typing import Any

from beamlink.blocks.plumbing.base import guarded
from beamlink.blocks.plumbing.codec import pack
from beamlink.blocks.radio.devices import checked_device, open_transmitter
from beamlink.blocks.radio.messages import read_schedule, write_grant
from beamlink.blocks.radio.worker import RadioBlock
from beamlink.radios.sending import Sender
from beamlink.radios.testbed import Testbed


class RadioTransmitter(RadioBlock):
    """Sends the pilots of each `schedule`. `grant` tells its clock, their times, and which were late."""

    def __init__(self, testbed: Testbed) -> None:
        super().__init__("Radio Transmitter")
        checked_device(testbed, "tx")
        self._testbed = testbed
        self.slots = self.late_slots = 0
        self.add_input("schedule", self.on_schedule)
        self.add_outputs("grant")

    @guarded
    def on_schedule(self, message: Any) -> None:
        self.enqueue(read_schedule(message, self._testbed.link.setup.tx))

    def serve(self, stack: ExitStack) -> None:
        testbed = self._testbed
        assert testbed.tx is not None
        sender = Sender(
            open_transmitter(testbed, self.pacer, stack), testbed.tx, testbed.link.setup, testbed.timing
        )
        while True:
            schedule = self.next_schedule()
            if schedule.last:
                self.publish("grant", pack(schedule._asdict()))
            if not schedule.slots or self.is_behind:  # the vehicle has given that turn up
                sender.hold(schedule)
                continue
            for sent_s in sender.readings(schedule, self.pacer):
                self.publish("grant", pack({"sent_s": sent_s}))
            grant = sender.plan(schedule)
            self.publish("grant", write_grant(schedule, grant))
            late = sender.send(schedule, grant)
            self.publish("grant", pack({"turn": schedule.turn, "late_slots": late}))
            self.slots, self.late_slots = self.slots + len(schedule.slots), self.late_slots + len(late)
