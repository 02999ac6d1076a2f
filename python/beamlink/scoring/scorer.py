"""Scoring: the one place where the link's choices meet the true channel."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any, Protocol

import numpy as np

from beamlink.arrays import RealArray
from beamlink.arrays.directions import beam_elevation_deg
from beamlink.link.messages import Report
from beamlink.protocol import Setup
from beamlink.scoring.rows import CLOSE_DB, OUTAGE_DB, WORST_DB, Row, Scores, rate_bps_hz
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
        blocks = iter(settled)
        while True:
            self._waiting += islice(blocks, self._batch - len(self._waiting))
            if len(self._waiting) < self._batch:
                return
            self.flush()

    def flush(self) -> None:
        if not self._waiting:
            return
        (reports, tx_beams), self._waiting = zip(*self._waiting, strict=True), []
        told: Any = Report._make(zip(*reports, strict=True))  # each field holds a column
        times_s = np.array(told.block) * self._setup.block_s
        scores = self._scores(told, tx_beams, times_s)
        self.totals.add(told, scores)
        if self.listeners:
            rows = self._rows(told, tx_beams, times_s, scores)
            for listener in self.listeners:
                listener(rows)

    def _scores(self, told: Any, tx_beams: Sequence[int], times_s: RealArray) -> Scores:
        chosen = best = unknown = np.full(len(times_s), np.nan)
        if self._truth:
            chosen, best = self._truth.powers(tx_beams, told.rx_beam, times_s)
        with np.errstate(divide="ignore", invalid="ignore"):
            loss_db = np.minimum(10 * np.log10(best / chosen), WORST_DB)
            snr_db = 10 * np.log10(best) - loss_db
        overhead = np.array(told.overhead)
        if (untold := np.isnan(overhead)).any():  # then a pilot and a feedback bit take one slot each
            slots = np.add(told.pilots, told.feedback_bits)
            overhead = np.where(untold, np.minimum(1, slots / self._setup.slots_per_block), overhead)
        if self._setup.averaged:  # these powers are on an unknown scale, so they give no SNR
            chosen = best = unknown
        outage = np.where(np.isnan(chosen), np.nan, chosen < 10 ** (self.outage_db / 10))
        close = np.where(np.isnan(loss_db), np.nan, loss_db <= CLOSE_DB)
        return Scores(
            loss_db, snr_db, rate_bps_hz(chosen, overhead), rate_bps_hz(best), overhead, outage, close
        )

    def _rows(self, told: Any, tx_beams: Sequence[int], times_s: RealArray, scores: Scores) -> list[Row]:
        true_tx = true_rx = range_m = np.full(len(times_s), np.nan)
        if self._truth:
            true_tx, true_rx, range_m = self._truth.geometry(times_s)
        angles = np.degrees(np.arccos(np.clip([told.tx_cos, told.rx_cos, true_tx, true_rx], -1, 1))).tolist()
        loss_db, snr_db, *rest = np.array(scores).tolist()
        costs = times_s.tolist(), told.state, told.pilots, told.feedback_bits
        beams = tx_beams, told.rx_beam, *angles, np.asarray(range_m, float).tolist()
        elevations = self._elevations(tx_beams, told.rx_beam, times_s)
        return list(map(Row, *costs, loss_db, snr_db, *beams, *rest, *elevations, told.tracks))

    def _elevations(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray
    ) -> list[list[float]]:
        """The elevations of the two data beams, and of the strongest path at the two ends."""
        ends = (self._setup.tx, tx_beams), (self._setup.rx, rx_beams)
        upward = getattr(self._truth, "upward_cosines", None)
        true = np.clip(upward(times_s), -1, 1) if upward else np.full((2, len(times_s)), np.nan)
        held = [[beam_elevation_deg(array, beam) for beam in beams] for array, beams in ends]
        return [*held, *np.degrees(np.arcsin(true)).tolist()]
