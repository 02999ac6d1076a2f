"""Scoring: the one place where the link's choices meet the true channel."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from beamlink.arrays import RealArray
from beamlink.link.exchange import Report
from beamlink.protocol import Setup

ALIGNED_DB, CLOSE_DB = 3.0, 1.0
OUTAGE_DB = 0.0
WORST_DB = 60.0  # a beam on an exact null would otherwise make the mean loss infinite


class Truth(Protocol):
    def powers(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray
    ) -> tuple[RealArray, RealArray]:
        """The SNR of the given beams, and of the best pair that the arrays can steer."""

    def geometry(self, times_s: RealArray) -> tuple[RealArray, RealArray, RealArray]:
        """The strongest path's cosines at the two ends, and the distance to the car."""


class Row(NamedTuple):
    """One block of the trace. What cannot be known is NaN."""

    time_s: float
    state: str
    pilots: int
    feedback_bits: int
    loss_db: float
    snr_db: float
    tx_beam: int
    rx_beam: int
    tx_angle_deg: float
    rx_angle_deg: float
    true_tx_angle_deg: float
    true_rx_angle_deg: float
    range_m: float
    rate_bps_hz: float = math.nan
    best_rate_bps_hz: float = math.nan
    """With the best beams, and no overhead."""
    overhead: float = math.nan
    outage: float = math.nan
    """1 or 0, as is `within_1db`."""
    within_1db: float = math.nan


def rate_bps_hz(snr: RealArray, overhead: RealArray | float = 0.0) -> RealArray:
    """Shannon's rate, over the share of the time that is left for data."""
    return np.asarray((1 - overhead) * np.log2(1 + snr))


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


class Scoring:
    """Scores blocks in batches, and hands their rows to `listeners`. Without `truth` it only counts."""

    def __init__(
        self,
        setup: Setup,
        truth: Truth | None,
        listeners: Iterable[Callable[[Sequence[Row]], None]] = (),
        batch: int = 128,
        outage_db: float = OUTAGE_DB,
    ) -> None:
        self.outage_db = outage_db
        self._setup, self._truth, self._batch = setup, truth, batch
        self.listeners = list(listeners)
        self._waiting: list[tuple[Report, int]] = []
        self.totals = Totals()

    def add(self, settled: Iterable[tuple[Report, int]]) -> None:
        """Take blocks, each with the beam that the base station held."""
        for block in settled:
            self._waiting.append(block)
            if len(self._waiting) >= self._batch:
                self.flush()

    def flush(self) -> None:
        if not self._waiting:
            return
        (reports, tx_beams), self._waiting = zip(*self._waiting, strict=True), []
        rows = self._rows(reports, tx_beams)
        for report, row in zip(reports, rows, strict=True):
            self.totals.add(report, row)
        for listener in self.listeners:
            listener(rows)

    def _rows(self, reports: Sequence[Report], tx_beams: Sequence[int]) -> list[Row]:
        blocks, states, rx_beams, tx_cos, rx_cos, pilots, bits, _, _, told = zip(*reports, strict=True)
        times = np.array(blocks) * self._setup.block_s
        chosen = best = true_tx = true_rx = range_m = np.full(len(times), np.nan)
        if self._truth:
            chosen, best = self._truth.powers(tx_beams, rx_beams, times)
            true_tx, true_rx, range_m = self._truth.geometry(times)
        with np.errstate(divide="ignore", invalid="ignore"):
            loss_db = np.minimum(10 * np.log10(best / chosen), WORST_DB)
            snr_db = 10 * np.log10(best) - loss_db
        a_slot_each = np.minimum(1, np.add(pilots, bits) / self._setup.slots_per_block)
        overhead = np.where(np.isnan(told), a_slot_each, told)
        if self._setup.averaged:  # these powers are on an unknown scale, so they give no SNR
            chosen = best = np.full(len(times), np.nan)
        outage = np.where(np.isnan(chosen), np.nan, chosen < 10 ** (self.outage_db / 10))
        close = np.where(np.isnan(loss_db), np.nan, loss_db <= CLOSE_DB)
        rest = np.array([range_m, rate_bps_hz(chosen, overhead), rate_bps_hz(best), overhead, outage, close])
        angles = np.degrees(np.arccos(np.clip([tx_cos, rx_cos, true_tx, true_rx], -1, 1))).tolist()
        columns = times.tolist(), states, pilots, bits, loss_db.tolist(), snr_db.tolist(), tx_beams, rx_beams
        return [Row(*values) for values in zip(*columns, *angles, *rest.tolist(), strict=True)]
