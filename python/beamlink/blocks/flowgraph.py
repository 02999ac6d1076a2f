"""The simulated link as a flowgraph, and running a flowgraph to its end."""

import threading
from collections.abc import Callable

from gnuradio import gr

from beamlink.blocks.ekf_tracker import EkfTracker
from beamlink.blocks.feedback_channel import FeedbackChannel
from beamlink.blocks.guard import GuardedBlock, describe
from beamlink.blocks.pilot_correlator import PilotCorrelator
from beamlink.blocks.pilot_source import PilotSource
from beamlink.blocks.raf_controller import RafController
from beamlink.blocks.scorer import Scorer
from beamlink.blocks.steered import Beamformer, Combiner
from beamlink.blocks.tx_controller import TxController
from beamlink.blocks.v2i_channel import V2IChannel
from beamlink.channels import Channel
from beamlink.errors import RunFailed
from beamlink.link.config import Link

POLL_S = 0.05


class SimulatedLink(gr.top_block):
    """The whole closed loop. It holds its blocks as attributes: an unreferenced Python block crashes."""

    def __init__(
        self,
        link: Link,
        channel: Channel,
        *,
        blocks: int | None,
        pilot_samples: int = 8,
        feedback_loss: float = 0.0,
    ) -> None:
        gr.top_block.__init__(self, "beamlink")
        self.source = PilotSource(pilot_samples)
        self.beamformer = Beamformer(link.setup.tx, scheduled=True)
        self.channel = V2IChannel(channel)
        self.combiner = Combiner(link.setup.rx, scheduled=True)
        self.correlator = PilotCorrelator(pilot_samples)
        self.raf_controller = RafController(link, blocks)
        self.tracker = EkfTracker(link)
        self.tx_controller = TxController(link)
        self.scorer = Scorer(link, channel)
        self.connect(self.source, self.beamformer, self.channel, self.combiner, self.correlator)
        self.msg_connect(self.correlator, "pilots", self.raf_controller, "pilots")
        self.msg_connect(self.raf_controller, "beams", self.combiner, "steer")
        self.msg_connect(self.raf_controller, "track", self.tracker, "track")
        self.msg_connect(self.tracker, "plan", self.raf_controller, "plan")
        self.msg_connect(self.tx_controller, "beams", self.beamformer, "steer")
        self.msg_connect(self.tx_controller, "slots", self.source, "slots")
        self.msg_connect(self.raf_controller, "reports", self.scorer, "reports")
        self.msg_connect(self.tx_controller, "held", self.scorer, "held")
        if feedback_loss:
            self.feedback = FeedbackChannel(feedback_loss, link.setup.seed)
            self.msg_connect(self.raf_controller, "feedback", self.feedback, "in")
            self.msg_connect(self.feedback, "out", self.tx_controller, "feedback")
        else:
            self.msg_connect(self.raf_controller, "feedback", self.tx_controller, "feedback")


def guarded_blocks(graph: gr.top_block) -> list[GuardedBlock]:
    return [block for block in vars(graph).values() if isinstance(block, GuardedBlock)]


def run_flowgraph(graph: gr.top_block, keep_going: Callable[[], bool] = lambda: True) -> None:
    """Run until the graph ends or the polled `keep_going` says no. A failed block raises `RunFailed`."""
    graph.start()
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    try:
        while waiter.is_alive() and keep_going():
            waiter.join(POLL_S)
    finally:
        graph.stop()
        waiter.join()
    for block in guarded_blocks(graph):
        if block.failure:
            raise RunFailed(f"{block.title} failed: {describe(block.failure)}") from block.failure
