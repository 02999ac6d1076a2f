"""The link on radios as a flowgraph: whole, or one end on each of two hosts."""

import socket
from typing import Any

from gnuradio import gr, zeromq

from beamlink.blocks.deframer import Deframer
from beamlink.blocks.feedback_channel import FeedbackChannel
from beamlink.blocks.flowgraph import VehicleGraph, check_stream
from beamlink.blocks.radio.base_station import RadioBaseStation
from beamlink.blocks.radio.payload import PayloadRuns, PayloadSender, check_payload
from beamlink.blocks.radio.receiver import RadioReceiver
from beamlink.blocks.radio.recorder import RadioRecorder
from beamlink.blocks.radio.transmitter import RadioTransmitter
from beamlink.blocks.radio.vehicle import RadioVehicle
from beamlink.blocks.scorer import Scorer
from beamlink.blocks.tx_controller import TxController
from beamlink.errors import BadInput, RunFailed
from beamlink.radios import Radio
from beamlink.radios.testbed import Testbed

POLL_MS = 50  # the timeout of the ZeroMQ blocks' sockets


class _RadioVehicle(VehicleGraph):
    """The vehicle's blocks. On a periodic frame `receiver` is the whole vehicle, with no controllers."""

    def __init__(self, testbed: Testbed, blocks: int | None, feedback_loss: float) -> None:
        self.testbed, self._periodic = testbed, testbed.link.setup.profile is not None
        self.receiver: RadioVehicle | RadioReceiver
        if self._periodic:
            gr.top_block.__init__(self, "beamlink")
            self.receiver = RadioVehicle(testbed, blocks, feedback_loss=feedback_loss)
            self.scorer = Scorer(testbed.link, testbed.truth)
            self.feedback_port = self.receiver, "feedback"
            self.msg_connect(self.receiver, "reports", self.scorer, "reports")
            self.msg_connect(self.receiver, "held", self.scorer, "held")
            return
        lossy = FeedbackChannel(feedback_loss, testbed.link.setup.seed) if feedback_loss else None
        super().__init__(testbed.link, testbed.truth, blocks, lossy)
        self.receiver = RadioReceiver(testbed)
        self.msg_connect(self.raf_controller, "schedule", self.receiver, "schedule")
        self.msg_connect(self.receiver, "pilots", self.raf_controller, "pilots")

    def record(self, recorder: RadioRecorder) -> None:
        self.recorder, self.receiver.record = recorder, recorder.add
        self.msg_connect(
            self.receiver if self._periodic else self.raf_controller, "reports", recorder, "reports"
        )
        self.msg_connect(self.receiver, "held", recorder, "held")
        self.msg_connect(
            self.receiver if self._periodic else self.raf_controller, "feedback", recorder, "feedback"
        )

    def _deliver(self, sink: gr.basic_block, sample_rate_hz: float) -> None:
        check_stream("sink", sink, "input")
        check_payload(self.testbed, sample_rate_hz)
        assert isinstance(self.receiver, RadioVehicle)
        self.payload_runs = self.receiver.payload = PayloadRuns()
        self.deframer, self.payload_sink = Deframer(), sink
        self.connect(self.payload_runs, self.deframer, sink)


def _send(graph: Any, testbed: Testbed, source: gr.basic_block, sample_rate_hz: float) -> None:
    check_stream("source", source, "output")
    check_payload(testbed, sample_rate_hz)
    graph.transmitter.payload = PayloadSender(testbed)
    graph.queue, graph.payload_source = graph.transmitter.payload.queue, source
    graph.connect(source, graph.queue)


