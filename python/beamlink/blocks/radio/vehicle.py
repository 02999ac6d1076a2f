"""The vehicle with its radio, on a periodic frame, as a block."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from beamlink.blocks.plumbing import messages
from beamlink.blocks.plumbing.base import guarded
from beamlink.blocks.plumbing.beam_changes import BeamChanges
from beamlink.blocks.plumbing.codec import has, optional, pack, unpack
from beamlink.blocks.radio.devices import check_frame, checked_device, open_usrp_source
from beamlink.blocks.radio.payload import PayloadRuns
from beamlink.blocks.radio.real_time import short_pauses
from beamlink.blocks.radio.worker import RadioBlock
from beamlink.errors import check_integer
from beamlink.link.feedback_loss import FeedbackLoss
from beamlink.link.messages import Report
from beamlink.pilots import Samples
from beamlink.protocol import Pilot
from beamlink.radios.periodic.control import Feedback, Status
from beamlink.radios.periodic.listener import FrameListener
from beamlink.radios.periodic.vehicle import FrameVehicle
from beamlink.radios.testbed import Testbed


class RadioVehicle(RadioBlock):
    """Runs the link's search and tracker on the radio's clock for `blocks` blocks; None goes on for ever.

    It talks with a Radio Base Station over `feedback` and `status`. `reports` and `held` give a scorer the
    beams that both ends really held, `beam` each change of the data beam, and `posterior` a search's state.
    """

    def __init__(self, testbed: Testbed, blocks: int | None = None, *, feedback_loss: float = 0.0) -> None:
        super().__init__("Radio Vehicle")
        check_frame(testbed, periodic=True)
        checked_device(testbed, "rx")
        if blocks is not None:
            check_integer("blocks", blocks, 1)
        self._testbed, self._setup = testbed, testbed.link.setup
        self._changes = BeamChanges(self._setup.rx, self._setup.block_s)
        loss = FeedbackLoss(feedback_loss, self._setup.seed)
        self.listener = FrameVehicle(testbed, blocks, loss, self, self.pacer)
        self.payload: PayloadRuns | None = None
        self.add_input("status", self.on_status)
        self.add_outputs("feedback", "reports", "held", "beam", "posterior")

    @property
    def lost_turns(self) -> int:
        return self.listener.lost_turns

    @guarded
    def on_status(self, message: Any) -> None:
        rest = (optional(message, key, default) for key, default in Status._field_defaults.items())
        status = Status(*unpack(message, "session", "sent_s", "until_s"), *rest)
        messages.check_beams(self._setup.tx, status.tx_beams)
        self.listener.contact.hear(status)
        if self.payload and status.session == self.listener.contact.session and has(message, "data_starts"):
            self.payload.grant(message)

    def serve(self, stack: ExitStack) -> None:
        testbed, vehicle = self._testbed, self.listener
        stream, usrp = open_usrp_source(testbed, self.pacer, stack)
        array = usrp.front_end(self._setup.rx.elements, stream.now, self.pacer)
        stream.now()  # waits for the first samples
        stack.enter_context(short_pauses())
        listener = FrameListener(array, stream, testbed.rx, vehicle.layout, vehicle.estimator)
        if self.payload:
            self.payload.listener = listener
            stack.callback(self.payload.cut)
        vehicle.run(listener, self._on_start)
        self.end()

    def _on_start(self, epoch_s: float) -> None:
        self.note_start()
        if self._testbed.emulator:
            self._testbed.emulator.start(epoch_s)

    def send(self, feedback: Feedback) -> None:
        self.publish("feedback", pack(feedback._asdict()))

    def heard(self, pilots: Sequence[tuple[int, Samples, Pilot]]) -> None:
        self.record(pilots)

    def settled(self, reports: Sequence[Report]) -> None:
        if reports and self.is_connected("beam"):
            for message in self._changes.messages(reports[0].block, [each.rx_beam for each in reports]):
                self.publish("beam", message)
        if (end := self.listener.end).posterior and self.is_connected("posterior"):
            self.publish("posterior", messages.write_posterior(end.searches, end.posterior()))

    def report(self, reports: Sequence[Report], tx_beams: Sequence[int]) -> None:
        self.publish("reports", messages.write_reports(reports))
        self.publish("held", pack({"block": reports[0].block, "tx_beams": tx_beams}))
