"""The base station's side of the ideal frame."""

from collections import deque

from beamlink.link.base_station import BaseStationEnd
from beamlink.link.messages import Request, Transmission
from beamlink.protocol import Search, Setup, Tracker
from beamlink.protocol.records import maker

_make_transmission = maker(Transmission)


class OnDemandBaseStation:
    """A message takes effect `feedback_delay_blocks` after it was sent."""

    def __init__(self, setup: Setup, search: Search, tracker: Tracker) -> None:
        self._setup, self._end = setup, BaseStationEnd(setup, setup, search, tracker)
        self._on_the_way: deque[tuple[int, str]] = deque()
        self._block = self._sent = 0  # the last pilot's block, and the tracker's pilots in it so far

    @property
    def undecodable(self) -> int:
        return self._end.undecodable

    def serve(self, request: Request) -> Transmission:
        if request.bits:
            self._on_the_way.append((request.block + self._setup.feedback_delay_blocks, request.bits))
        data_beams: list[int]
        tx_beams, acks, data_beams = [], [], []
        end, per_block, settled = self._end, self._setup.slots_per_block, request.settle_from
        for slot in request.slots:
            block = slot // per_block
            if settled < block:
                settled = self._settle(settled, min(block, request.settle_to), data_beams)
            if self._on_the_way:
                self._receive(block)
            place = self._sent if block == self._block else 0
            tx_beams.append(end.pilot_beam(block, place))
            self._block, self._sent = block, 0 if end.searching else place + 1
            acks.append(end.acks)
        self._settle(settled, request.settle_to, data_beams)
        return _make_transmission((request.slots, tx_beams, acks, request.settle_from, data_beams, ()))

    def _settle(self, block: int, stop: int, data_beams: list[int]) -> int:
        """Add the data beams from `block` up to `stop`, and return the first block that is still open."""
        while block < stop:
            if self._on_the_way:
                self._receive(block)
            data_beams.append(self._end.data_beam(block))
            block += 1
        return block

    def _receive(self, block: int) -> None:
        while self._on_the_way and self._on_the_way[0][0] <= block:
            due, bits = self._on_the_way.popleft()
            self._end.hear(bits, due)
