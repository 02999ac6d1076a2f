"""What a search or a tracker implements, and the values that pass between it and the link.

The algorithms do no I/O, and each has two halves. The receiver is a generator: it yields what to send and
what to measure, and is sent the pilots in return. The transmitter hears nothing but feedback bits.
"""

from beamlink.protocol.search import Estimate, HeatMap, Prior, Search, Searching, SearchTransmitter, Step
from beamlink.protocol.setup import Pilot, Setup
from beamlink.protocol.timing import Timing
from beamlink.protocol.tracking import (
    Plan,
    Pointing,
    Probe,
    Tracker,
    TrackerReceiver,
    TrackerTransmitter,
    Tracking,
)

__all__ = [
    "Estimate",
    "HeatMap",
    "Pilot",
    "Plan",
    "Pointing",
    "Prior",
    "Probe",
    "Search",
    "SearchTransmitter",
    "Searching",
    "Setup",
    "Step",
    "Timing",
    "Tracker",
    "TrackerReceiver",
    "TrackerTransmitter",
    "Tracking",
]
