"""Scoring: the one place where the link's choices meet the true channel."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

import numpy as np

from beamlink.arrays import RealArray
from beamlink.arrays.directions import beam_elevation_deg
from beamlink.link.messages import Report
from beamlink.protocol import Setup
from beamlink.scoring.rows import CLOSE_DB, OUTAGE_DB, WORST_DB, Row, rate_bps_hz
from beamlink.scoring.totals import Totals


class Truth(Protocol):
    """It may also have `upward_cosines(times_s)`, as a `Channel` has."""

    def powers(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray
    ) -> tuple[RealArray, RealArray]:
        """The SNR of the given beams, and of the best pair that the arrays can steer."""

    def geometry(self, times_s: RealArray) -> tuple[RealArray, RealArray, RealArray]:
        """The strongest path's cosines at the two ends, and the distance to the car."""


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
        blocks, states, rx_beams, tx_cos, rx_cos, pilots, bits, _, _, told, tracks = zip(
            *reports, strict=True
        )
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
        elevations = self._elevations(tx_beams, rx_beams, times)
        return list(map(Row, *columns, *angles, *rest.tolist(), *elevations, tracks))

    def _elevations(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray
    ) -> list[list[float]]:
        """Of the two data beams, and of the strongest path at the two ends."""
        ends = (self._setup.tx, tx_beams), (self._setup.rx, rx_beams)
        upward = getattr(self._truth, "upward_cosines", None)
        true = np.clip(upward(times_s), -1, 1) if upward else np.full((2, len(times_s)), np.nan)
        held = [[beam_elevation_deg(array, beam) for beam in beams] for array, beams in ends]
        return [*held, *np.degrees(np.arcsin(true)).tolist()]