class RadioLink(_RadioVehicle):
    """Both ends on one host, for `blocks` blocks; None goes on for ever."""

    def __init__(self, testbed: Testbed, *, blocks: int | None, feedback_loss: float = 0.0) -> None:
        super().__init__(testbed, blocks, feedback_loss)
        self.transmitter: RadioBaseStation | RadioTransmitter
        if self._periodic:
            self.transmitter = RadioBaseStation(testbed)
            self.msg_connect(self.receiver, "feedback", self.transmitter, "feedback")
            self.msg_connect(self.transmitter, "status", self.receiver, "status")
            return
        self.add_base_station(testbed.link)
        if testbed.radio.tx:
            self.transmitter = RadioTransmitter(testbed)
            self.msg_connect(self.tx_controller, "schedule", self.transmitter, "schedule")
            self.msg_connect(self.transmitter, "grant", self.receiver, "grant")
        else:
            self.msg_connect(self.tx_controller, "schedule", self.receiver, "grant")

    def carry(self, source: gr.basic_block, sink: gr.basic_block, *, sample_rate_hz: float) -> None:
        """As `SimulatedLink.carry`, on a periodic frame. Stop the graph once `receiver.ended`."""
        _send(self, self.testbed, source, sample_rate_hz)
        self._deliver(sink, sample_rate_hz)


class VehicleLink(_RadioVehicle):
    """The vehicle alone. ZeroMQ's source never ends, so stop the graph once `receiver.ended`."""

    def __init__(self, testbed: Testbed, *, blocks: int | None, feedback_loss: float = 0.0) -> None:
        super().__init__(testbed, blocks, feedback_loss)
        self.downlink, self.uplink = _sockets(testbed.radio, bind=False)
        self.msg_connect(*self.feedback_port, self.uplink, "in")
        self.msg_connect(self.downlink, "out", self.receiver, "status" if self._periodic else "grant")
        if not self._periodic:
            self.msg_connect(self.receiver, "held", self.scorer, "held")

    def carry(self, sink: gr.basic_block, *, sample_rate_hz: float) -> None:
        """Give `sink` the base station's payload."""
        self._deliver(sink, sample_rate_hz)


class BaseStationLink(gr.top_block):
    """The base station alone. It serves one vehicle after another until it is stopped."""

    def __init__(self, testbed: Testbed) -> None:
        gr.top_block.__init__(self, "beamlink")
        self.testbed, periodic = testbed, testbed.link.setup.profile
        self.transmitter = RadioBaseStation(testbed) if periodic else RadioTransmitter(testbed)
        self.uplink, self.downlink = _sockets(testbed.radio, bind=True)
        self.msg_connect(self.transmitter, "status" if periodic else "grant", self.downlink, "in")
        if periodic:
            self.msg_connect(self.uplink, "out", self.transmitter, "feedback")
        else:
            self.tx_controller = TxController(testbed.link, remote=True)
            self.msg_connect(self.uplink, "out", self.tx_controller, "feedback")
            self.msg_connect(self.tx_controller, "schedule", self.transmitter, "schedule")

    def carry(self, source: gr.basic_block, *, sample_rate_hz: float) -> None:
        """Send the complex samples of `source` between the pilots."""
        _send(self, self.testbed, source, sample_rate_hz)


def _sockets(radio: Radio, *, bind: bool) -> tuple[Any, Any]:
    """A ZeroMQ source and sink. The sink never waits, so a message to an absent end is lost, not queued."""
    if radio.tx is None:
        raise BadInput("two hosts need a base station's radio; set radio.tx")
    try:
        host = socket.gethostbyname(radio.host)
    except (OSError, UnicodeError) as error:
        raise BadInput(f"radio.host {radio.host!r} is not a known host; give its IPv4 address") from error
    feedback, grants = (f"tcp://{host}:{radio.port + step}" for step in (0, 1))
    incoming, outgoing = (feedback, grants) if bind else (grants, feedback)
    try:
        return zeromq.sub_msg_source(incoming, POLL_MS, bind), zeromq.pub_msg_sink(outgoing, POLL_MS, bind)
    except RuntimeError as error:
        raise RunFailed(
            f"cannot use {feedback} and {grants}: {error}; change radio.host or radio.port"
        ) from error
