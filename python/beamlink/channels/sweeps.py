"""Measured sweeps as a channel: a row a block, a power for each of the receiver's beams."""

import os
import re
from dataclasses import dataclass, replace

import numpy as np

from beamlink.arrays import ULA, BeamTable, RealArray
from beamlink.channels.channel import Channel, Factors, Geometry
from beamlink.errors import BadInput, check_choice, check_number
from beamlink.files.beam_columns import BEAM_KEY, UNITS, beam_columns
from beamlink.files.table import Table, read_table
from beamlink.protocol import Setup

SLOTS_A_ROW = 100_000
SUMMARIES = ("total", "totals", "sum", "mean", "average")  # what a spreadsheet adds as a last row


@dataclass(frozen=True, kw_only=True)
class Sweeps:
    file: str | None = None
    power: str = "auto"
    row_s: float = 0.1
    """The time from one row to the next."""

    def __post_init__(self) -> None:
        check_choice("power", self.power, UNITS)
        check_number("row_s", self.row_s, 1e-6, 3600)


class SweepChannel(Channel):
    """A fixed antenna, and a table of beams that each have their column's power. Positions are not read.

    The patterns only tell the algorithms what to expect. Powers are in units of the file's median.
    """

    noisy = False

    def __init__(
        self,
        file: str | os.PathLike[str],
        patterns: BeamTable | None = None,
        *,
        power: str = "auto",
        row_s: float = 0.1,
    ) -> None:
        check_number("row_s", row_s, 1e-6, 3600)
        table = read_table(file, rf"passid|(east|north)m|ts|{BEAM_KEY}")
        numbers, measured = beam_columns(table, power, "sweeps.power")
        if patterns is None:
            patterns = BeamTable.evenly_spaced(len(numbers), max(2, len(numbers) // 4), numbers)
            self.notes = [f"with no pattern file, the {len(numbers)} beams are taken to be evenly spaced"]
        if unmatched := set(numbers) ^ set(patterns.numbers):
            raise BadInput(
                f"{file} has {len(numbers)} beams and the patterns have {patterns.beam_count}, and beam "
                f"{min(unmatched)} is in only one of them; give both the same columns"
            )
        self.tx, self.rx = ULA(1), patterns.in_order(numbers)
        self._amplitudes = np.sqrt(measured / np.median(measured[measured > 0]))
        self._row_s, self.duration_s = row_s, len(measured) * row_s
        self.arrivals = _arrivals(table)

    def setup(self, like: Setup | None = None) -> Setup:
        """The set-up of a link on these sweeps, with the rest taken from `like`."""
        return replace(
            like or Setup(self.tx, self.rx, snr_db=10),
            tx=self.tx,
            rx=self.rx,
            coherent=False,
            averaged=True,
            block_s=self._row_s,
            slot_s=self._row_s / SLOTS_A_ROW,
            frame_blocks=1,
            arrivals=self.arrivals,
        )

    def factors(self, times_s: RealArray) -> Factors:
        rows = np.minimum((times_s / self._row_s + 0.5 / SLOTS_A_ROW).astype(int), len(self._amplitudes) - 1)
        ones = np.ones((len(rows), 1, 1), complex)
        return Factors(ones[..., 0], ones, self._amplitudes[rows, None].astype(complex))

    def geometry(self, times_s: RealArray) -> Geometry:
        """For the true direction, that of the best beam."""
        best = self.rx.best_beams(self.factors(times_s).rx[:, 0]).tolist()
        unknown = np.full(len(times_s), np.nan)
        return Geometry(unknown, np.array(list(map(self.rx.beam_cos, best))), unknown)


def _arrivals(table: Table) -> frozenset[int]:
    """The rows at which a new vehicle comes. Within one vehicle's rows, time must not run backwards."""
    passes = table.texts("pass_id") if table.find("pass_id") else ["1"] * len(table.rows)
    if "" in passes:
        raise table.fault(passes.index(""), "pass_id is empty")
    passes = [re.sub(r"[.,]0*$", "", name).casefold() for name in passes]
    if passes[-1].rstrip(":") in SUMMARIES:
        raise table.fault(len(passes) - 1, f"this row is a {passes[-1]!r} and not a sweep; remove it")
    arrivals = frozenset(row for row in range(1, len(passes)) if passes[row] != passes[row - 1])
    if clock := table.find("t_s", "time_s"):
        for row in np.flatnonzero(np.diff(table.numbers(clock)) < 0) + 1:
            if row not in arrivals:
                raise table.fault(row, f"{clock} runs backwards; sort the rows")
    return arrivals
