"""The link as a flowgraph, and running a flowgraph to its end."""

import os
import threading
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from beamlink.blocks.beamformer import Beamformer
from beamlink.blocks.combiner import Combiner
from beamlink.blocks.deframer import Deframer
from beamlink.blocks.ekf_tracker import EkfTracker
from beamlink.blocks.feedback_channel import FeedbackChannel
from beamlink.blocks.framer import add_payload
from beamlink.blocks.pilot_correlator import PilotCorrelator
from beamlink.blocks.pilot_source import PilotSource
from beamlink.blocks.plumbing.base import GuardedBlock, describe
from beamlink.blocks.plumbing.topology import remember_graph
from beamlink.blocks.raf_controller import RafController
from beamlink.blocks.recorder import Recorder
from beamlink.blocks.replay_source import ReplaySource
from beamlink.blocks.scorer import Scorer
from beamlink.blocks.tx_controller import TxController
from beamlink.blocks.v2i_channel import V2IChannel
from beamlink.channels import Channel
from beamlink.channels.wideband import WidebandChannel
from beamlink.errors import BadInput, RunFailed
from beamlink.files.recording import Recording
from beamlink.link.methods import Link
from beamlink.pilots.waveform import PILOT_SAMPLES
from beamlink.scoring import Truth

POLL_S = 0.05  # between looks for a failed block, or a reason to stop


class VehicleGraph(gr.top_block):
    """The vehicle's controllers, and a scorer. A subclass brings them pilots, and takes their feedback.

    Blocks are held as attributes: an unreferenced Python block crashes.
    """

    def __init__(
        self, link: Link, truth: Truth | None, blocks: int | None, feedback: FeedbackChannel | None
    ) -> None:
        gr.top_block.__init__(self, "beamlink")
        remember_graph(self)
        self.raf_controller = RafController(link, blocks)
        self.tracker = EkfTracker(link)
        self.scorer = Scorer(link, truth)
        self.msg_connect(self.raf_controller, "track", self.tracker, "track")
        self.msg_connect(self.tracker, "plan", self.raf_controller, "plan")
        self.msg_connect(self.raf_controller, "reports", self.scorer, "reports")
        self.feedback_port: tuple[GuardedBlock, str] = self.raf_controller, "feedback"
        if feedback:
            self.msg_connect(*self.feedback_port, feedback, "in")
            self.feedback, self.feedback_port = feedback, (feedback, "out")

    def add_base_station(self, link: Link) -> None:
        self.tx_controller = TxController(link)
        self.msg_connect(*self.feedback_port, self.tx_controller, "feedback")
        self.msg_connect(self.tx_controller, "held", self.scorer, "held")


class LinkGraph(VehicleGraph):
    """The control loop, to which a subclass adds a front end that turns granted slots into tagged samples."""

    def __init__(
        self,
        link: Link,
        truth: Truth | None,
        blocks: int | None,
        pilot_samples: int,
        feedback_loss: float,
        feedback_blocked: Callable[[int], bool] | None = None,
    ) -> None:
        lossy = None
        if feedback_loss or feedback_blocked:
            lossy = FeedbackChannel(feedback_loss, link.setup.seed, blocked=feedback_blocked)
        super().__init__(link, truth, blocks, lossy)
        self.add_base_station(link)
        self.correlator = PilotCorrelator(pilot_samples)
        self.msg_connect(self.correlator, "pilots", self.raf_controller, "pilots")

    def receive_from(self, block: gr.basic_block) -> None:
        self._received = block
        self.connect(block, self.correlator)

    def record(self, recorder: Recorder) -> None:
        self.recorder = recorder
        self.connect(self._received, recorder)
        self.msg_connect(self.raf_controller, "reports", recorder, "reports")
        self.msg_connect(self.raf_controller, "feedback", recorder, "feedback")
        self.msg_connect(self.tx_controller, "held", recorder, "held")


