"""The transmitter's state machine. It knows the clock and the feedback bits, and nothing else."""

from collections import deque

from beamlink.errors import BadMessage
from beamlink.link.messages import RESET, SEARCH, Request, Transmission
from beamlink.protocol import Search, SearchTransmitter, Setup, Tracker


class BaseStation:
    """Starts in a search. A message takes effect `feedback_delay_blocks` after it was sent."""

    def __init__(self, setup: Setup, search: Search, tracker: Tracker) -> None:
        self._setup, self._search, self._tracker = setup, search, tracker
        self._searching: SearchTransmitter | None = search.transmitter(setup)
        self._tracking = tracker.transmitter(setup, setup.tx.beam_towards(sum(setup.tx.cos_range) / 2))
        self._on_the_way: deque[tuple[int, str]] = deque()
        self._heard = 0
        self.undecodable = 0

    def serve(self, request: Request) -> Transmission:
        if request.bits:
            self._on_the_way.append((request.block + self._setup.feedback_delay_blocks, request.bits))
        tx_beams, heard = [], []
        data_beams: list[int] = []
        for slot in request.slots:
            block = slot // self._setup.slots_per_block
            data_beams += self._settle(request.settle_from + len(data_beams), min(block, request.settle_to))
            self._receive(block)
            tx_beams.append(
                self._searching.next_beam() if self._searching else self._tracking.pilot_beam(block)
            )
            heard.append(self._heard)
        data_beams += self._settle(request.settle_from + len(data_beams), request.settle_to)
        return Transmission(tx_beams, heard, data_beams)

    def _settle(self, first: int, end: int) -> list[int]:
        beams = []
        for block in range(first, end):
            self._receive(block)
            beams.append(self._tracking.data_beam(block))
        return beams

    def _receive(self, block: int) -> None:
        while self._on_the_way and self._on_the_way[0][0] <= block:
            try:
                self._hear(*self._on_the_way.popleft())
            except BadMessage:
                self.undecodable += 1

    def _hear(self, block: int, bits: str) -> None:
        if bits == RESET:
            self._searching, self._heard = self._search.transmitter(self._setup), 0
            return
        searching = self._searching
        if searching is None:
            if not bits.startswith(SEARCH):
                self._tracking.hear(bits[1:], block)
                return
            searching, bits = self._search.transmitter(self._setup), bits[1:]
        if bits:
            searching.hear(bits)
        self._heard += 1
        self._searching = searching
        if searching.found is not None:
            self._searching, self._tracking = None, self._tracker.transmitter(self._setup, searching.found)
