"""Find and hold a millimetre-wave beam between a roadside base station and a moving vehicle."""

from beamlink.arrays import ULA, UPA, BeamTable, PlanarTable, steering_weights
from beamlink.errors import BadInput
from beamlink.files.shipped import example_path
from beamlink.link.api import Alignment, Block, align, follow
from beamlink.link.methods import Link
from beamlink.protocol import Setup, Timing
from beamlink.rivals import HiePm, HillClimb, NrSearch, NrTracker, SectorSearch, SectorTracker
from beamlink.search import Exhaustive, Fixed, MinFeedback, Race, Raf, RafPlus
from beamlink.tracking import AngleEkf, Ekf, EkfPlus, Hold

__all__ = [
    "ULA",
    "UPA",
    "Alignment",
    "AngleEkf",
    "BadInput",
    "BeamTable",
    "Block",
    "Ekf",
    "EkfPlus",
    "Exhaustive",
    "Fixed",
    "HiePm",
    "HillClimb",
    "Hold",
    "Link",
    "MinFeedback",
    "NrSearch",
    "NrTracker",
    "PlanarTable",
    "Race",
    "Raf",
    "RafPlus",
    "SectorSearch",
    "SectorTracker",
    "Setup",
    "Timing",
    "align",
    "example_path",
    "follow",
    "steering_weights",
]