class SimulatedLink(LinkGraph):
    """The whole closed loop on `channel`, for `blocks` blocks; None goes on for ever."""

    def __init__(
        self,
        link: Link,
        channel: Channel,
        *,
        blocks: int | None,
        pilot_samples: int = PILOT_SAMPLES,
        feedback_loss: float = 0.0,
        feedback_blocked: Callable[[int], bool] | None = None,
    ) -> None:
        super().__init__(link, channel, blocks, pilot_samples, feedback_loss, feedback_blocked)
        self._setup, self._model = link.setup, channel
        self.source = PilotSource(pilot_samples)
        self.beamformer = Beamformer(link.setup.tx, scheduled=True)
        self.channel = V2IChannel(channel)
        self.combiner = Combiner(link.setup.rx, scheduled=True)
        self.connect(self.source, self.beamformer, self.channel, self.combiner)
        self.receive_from(self.combiner)
        self.msg_connect(self.raf_controller, "beams", self.combiner, "steer")
        self.msg_connect(self.tx_controller, "beams", self.beamformer, "steer")
        self.msg_connect(self.tx_controller, "slots", self.source, "slots")

    def carry(self, source: gr.basic_block, sink: gr.basic_block, *, sample_rate_hz: float) -> None:
        """Send the complex samples of `source` over the data beams to `sink`, in the time between pilots."""
        check_stream("source", source, "output")
        check_stream("sink", sink, "input")
        if self.source.payload:
            raise BadInput("this link carries a payload already; combine the streams before it")
        WidebandChannel(self._model)  # refuses a channel that cannot carry one
        self.queue, self.deframer = add_payload(self.source, self._setup, sample_rate_hz), Deframer()
        self.payload_source, self.payload_sink, self.raf_controller.payload = source, sink, True
        self.connect(source, self.queue)
        self.connect(self.combiner, self.deframer, sink)


def check_stream(name: str, block: Any, side: str) -> None:
    if not hasattr(block, "to_basic_block"):
        raise BadInput(f"the payload's {name} must be a GNU Radio block, not {block!r}")
    signature = getattr(block.to_basic_block(), f"{side}_signature")()
    size = signature.sizeof_stream_item(0) if signature.max_streams() else 0
    if size != gr.sizeof_gr_complex:
        found = f"items of {size} bytes" if size else "no stream"
        raise BadInput(
            f"the payload's {name} has {found} as its {side}, and needs an item size of "
            f"{gr.sizeof_gr_complex} bytes: one complex sample"
        )


class ReplayedLink(LinkGraph):
    """Follows a recording's beams. It is scored only if the `channel` that made it is given."""

    def __init__(
        self,
        link: Link,
        recording: Recording | str | os.PathLike[str],
        *,
        channel: Channel | None = None,
        blocks: int | None = None,
        feedback_loss: float = 0.0,
    ) -> None:
        source = ReplaySource(recording)
        samples = next(iter(source.recording.slots.values())).samples
        super().__init__(link, channel, blocks or source.recording.blocks, samples, feedback_loss)
        self.source = source
        self.receive_from(source)
        self.msg_connect(self.tx_controller, "slots", source, "slots")


def guarded_blocks(graph: object) -> list[GuardedBlock]:
    """Those that `graph` holds as attributes, in hierarchical blocks too."""
    parts = vars(graph).values()
    inner = [block for part in parts if isinstance(part, gr.hier_block2) for block in guarded_blocks(part)]
    return list(dict.fromkeys(block for block in [*parts, *inner] if isinstance(block, GuardedBlock)))


def run_flowgraph(graph: gr.top_block, keep_going: Callable[[], bool] = lambda: True) -> None:
    """Run until the graph ends, a block fails, or the polled `keep_going` says no. A failure is raised."""
    blocks = guarded_blocks(graph)
    graph.start()
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    try:
        while waiter.is_alive() and keep_going() and not any(block.failure for block in blocks):
            waiter.join(POLL_S)
    finally:
        graph.stop()
        waiter.join()
    for block in blocks:
        if isinstance(block.failure, BadInput | RunFailed):
            raise block.failure
        if block.failure:
            raise RunFailed(f"{block.title} failed: {describe(block.failure)}") from block.failure
