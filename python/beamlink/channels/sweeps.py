"""Measured sweeps as a channel. Each row is one block, and has a power for each of the receiver's beams."""

import os
from dataclasses import dataclass, replace

import numpy as np

from beamlink.arrays import ULA, BeamTable, PlanarTable, RealArray
from beamlink.channels.channel import Channel, Factors, Geometry
from beamlink.errors import BadInput, check_choice, check_number
from beamlink.files.beam_columns import UNITS
from beamlink.files.clock import TIME_UNITS
from beamlink.files.sweep_file import ASSUMED_ROW_S, read_sweeps
from beamlink.protocol import Setup

SLOTS_A_ROW = 100_000  # so many that a whole search fits into one row, and sees one set of powers
BEAMS_AN_ELEMENT = 4  # with no pattern file, the beams are modelled on an array with this many to an element
EXPECTED_SNR_DB = 10  # what the algorithms are told if no other set-up is given


class _Unset(float):
    """Marks `row_s` as not given, so that the file's own times are used."""


UNSET_ROW_S = _Unset(ASSUMED_ROW_S)


@dataclass(frozen=True, kw_only=True)
class Sweeps:
    file: str | None = None
    power: str = "auto"
    row_s: float | None = None
    """The time from one row to the next. None takes the file's own times, and otherwise 0.1 s."""
    time_unit: str = "auto"
    variable: str | None = None
    """The matrix of powers in an .npz or .mat file."""

    def __post_init__(self) -> None:
        check_choice("power", self.power, UNITS)
        check_choice("time_unit", self.time_unit, TIME_UNITS)
        if self.row_s is not None:
            check_number("row_s", self.row_s, 1e-6, 3600)


class SweepChannel(Channel):
    """Plays measured sweeps: the transmitter is a fixed antenna, and each beam receives its column's power.

    The patterns only tell the algorithms what to expect. Powers are in units of the file's median.
    """

    noisy = False

    def __init__(
        self,
        file: str | os.PathLike[str],
        patterns: BeamTable | PlanarTable | None = None,
        *,
        power: str = "auto",
        row_s: float | None = UNSET_ROW_S,
        time_unit: str = "auto",
        variable: str | None = None,
    ) -> None:
        row_s = None if isinstance(row_s, _Unset) else row_s
        Sweeps(power=power, row_s=row_s, time_unit=time_unit)  # building it checks the settings
        numbers, measured, self._row_s, self.arrivals, notes = read_sweeps(
            file,
            power=power,
            row_s=row_s,
            variable=variable,
            time_unit=time_unit,
            pattern_numbers=patterns.numbers if patterns else None,
        )
        if patterns is None:
            elements = max(2, len(numbers) // BEAMS_AN_ELEMENT)
            patterns = BeamTable.evenly_spaced(len(numbers), elements, numbers)
            notes.append(f"with no pattern file, the {len(numbers)} beams are taken to be evenly spaced")
        if unmatched := set(numbers) ^ set(patterns.numbers):
            raise BadInput(
                f"{file} has {len(numbers)} beams and the patterns have {patterns.beam_count}, and beam "
                f"{min(unmatched)} is in only one of them; give both the same columns"
            )
        self.tx, self.rx = ULA(1), patterns.in_order(numbers)
        self._amplitudes = np.sqrt(measured / np.median(measured[measured > 0]))
        self.duration_s, self.notes = len(measured) * self._row_s, notes

    def setup(self, like: Setup | None = None) -> Setup:
        """The set-up of a link on these sweeps, with the rest taken from `like`."""
        return replace(
            like or Setup(self.tx, self.rx, snr_db=EXPECTED_SNR_DB),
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
        """The true direction is not known, so the best beam's direction stands in for it."""
        best = self.rx.best_beams(self.factors(times_s).rx[:, 0]).tolist()
        unknown = np.full(len(times_s), np.nan)
        return Geometry(unknown, np.array(list(map(self.rx.beam_cos, best))), unknown)
