"""Scoring: the one place where the link's choices meet the true channel."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from beamlink.arrays import RealArray
from beamlink.link.exchange import Report
from beamlink.protocol import Setup

ALIGNED_DB = 3.0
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
    loss_sum_db: float = 0.0

    @property
    def aligned_fraction(self) -> float | None:
        return self.aligned / self.scored if self.scored else None

    @property
    def mean_loss_db(self) -> float | None:
        return self.loss_sum_db / self.scored if self.scored else None

    def __str__(self) -> str:
        cost = f"{self.pilots} pilots, {self.feedback_bits} feedback bits, {self.searches} searches"
        score = (
            f"{self.aligned_fraction:.1%} aligned, mean loss {self.mean_loss_db:.2f} dB, "
            if self.scored
            else ""
        )
        return f"{self.blocks} blocks: {score}{cost}"


class Scoring:
    """Scores blocks in batches, and hands their rows to `listeners`. Without `truth` it only counts."""

    def __init__(
        self,
        setup: Setup,
        truth: Truth | None,
        listeners: Iterable[Callable[[Sequence[Row]], None]] = (),
        batch: int = 128,
    ) -> None:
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
        totals = self.totals
        for report, row in zip(reports, rows, strict=True):
            totals.blocks += 1
            totals.pilots += report.pilots
            totals.feedback_bits += report.feedback_bits
            totals.searches += report.searches
            totals.acquisitions += report.acquisitions
            if not math.isnan(row.loss_db):
                totals.scored += 1
                totals.aligned += row.loss_db <= ALIGNED_DB
                totals.loss_sum_db += row.loss_db
        for listener in self.listeners:
            listener(rows)

    def _rows(self, reports: Sequence[Report], tx_beams: Sequence[int]) -> list[Row]:
        blocks, states, rx_beams, tx_cos, rx_cos, pilots, bits, _, _ = zip(*reports, strict=True)
        times = np.array(blocks) * self._setup.block_s
        chosen = best = true_tx = true_rx = range_m = np.full(len(times), np.nan)
        if self._truth:
            chosen, best = self._truth.powers(tx_beams, rx_beams, times)
            true_tx, true_rx, range_m = self._truth.geometry(times)
        with np.errstate(divide="ignore", invalid="ignore"):
            loss_db = np.minimum(10 * np.log10(best / chosen), WORST_DB)
            snr_db = 10 * np.log10(best) - loss_db
        angles = np.degrees(np.arccos(np.clip([tx_cos, rx_cos, true_tx, true_rx], -1, 1))).tolist()
        columns = times.tolist(), states, pilots, bits, loss_db.tolist(), snr_db.tolist(), tx_beams, rx_beams
        return [Row(*values) for values in zip(*columns, *angles, range_m.tolist(), strict=True)]
