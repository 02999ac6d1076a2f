"""The vehicle's accounts: what each block cost, and where it pointed."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from beamlink.link.messages import Report
from beamlink.protocol import Pointing, Setup
from beamlink.protocol.records import maker


@dataclass(slots=True)
class Cost:
    pilots: int = 0
    feedback_bits: int = 0
    searches: int = 0
    acquisitions: int = 0
    air_s: float = 0.0


FREE = Cost()
_make_report = maker(Report)


class Accounts:
    """Gathers costs by block, and settles the blocks in order into reports, up to `blocks` of them."""

    def __init__(self, setup: Setup, blocks: int | None) -> None:
        self._setup = setup
        self.end = math.inf if blocks is None else blocks
        self.costs: defaultdict[int, Cost] = defaultdict(Cost)
        """The costs of the blocks that are not yet settled."""
        middle = setup.rx.beam_towards(sum(setup.rx.cos_range) / 2)
        self.pointing = Pointing("search", middle, math.nan, math.nan)
        self.settled = 0
        self.reports: list[Report] = []

    @property
    def over(self) -> bool:
        return self.settled >= self.end

    def total(self) -> Cost:
        """The pilots and bits of every block whose report has not been taken."""
        costs: list[Report | Cost] = [*self.reports, *self.costs.values()]
        return Cost(sum(cost.pilots for cost in costs), sum(cost.feedback_bits for cost in costs))

    def count_search(self, block: int, confident: bool) -> None:
        self.costs[block].searches += 1
        self.costs[block].acquisitions += confident

    def settle(self, pointings: Sequence[Pointing]) -> None:
        """Settle a block with each pointing, stopping where a new vehicle arrives."""
        block, setup = self.settled, self._setup
        for pointing in pointings:
            if block >= self.end:
                break
            self.pointing, cost = pointing, self.costs.pop(block, FREE)
            counts = cost.pilots, cost.feedback_bits, cost.searches, cost.acquisitions
            overhead = cost.air_s / setup.block_s if cost.air_s < setup.block_s else 1.0
            tracks = getattr(pointing, "tracks", "")
            self.reports.append(_make_report((block, *pointing, *counts, overhead, tracks)))
            self.settled = block = block + 1
            if block in setup.arrivals:
                break

    def settle_searching(self, end: int) -> None:
        """Settle the blocks before `end` as spent in a search, on the beam last held."""
        while self.settled < end and not self.over:
            self.settle([self.pointing._replace(state="search")] * (end - self.settled))
