"""The link on radios as a flowgraph: whole, or one end on each of two hosts."""

import socket
from typing import Any

from gnuradio import gr, zeromq

from beamlink.blocks.feedback_channel import FeedbackChannel
from beamlink.blocks.flowgraph import VehicleGraph
from beamlink.blocks.radio.receiver import RadioReceiver
from beamlink.blocks.radio.transmitter import RadioTransmitter
from beamlink.blocks.tx_controller import TxController
from beamlink.errors import BadInput, RunFailed
from beamlink.radios import Radio
from beamlink.radios.testbed import Testbed

POLL_MS = 50


class _RadioVehicle(VehicleGraph):
    def __init__(self, testbed: Testbed, blocks: int | None, feedback_loss: float) -> None:
        lossy = FeedbackChannel(feedback_loss, testbed.link.setup.seed) if feedback_loss else None
        super().__init__(testbed.link, testbed.truth, blocks, lossy)
        self.receiver = RadioReceiver(testbed)
        self.msg_connect(self.raf_controller, "schedule", self.receiver, "schedule")
        self.msg_connect(self.receiver, "pilots", self.raf_controller, "pilots")


class RadioLink(_RadioVehicle):
    """Both ends on one host, for `blocks` blocks; None goes on for ever."""

    def __init__(self, testbed: Testbed, *, blocks: int | None, feedback_loss: float = 0.0) -> None:
        super().__init__(testbed, blocks, feedback_loss)
        self.add_base_station(testbed.link)
        if testbed.radio.tx:
            self.transmitter = RadioTransmitter(testbed)
            self.msg_connect(self.tx_controller, "schedule", self.transmitter, "schedule")
            self.msg_connect(self.transmitter, "grant", self.receiver, "grant")
        else:
            self.msg_connect(self.tx_controller, "schedule", self.receiver, "grant")


class VehicleLink(_RadioVehicle):
    """The vehicle alone. ZeroMQ's source never ends, so stop the graph once `receiver.ended`."""

    def __init__(self, testbed: Testbed, *, blocks: int | None, feedback_loss: float = 0.0) -> None:
        super().__init__(testbed, blocks, feedback_loss)
        self.downlink, self.uplink = _sockets(testbed.radio, bind=False)
        self.msg_connect(*self.feedback_port, self.uplink, "in")
        self.msg_connect(self.downlink, "out", self.receiver, "grant")
        self.msg_connect(self.receiver, "held", self.scorer, "held")


class BaseStationLink(gr.top_block):
    """The base station alone. It serves one vehicle after another until it is stopped."""

    def __init__(self, testbed: Testbed) -> None:
        gr.top_block.__init__(self, "beamlink")
        self.tx_controller = TxController(testbed.link, remote=True)
        self.transmitter = RadioTransmitter(testbed)
        self.uplink, self.downlink = _sockets(testbed.radio, bind=True)
        self.msg_connect(self.uplink, "out", self.tx_controller, "feedback")
        self.msg_connect(self.tx_controller, "schedule", self.transmitter, "schedule")
        self.msg_connect(self.transmitter, "grant", self.downlink, "in")


def _sockets(radio: Radio, *, bind: bool) -> tuple[Any, Any]:
    """A source and a sink. Publishing never waits, so a message to an absent end is lost and not stale."""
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
