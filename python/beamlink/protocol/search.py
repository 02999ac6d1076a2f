"""The interface of a beam search."""

from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple, Protocol

from beamlink.arrays import RealArray
from beamlink.protocol.setup import Pilot, Setup


class HeatMap(NamedTuple):
    """A search's posterior, for display."""

    tx_cos: RealArray
    rx_cos: RealArray
    probabilities: RealArray
    """The probability of each pair of directions, indexed [tx, rx]."""


class Step(NamedTuple):
    """Send `bits`, if there are any, then measure one pilot with each of `rx_beams`."""

    bits: str
    rx_beams: Sequence[int]
    posterior: Callable[[], HeatMap] | None = None
    """Gives the search's posterior. It is called only if a display is connected."""


class Estimate(NamedTuple):
    """How a search ended. `bits` is its last message, which must make the transmitter settle on `tx_beam`."""

    bits: str
    tx_beam: int
    rx_beam: int
    gain: complex
    """The path's gain over the noise amplitude. Real when the search used no phase."""
    confidence: float
    confident: bool


class Prior(NamedTuple):
    """What a tracker knows when it asks for a search. A search may ignore it."""

    tx_cos: float | tuple[float, ...]
    """The predicted direction. For a panel it has a cosine for each axis, as `rx_cos` has."""
    rx_cos: float | tuple[float, ...]
    spread: float
    """Search this many beamwidths either side of the prediction; infinite for everywhere."""
    snr_db: float


Searching = Generator[Step, Sequence[Pilot], Estimate]


class SearchTransmitter(Protocol):
    @property
    def found(self) -> int | None:
        """The final beam, or None while the search goes on."""

    def next_beam(self) -> int:
        """The beam for the next pilot."""

    def hear(self, bits: str) -> None:
        """Take one feedback message, or raise `BadMessage` and change nothing."""


class Search(Protocol):
    def transmitter(self, setup: Setup) -> SearchTransmitter: ...

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        """The vehicle's half. It is sent each step's undamaged pilots, of which there is at least one."""
