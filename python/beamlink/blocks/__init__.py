"""GNU Radio blocks. In a flowgraph use `import beamlink.blocks`: the bare name `blocks` is GNU Radio's."""

from beamlink.blocks.base_station import BaseStation
from beamlink.blocks.beamformer import Beamformer
from beamlink.blocks.combiner import Combiner
from beamlink.blocks.deframer import Deframer
from beamlink.blocks.ekf_tracker import EkfTracker
from beamlink.blocks.feedback_channel import FeedbackChannel
from beamlink.blocks.flowgraph import ReplayedLink, SimulatedLink, run_flowgraph
from beamlink.blocks.framer import Framer
from beamlink.blocks.ofdm_constellation import OfdmConstellation
from beamlink.blocks.packet_counter import PacketCounter
from beamlink.blocks.pilot_correlator import PilotCorrelator
from beamlink.blocks.pilot_source import PilotSource
from beamlink.blocks.plumbing.codec import read_message
from beamlink.blocks.raf_controller import RafController
from beamlink.blocks.recorder import Recorder
from beamlink.blocks.replay_source import ReplaySource
from beamlink.blocks.scorer import Scorer
from beamlink.blocks.tx_controller import TxController
from beamlink.blocks.v2i_channel import V2IChannel
from beamlink.blocks.vehicle import Vehicle

__all__ = [
    "BaseStation",
    "Beamformer",
    "Combiner",
    "Deframer",
    "EkfTracker",
    "FeedbackChannel",
    "Framer",
    "OfdmConstellation",
    "PacketCounter",
    "PilotCorrelator",
    "PilotSource",
    "RafController",
    "Recorder",
    "ReplaySource",
    "ReplayedLink",
    "Scorer",
    "SimulatedLink",
    "TxController",
    "V2IChannel",
    "Vehicle",
    "read_message",
    "run_flowgraph",
]
