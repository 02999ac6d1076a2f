"""The vehicle as one hierarchical block."""

from gnuradio import gr

from beamlink.blocks.combiner import Combiner
from beamlink.blocks.deframer import Deframer
from beamlink.blocks.ekf_tracker import EkfTracker
from beamlink.blocks.pilot_correlator import PilotCorrelator
from beamlink.blocks.raf_controller import RafController
from beamlink.link.methods import Link
from beamlink.pilots.waveform import PILOT_SAMPLES


class Vehicle(gr.hier_block2):
    """Combiner, correlator, RAF controller and tracker: element vectors in, the controller's messages out.

    The combined samples are an output that may be left unconnected. With `payload`, a second output has the
    samples that the base station was given.
    """

    def __init__(
        self,
        link: Link,
        blocks: int | None = None,
        pilot_samples: int = PILOT_SAMPLES,
        *,
        pace: float | None = None,
        payload: bool = False,
    ) -> None:
        elements = gr.io_signature(1, 1, gr.sizeof_gr_complex * link.setup.rx.elements)
        outputs = gr.io_signature(1 + payload, 1 + payload, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "Vehicle", elements, outputs)
        self.combiner, self.correlator = (
            Combiner(link.setup.rx, scheduled=True),
            PilotCorrelator(pilot_samples),
        )
        self.controller, self.tracker = (
            RafController(link, blocks, pace=pace, payload=payload),
            EkfTracker(link),
        )
        if payload:
            self.deframer = Deframer()
            self.connect(self.combiner, self.deframer, (self, 1))
        self.connect(self, self.combiner, self.correlator)
        self.connect(self.combiner, self)
        self.msg_connect(self.correlator, "pilots", self.controller, "pilots")
        self.msg_connect(self.controller, "beams", self.combiner, "steer")
        self.msg_connect(self.controller, "track", self.tracker, "track")
        self.msg_connect(self.tracker, "plan", self.controller, "plan")
        for port in ("feedback", "reports", "posterior", "beam"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self.controller, port, self, port)

    def set_pace(self, pace: float | None) -> None:
        self.controller.set_pace(pace)
