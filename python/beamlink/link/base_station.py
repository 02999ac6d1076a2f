"""The base station's choice of beams, on any frame. It knows the clock and the feedback bits, and no more."""

from collections import deque
from collections.abc import Sequence

from beamlink.errors import BadMessage
from beamlink.link.messages import RESET, SEARCH
from beamlink.protocol import Search, SearchTransmitter, Setup, Tracker, TrackerTransmitter
from beamlink.protocol.tracking import UNDECLARED_PILOTS


class BaseStationEnd:
    """Starts in a search. Blocks are counted as in `tracking_setup`."""

    def __init__(self, setup: Setup, tracking_setup: Setup, search: Search, tracker: Tracker) -> None:
        self._setup, self._tracking_setup, self._search, self._tracker = (
            setup,
            tracking_setup,
            search,
            tracker,
        )
        self.searching: SearchTransmitter | None = search.transmitter(setup)
        self._tracking = tracker.transmitter(
            tracking_setup, setup.tx.beam_towards(sum(setup.tx.cos_range) / 2)
        )
        self._steering: deque[tuple[int, str]] = deque()  # the tracker's messages, until they are due
        self._listed: Sequence[int] | None = None  # the current block's pilot beams
        self.acks = 0
        """How many search messages have been received."""
        self.undecodable = 0

    @property
    def lists_pilots(self) -> bool:
        return hasattr(self._tracking, "pilot_beams")

    def data_beam(self, block: int) -> int:
        return (self._tracking_in(block) if self._steering else self._tracking).data_beam(block)

    def pilot_beams(self, block: int) -> Sequence[int]:
        """The tracker's pilots in `block`."""
        tracking = self._tracking_in(block)
        if listed := getattr(tracking, "pilot_beams", None):
            return list(listed(block))
        return [tracking.pilot_beam(block) for _ in range(UNDECLARED_PILOTS)]

    def pilot_beam(self, block: int, place: int) -> int:
        """The beam of a requested pilot. The tracker's list for the block repeats if it runs out."""
        if self.searching:
            return self.searching.next_beam()
        tracking = self._tracking_in(block) if self._steering else self._tracking
        if not place or self._listed is None:  # worked out once a block
            self._listed = tracking.pilot_beams(block) if hasattr(tracking, "pilot_beams") else ()
        return self._listed[place % len(self._listed)] if self._listed else tracking.pilot_beam(block)

    def hear(self, bits: str, block: int) -> None:
        """A search's message acts at once, and a tracker's from `block`."""
        if bits == RESET:
            self.searching, self.acks = self._search.transmitter(self._setup), 0
        elif self.searching is None and not bits.startswith(SEARCH):
            self._steering.append((block, bits[1:]))
        else:
            try:
                self._hear_search(bits)
            except BadMessage:
                self.undecodable += 1

    def _hear_search(self, bits: str) -> None:
        searching = self.searching
        if searching is None:
            searching, bits = self._search.transmitter(self._setup), bits[1:]
        if bits:
            searching.hear(bits)
        self.acks += 1
        self.searching = searching
        if searching.found is not None:
            self.searching = None
            self._tracking = self._tracker.transmitter(self._tracking_setup, searching.found)
            self._steering.clear()
            self._listed = None

    def _tracking_in(self, block: int) -> TrackerTransmitter:
        while self._steering and self._steering[0][0] <= block:
            (due, bits), self._listed = self._steering.popleft(), None
            try:
                self._tracking.hear(bits, due)
            except BadMessage:
                self.undecodable += 1
        return self._tracking
