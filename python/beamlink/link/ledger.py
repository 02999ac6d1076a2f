"""The vehicle's clock and accounts: which slot comes next, and what each block cost."""

import math
from collections import defaultdict
from collections.abc import Sequence

from beamlink.link.messages import Report
from beamlink.protocol import Pointing, Setup

PILOTS, BITS, SEARCHES, ACQUISITIONS = range(4)
DATA_BEGINS = 0.01  # the share of a block within which a search must end for the block to use its result


class Ledger:
    """Hands out slots in order, one a pilot and one a feedback bit, and settles blocks into reports."""

    def __init__(self, setup: Setup, blocks: int | None) -> None:
        self._per_block = setup.slots_per_block
        self._end = math.inf if blocks is None else blocks
        self._arrivals = setup.arrivals
        self._slot = 0
        self._counts: defaultdict[int, list[int]] = defaultdict(lambda: [0, 0, 0, 0])
        self.pointing = Pointing(
            "search", setup.rx.beam_towards(sum(setup.rx.cos_range) / 2), math.nan, math.nan
        )
        self.settled = 0
        self.present = 0
        """The block that real time has reached. In a simulation time waits for the link."""
        self.reports: list[Report] = []

    @property
    def block(self) -> int:
        """The block of the next free slot."""
        return self._slot // self._per_block

    @property
    def over(self) -> bool:
        return self.settled >= self._end

    @property
    def data_has_begun(self) -> bool:
        """Whether the block of the last slot spent is too far gone to change its data beams."""
        return (self._slot - 1) % self._per_block >= DATA_BEGINS * self._per_block

    def wait_for(self, block: int) -> None:
        self._slot = max(self._slot, block * self._per_block)

    def catch_up(self, block: int, place: int) -> None:
        """Real time has reached slot `place` of `block`."""
        self._slot = max(self._slot, block * self._per_block + min(place, self._per_block - 1))
        self.present = block

    def in_time(self, pointings: Sequence[Pointing]) -> list[Pointing]:
        """`pointings`, but for blocks that real time has already spent on the beam last held."""
        missed = min(max(0, self.present - self.settled), len(pointings))
        return [self.pointing._replace(state="coast")] * missed + list(pointings[missed:])

    def spend_bits(self, count: int) -> int:
        """Take `count` slots for feedback, and return the block in which they end."""
        self._slot += count
        block = (self._slot - 1) // self._per_block if count else self.block
        self._counts[block][BITS] += count
        return block

    def spend_pilot(self) -> int | None:
        """The next slot, or None once the run is over."""
        block = self.block
        if block >= self._end:
            return None
        self._counts[block][PILOTS] += 1
        self._slot += 1
        return self._slot - 1

    def count_search(self, block: int, confident: bool) -> None:
        self._counts[block][SEARCHES] += 1
        self._counts[block][ACQUISITIONS] += confident

    def settle(self, pointings: Sequence[Pointing]) -> None:
        for pointing in pointings:
            if self.over:
                break
            self.pointing = pointing
            counts = self._counts.pop(self.settled, [0, 0, 0, 0])
            overhead = min(1.0, (counts[PILOTS] + counts[BITS]) / self._per_block)
            self.reports.append(Report(self.settled, *pointing, *counts, overhead))  # type: ignore[call-arg]
            self.settled += 1
            if self.settled in self._arrivals:
                break
        self.wait_for(self.settled)

    def settle_searching(self, end: int) -> None:
        """Settle the blocks before `end` as spent in a search, on the beam last held."""
        while self.settled < end and not self.over:
            self.settle([self.pointing._replace(state="search")] * (end - self.settled))
