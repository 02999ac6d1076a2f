"""The base station as one hierarchical block."""

from gnuradio import gr

from beamlink.blocks.beamformer import Beamformer
from beamlink.blocks.pilot_source import PilotSource
from beamlink.blocks.tx_controller import TxController
from beamlink.link.methods import Link


class BaseStation(gr.hier_block2):
    """TX controller, pilot source and beamformer: `feedback` in, element vectors and `held` out."""

    def __init__(self, link: Link, pilot_samples: int = 8) -> None:
        elements = gr.io_signature(1, 1, gr.sizeof_gr_complex * link.setup.tx.elements)
        gr.hier_block2.__init__(self, "Base Station", gr.io_signature(0, 0, 0), elements)
        self.controller, self.source = TxController(link), PilotSource(pilot_samples)
        self.beamformer = Beamformer(link.setup.tx, scheduled=True)
        self.message_port_register_hier_in("feedback")
        self.message_port_register_hier_out("held")
        self.connect(self.source, self.beamformer, self)
        self.msg_connect(self, "feedback", self.controller, "feedback")
        self.msg_connect(self.controller, "beams", self.beamformer, "steer")
        self.msg_connect(self.controller, "slots", self.source, "slots")
        self.msg_connect(self.controller, "held", self, "held")
