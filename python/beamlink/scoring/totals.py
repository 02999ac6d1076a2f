"""A run's figures, summed block by block."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from beamlink.arrays import RealArray
from beamlink.scoring.rows import ALIGNED_DB, Scores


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

    def add(self, reports: Any, scores: Scores) -> None:
        """`reports` is a `Report` with a column in each field."""
        scored, rated = ~np.isnan(scores.loss_db), ~np.isnan(scores.rate_bps_hz)
        self.pilots += sum(reports.pilots)
        self.feedback_bits += sum(reports.feedback_bits)
        self.searches += sum(reports.searches)
        self.acquisitions += sum(reports.acquisitions)
        self.overhead_sum = _in_order(self.overhead_sum, scores.overhead)
        self.scored += int(np.count_nonzero(scored))
        self.aligned += int(np.count_nonzero(scores.loss_db <= ALIGNED_DB))
        self.within_1db += int(np.count_nonzero(scores.within_1db[scored]))
        self.loss_sum_db = _in_order(self.loss_sum_db, scores.loss_db[scored])
        self.rated += int(np.count_nonzero(rated))
        self.outages += int(np.count_nonzero(scores.outage[rated]))
        self.rate_sum_bps_hz = _in_order(self.rate_sum_bps_hz, scores.rate_bps_hz[rated])
        self.best_rate_sum_bps_hz = _in_order(self.best_rate_sum_bps_hz, scores.best_rate_bps_hz[rated])
        self.blocks += len(scored)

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


def _in_order(total: float, values: RealArray) -> float:
    """Adds one value at a time, so that the rounding does not depend on where a batch ends."""
    return float(np.concatenate([[total], values]).cumsum()[-1])
