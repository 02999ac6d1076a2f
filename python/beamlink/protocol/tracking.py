"""The interface of a beam tracker."""

from collections.abc import Generator, Sequence
from typing import NamedTuple, Protocol

from beamlink.protocol.search import Estimate, Prior
from beamlink.protocol.setup import Pilot, Setup

UNDECLARED_PILOTS = 4  # pilots in each block, for a tracker whose transmitter has no `pilot_beams`


class Probe(NamedTuple):
    """One pilot to measure."""

    block: int
    rx_beam: int


class Pointing(NamedTuple):
    """The vehicle's data beam for one block, and its estimate of the path's direction at each end."""

    state: str
    """One of "search", "track", and "coast" (steering by prediction while the signal is gone)."""
    rx_beam: int
    tx_cos: float
    rx_cos: float


class Plan(NamedTuple):
    """Send `bits`, if there are any, measure `probes`, and give the next blocks the data beams `pointings`.

    The bits go out in the first block that has no data beam yet. They may be lost, and are not repeated.
    """

    bits: str
    probes: Sequence[Probe]
    pointings: Sequence[Pointing]


Tracking = Generator[Plan, Sequence[Pilot], Prior | None]


class TrackerTransmitter(Protocol):
    """The base station's half of a tracker.

    It may also have `pilot_beams(block)`, which lists the beams of that block's pilots in order; the block's
    k-th probe then measures its k-th pilot. Without it every pilot uses `pilot_beam`, and a periodic frame
    sends `UNDECLARED_PILOTS` in each block.
    """

    def pilot_beam(self, block: int) -> int: ...

    def data_beam(self, block: int) -> int: ...

    def hear(self, bits: str, block: int) -> None:
        """Take a message that arrives in `block`, or raise `BadMessage` and change nothing."""


class TrackerReceiver(Protocol):
    def track(self, found: Estimate, block: int) -> Tracking:
        """Follow the beam from `block` on, and return to ask for a search. Called after every search."""


class Tracker(Protocol):
    def transmitter(self, setup: Setup, beam: int) -> TrackerTransmitter:
        """The base station's half, starting on the beam that a search found."""

    def receiver(self, setup: Setup) -> TrackerReceiver: ...
