"""The base station's radio as a block."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np

from beamlink.blocks.plumbing.base import WORK_DONE, guarded
from beamlink.blocks.plumbing.codec import pack
from beamlink.blocks.radio.devices import check_frame, checked_device, open_transmitter
from beamlink.blocks.radio.messages import read_schedule, write_grant
from beamlink.blocks.radio.worker import POLL_S, RadioBlock
from beamlink.radios.sending import Sender
from beamlink.radios.settings import FLOWGRAPH
from beamlink.radios.testbed import Testbed
from beamlink.radios.waveforms import AMPLITUDE, PERIOD, one_period


class RadioTransmitter(RadioBlock):
    """Sends the pilots of each `schedule`.

    `grant` gives the radio's clock, the pilots' times, and afterwards which pilots were late. If the array's
    `samples` setting is "flowgraph", the stream output is the signal to send.
    """

    def __init__(self, testbed: Testbed) -> None:
        check_frame(testbed, periodic=False)
        streams = checked_device(testbed, "tx").samples == FLOWGRAPH
        super().__init__("Radio Transmitter", outputs=[np.complex64] * streams)
        self._period, self._is_open = AMPLITUDE * one_period(testbed.radio.signal), False
        self._testbed = testbed
        self.slots = self.late_slots = 0
        self.add_input("schedule", self.on_schedule)
        self.add_outputs("grant")

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        if self.gateway.finished():
            return WORK_DONE
        out, first = output_items[0], self.gateway.nitems_written(0)
        out[:] = self._period.take(first % PERIOD + np.arange(len(out)), mode="wrap") * self._is_open
        return len(out)

    @guarded
    def on_schedule(self, message: Any) -> None:
        self.enqueue(read_schedule(message, self._testbed.link.setup.tx))

    def serve(self, stack: ExitStack) -> None:
        testbed = self._testbed
        assert testbed.tx is not None
        while not testbed.receiver_is_open.wait(POLL_S):
            self.pacer.sleep(0)
        sender = Sender(
            open_transmitter(testbed, self.pacer, stack), testbed.tx, testbed.link.setup, testbed.timing
        )
        self._is_open = True
        stack.callback(setattr, self, "_is_open", False)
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
