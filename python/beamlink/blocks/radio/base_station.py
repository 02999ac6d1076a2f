"""The base station with its radio, on a periodic frame, as a block."""

from contextlib import ExitStack
from typing import Any

from beamlink.blocks.plumbing.base import guarded
from beamlink.blocks.plumbing.beam_changes import BeamChanges
from beamlink.blocks.plumbing.codec import pack, unpack
from beamlink.blocks.radio.devices import check_frame, checked_device
from beamlink.blocks.radio.payload import PayloadSender
from beamlink.blocks.radio.real_time import short_pauses
from beamlink.blocks.radio.usrp.devices import UsrpSink
from beamlink.blocks.radio.worker import RadioBlock
from beamlink.radios.periodic.base_station import FrameSender
from beamlink.radios.periodic.control import Feedback, Status
from beamlink.radios.testbed import Testbed


class RadioBaseStation(RadioBlock):
    """Sends the frame's pilots while a Radio Vehicle keeps in touch on `feedback`, and answers on `status`.

    `beam` gives each change of the data beam. `slots` counts the pilots, and `late_slots` the late ones.
    """

    def __init__(self, testbed: Testbed) -> None:
        super().__init__("Radio Base Station")
        check_frame(testbed, periodic=True)
        self._testbed, self._device = testbed, checked_device(testbed, "tx")
        self._changes = BeamChanges(testbed.link.setup.tx, testbed.link.setup.block_s)
        self._sender: FrameSender | None = None
        self.payload: PayloadSender | None = None
        self.slots = self.late_slots = 0
        self.add_input("feedback", self.on_feedback)
        self.add_outputs("status", "beam")

    @guarded
    def on_feedback(self, message: Any) -> None:
        feedback = Feedback(*unpack(message, *Feedback._fields))
        if sender := self._sender:  # before the radio is open this is dropped, and the vehicle repeats it
            sender.hear(feedback)

    def serve(self, stack: ExitStack) -> None:
        testbed, device = self._testbed, self._device
        beams, frequency_hz = testbed.link.setup.tx.elements, device.frequency_hz or testbed.carrier_hz
        sink = UsrpSink(device, beams, testbed.timing, frequency_hz, self.pacer, bursts=False)
        stack.callback(sink.close)
        stack.enter_context(short_pauses())
        self._sender = sender = FrameSender(testbed, sink, self._tell, self.pacer)
        sender.fill = self.payload.fill if self.payload else None
        try:
            sender.run()
        finally:
            self._sender = None
            self.slots, self.late_slots = self.slots + sender.slots, self.late_slots + sender.late_slots

    def _tell(self, status: Status) -> None:
        fields = {key: value for key, value in status._asdict().items() if value not in ((), [])}
        if self.payload and status.until_s:  # only the sending thread sets until_s, and it owns the payload
            fields |= self.payload.take_grant()
        self.publish("status", pack(fields))
        if status.tx_beams and self.is_connected("beam"):
            for message in self._changes.messages(status.block, status.tx_beams):
                self.publish("beam", message)
