"""The vehicle as one hierarchical block."""

from gnuradio import gr

from beamlink.blocks.combiner import Combiner
from beamlink.blocks.ekf_tracker import EkfTracker
from beamlink.blocks.pilot_correlator import PilotCorrelator
from beamlink.blocks.raf_controller import RafController
from beamlink.link.methods import Link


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
