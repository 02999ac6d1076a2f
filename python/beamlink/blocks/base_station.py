"""The base station as one hierarchical block."""

from gnuradio import gr

from beamlink.blocks.beamformer import Beamformer
from beamlink.blocks.framer import add_payload
from beamlink.blocks.pilot_source import PilotSource
from beamlink.blocks.tx_controller import TxController
from beamlink.link.methods import Link
from beamlink.pilots.waveform import PILOT_SAMPLES


class BaseStation(gr.hier_block2):
    """TX controller, pilot source and beamformer: `feedback` in; element vectors, `held` and `beam` out.

    With `sample_rate_hz` it has a stream input, and sends that payload between the pilots.
    """

    def __init__(
        self, link: Link, pilot_samples: int = PILOT_SAMPLES, *, sample_rate_hz: float | None = None
    ) -> None:
        inputs = int(sample_rate_hz is not None)
        payload = gr.io_signature(inputs, inputs, gr.sizeof_gr_complex * inputs)
        elements = gr.io_signature(1, 1, gr.sizeof_gr_complex * link.setup.tx.elements)
        gr.hier_block2.__init__(self, "Base Station", payload, elements)
        self.controller, self.source = TxController(link), PilotSource(pilot_samples)
        self.beamformer = Beamformer(link.setup.tx, scheduled=True)
        if sample_rate_hz is not None:
            self.queue = add_payload(self.source, link.setup, sample_rate_hz)
            self.connect(self, self.queue)
        self.connect(self.source, self.beamformer, self)
        self.message_port_register_hier_in("feedback")
        self.msg_connect(self, "feedback", self.controller, "feedback")
        self.msg_connect(self.controller, "beams", self.beamformer, "steer")
        self.msg_connect(self.controller, "slots", self.source, "slots")
        for port in ("held", "beam"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self.controller, port, self, port)
