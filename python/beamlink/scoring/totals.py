"""A run's figures, summed block by block."""

import math
from dataclasses import dataclass

from beamlink.link.messages import Report
from beamlink.scoring.rows import ALIGNED_DB, Row


@dataclass
class Totals:
    blocks: int = 0
    pilots: int = 0
    feedback_bits: int = 0
    searches: int = 0
    acquisitions: int = 0
    scored: int = 0
    """Blocks whose loss is known: not those with no path at all."""
    aligned: int = 0
    within_1db: int = 0
    loss_sum_db: float = 0.0
    rated: int = 0
    """Blocks whose SNR is known, with or without a path."""
    outages: int = 0
    rate_sum_bps_hz: float = 0.0
    best_rate_sum_bps_hz: float = 0.0
    overhead_sum: float = 0.0

    def add(self, report: Report, row: Row) -> None:
        self.blocks += 1
        self.pilots += report.pilots
        self.feedback_bits += report.feedback_bits
        self.searches += report.searches
        self.acquisitions += report.acquisitions
        self.overhead_sum += row.overhead
        if not math.isnan(row.loss_db):
            self.scored += 1
            self.aligned += row.loss_db <= ALIGNED_DB
            self.within_1db += int(row.within_1db)
            self.loss_sum_db += row.loss_db
        if not math.isnan(row.rate_bps_hz):
            self.rated += 1
            self.outages += int(row.outage)
            self.rate_sum_bps_hz += row.rate_bps_hz
            self.best_rate_sum_bps_hz += row.best_rate_bps_hz

    @property
    def aligned_fraction(self) -> float | None:
        return self.aligned / self.scored if self.scored else None

    @property
    def mean_loss_db(self) -> float | None:
        return self.loss_sum_db / self.scored if self.scored else None

    @property
    def within_1db_fraction(self) -> float | None:
        return self.within_1db / self.scored if self.scored else None

    @property
    def rate_bps_hz(self) -> float | None:
        return self.rate_sum_bps_hz / self.rated if self.rated else None

    @property
    def best_rate_bps_hz(self) -> float | None:
        return self.best_rate_sum_bps_hz / self.rated if self.rated else None

    @property
    def outage_fraction(self) -> float | None:
        return self.outages / self.rated if self.rated else None

    @property
    def overhead_fraction(self) -> float | None:
        return self.overhead_sum / self.blocks if self.blocks else None

    def __str__(self) -> str:
        cost = f"{self.pilots} pilots, {self.feedback_bits} feedback bits, {self.searches} searches"
        score = (
            f"{self.aligned_fraction:.1%} aligned, mean loss {self.mean_loss_db:.2f} dB, "
            if self.scored
            else ""
        )
        rate = f", {self.rate_bps_hz:.2f} bit/s/Hz, {self.outage_fraction:.1%} outage" if self.rated else ""
        return f"{self.blocks} blocks: {score}{cost}{rate}"
