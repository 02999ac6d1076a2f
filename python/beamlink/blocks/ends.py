"""Each end of a simulated link as one hierarchical block."""

from gnuradio import gr

from beamlink.blocks.ekf_tracker import EkfTracker
from beamlink.blocks.pilot_correlator import PilotCorrelator
from beamlink.blocks.pilot_source import PilotSource
from beamlink.blocks.raf_controller import RafController
from beamlink.blocks.steered import Beamformer, Combiner
from beamlink.blocks.tx_controller import TxController
from beamlink.link.config import Link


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


class Vehicle(gr.hier_block2):
    """Combiner, correlator, RAF controller and tracker: element vectors in, the controller's messages out.

    The combined samples are an output that may be left unconnected.
    """

    def __init__(
        self, link: Link, blocks: int | None = None, pilot_samples: int = 8, *, pace: float | None = None
    ) -> None:
        elements = gr.io_signature(1, 1, gr.sizeof_gr_complex * link.setup.rx.elements)
        gr.hier_block2.__init__(self, "Vehicle", elements, gr.io_signature(1, 1, gr.sizeof_gr_complex))
        self.combiner, self.correlator = (
            Combiner(link.setup.rx, scheduled=True),
            PilotCorrelator(pilot_samples),
        )
        self.controller, self.tracker = RafController(link, blocks, pace=pace), EkfTracker(link)
        self.connect(self, self.combiner, self.correlator)
        self.connect(self.combiner, self)
        self.msg_connect(self.correlator, "pilots", self.controller, "pilots")
        self.msg_connect(self.controller, "beams", self.combiner, "steer")
        self.msg_connect(self.controller, "track", self.tracker, "track")
        self.msg_connect(self.tracker, "plan", self.controller, "plan")
        for port in ("feedback", "reports", "posterior"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self.controller, port, self, port)

    def set_pace(self, pace: float | None) -> None:
        self.controller.set_pace(pace)
