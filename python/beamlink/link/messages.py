"""What passes between the parts of a link, whether they share a loop or are blocks in a flowgraph."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from beamlink.protocol import Estimate, Pilot, Prior

# While tracking, a message's first bit gives its type. A search's own messages need none.
STEER, SEARCH = "0", "1"
# Understood in any state, and sent only when acknowledgements show that one end has restarted.
RESET = "1110100010010101100001110011011"


class Request(NamedTuple):
    """The vehicle's feedback, with the clock.

    Only `bits` is information. The rest keeps a simulation's two ends in step, and spares it the samples of
    pilots that nobody listens to.
    """

    turn: int
    bits: str
    block: int
    """The block in which `bits` was sent."""
    slots: Sequence[int]
    """The slots that the vehicle listens to."""
    settle_from: int
    settle_to: int
    """The blocks from `settle_from` up to, and without, `settle_to` are over after these slots."""
    last: bool = False
    """The run ends with this request."""
    occasion: int = 0
    """On a periodic frame, the message occasion in which `bits` was sent."""
    until_s: float = 0.0
    """On a periodic frame, how far the clock now runs."""


class Turn(NamedTuple):
    """One round trip: a request, and the vehicle's own beam for each of its slots."""

    request: Request
    rx_beams: Sequence[int]


class Transmission(NamedTuple):
    """The base station's answer to a request."""

    slots: Sequence[int]
    """The requested slots that carry a pilot."""
    tx_beams: Sequence[int]
    acks: Sequence[int]
    """At each pilot, how many search messages the base station has taken."""
    block: int
    data_beams: Sequence[int]
    """The beam held for data in each block from `block` on."""
    acked_occasions: Sequence[int] = ()
    """On a periodic frame, the messages that have now taken effect."""


class Reception(NamedTuple):
    """What reached the vehicle in one turn."""

    pilots: Sequence[Pilot]
    acked_occasions: Sequence[int] = ()
    restarted: bool = False
    """On radios, the base station or its frame was lost, and both ends must start again."""


class Handover(NamedTuple):
    """A search has ended, and the tracker takes over from `block`."""

    found: Estimate
    block: int


class Observed(NamedTuple):
    """The pilots of the tracker's last plan."""

    pilots: Sequence[Pilot]


class SearchAgain(NamedTuple):
    prior: Prior | None


class Report(NamedTuple):
    """The vehicle's account of one block."""

    block: int
    state: str
    rx_beam: int
    tx_cos: float
    rx_cos: float
    pilots: int
    feedback_bits: int
    searches: int
    """Searches that ended in this block."""
    acquisitions: int
    """How many of those searches were confident."""
    overhead: float = math.nan
    """The share of the block that pilots and messages took."""
    tracks: str = ""
    """The paths that the tracker follows, for `protocol.tracks.parse_tracks`."""
