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

    Only `bits` is information. The rest says how far time moves on, so that a simulation or a scheduled
    radio produces no pilot that nobody listens to.
    """

    turn: int
    bits: str
    block: int
    """The block in which `bits` was sent."""
    slots: Sequence[int]
    """The slots that now carry a pilot."""
    settle_from: int
    settle_to: int
    """The blocks from `settle_from` up to, and without, `settle_to` are over after these slots."""
    last: bool = False
    """The run ends with this request."""


class Turn(NamedTuple):
    """One round trip: a request, and the vehicle's own beam for each of its slots."""

    request: Request
    rx_beams: Sequence[int]


class Transmission(NamedTuple):
    """The base station's answer to a request."""

    tx_beams: Sequence[int]
    heard: Sequence[int]
    data_beams: Sequence[int]
    """The beam held for data in each block that the request settles."""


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
    """Those of them that were confident."""
    overhead: float = math.nan
    """The share of the block that pilots and messages took."""
