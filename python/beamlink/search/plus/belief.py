"""The posterior of `raf-plus`: both directions and the path's strength, from every pilot's power so far."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from beamlink.arrays import Array, RealArray
from beamlink.kernel import PowerPosterior
from beamlink.protocol import HeatMap, Pilot, Setup

LEVELS_DB = np.arange(-14.0, 15, 2)  # of the path's strength, around the level now thought likeliest
LEVEL_PRIOR = 0.23  # nats a decibel from the expected SNR: as heavy a tail as Rayleigh fading's
NO_PATH = 0.02  # the prior that there is nothing to find
MODEL_ERROR = 0.03  # of a beam's peak power: the grid's own error, weaker paths, imperfect elements
NOISE_PEAK = 3.0  # a magnitude that noise reaches once in 8,000 pilots
DRIFT_MPS = 15.0  # how fast the car is taken to move while a search waits for feedback
HEAT_BINS = 64  # at most, at each end

Indices = NDArray[np.int64]


class Belief:
    """Rows are runs of the transmitter's grid points, and columns are points of the receiver's.

    Level 0 is "no path here". It stands for the rest of the world when the columns are only a few.
    """

    def __init__(self, setup: Setup, snr_db: float) -> None:
        self._setup, self._expected_db, self.centre_db = setup, snr_db, snr_db
        self.pilots: list[Pilot] = []
        self._peaks: dict[tuple[int, int], float] = {}
        self._strongest = 0.0  # the least gain that would explain the pilots so far

    def regrid(self, row_starts: Indices, columns: Indices) -> None:
        """Move to another grid, and replay the pilots on it."""
        setup = self._setup
        self.row_starts, self.columns = row_starts, columns
        self._row_sizes = np.diff(row_starts, append=len(setup.tx.grid))
        self.row_cos = setup.tx.grid[row_starts] + (self._row_sizes - 1) / 8 * setup.tx.beamwidth
        self._row_gains: dict[int, RealArray] = {}
        self._column_gains: dict[int, tuple[RealArray, float]] = {}
        levels_db = self.centre_db + LEVELS_DB
        self.amplitudes = 10 ** (levels_db / 20)
        prior = np.exp(-LEVEL_PRIOR * np.abs(levels_db - self._expected_db))
        share = len(columns) / len(setup.rx.grid)
        self._posterior = PowerPosterior(
            len(row_starts),
            len(columns),
            [0, *self.amplitudes],
            row_log_prior=np.log(self._row_sizes),
            amplitude_log_prior=np.log([NO_PATH + 0.5 * (1 - share), *(share * prior / prior.sum())]),
        )
        now_s = self.pilots[-1].time_s if self.pilots else 0.0
        for pilot in self.pilots:
            self._update(pilot, self.drift_cells(now_s - pilot.time_s))
        self._summarise()

    def observe(self, pilots: Sequence[Pilot]) -> None:
        self.pilots += pilots
        strongest = max((abs(pilot.y) - 2) / self._peak(pilot) for pilot in pilots)
        if strongest > max(1.2 * self._strongest, 1):
            self._strongest = strongest
            too_strong = strongest > self.amplitudes[-2]
            if too_strong or max(map(self._peak, self.pilots[-8:])) * strongest > 3:
                self.recentre(20 * math.log10(strongest) + 4 if too_strong else self.centre_db)
                return
        for pilot in pilots:
            self._update(pilot, 0)
        self._summarise()

    def recentre(self, snr_db: float) -> None:
        self.centre_db = snr_db
        self.regrid(self.row_starts, self.columns)

    def drift_cells(self, elapsed_s: float) -> float:
        beamwidth = min(self._setup.tx.beamwidth, self._setup.rx.beamwidth)
        return elapsed_s * DRIFT_MPS / self._setup.road_distance_m / beamwidth

    def row_gain(self, tx_beam: int) -> RealArray:
        """The beam's rms gain over each row."""
        if tx_beam not in self._row_gains:
            power = np.add.reduceat(self._setup.tx.pattern(tx_beam) ** 2, self.row_starts)
            self._row_gains[tx_beam] = np.sqrt(power / self._row_sizes)
        return self._row_gains[tx_beam]

    def snr_db(self) -> float:
        """The median strength, given that there is a path."""
        cumulative = np.cumsum(self.joint.sum(axis=(1, 2)))
        return float(self.centre_db + LEVELS_DB[np.searchsorted(cumulative, cumulative[-1] / 2)])

    def gain(self) -> float:
        """The mean of the path's magnitude."""
        return float(self.joint.sum(axis=(1, 2)) @ self.amplitudes)

    def loudest(self) -> float:
        """The least gain that could have made every pilot so far."""
        return max((abs(pilot.y) - NOISE_PEAK) / self._peak(pilot) for pilot in self.pilots)

    def heat_map(self) -> HeatMap:
        tx_cos, tx_shares = _binned(self._setup.tx, self.row_starts, self._row_sizes)
        rx_cos, rx_shares = _binned(self._setup.rx, self.columns, np.ones_like(self.columns))
        return HeatMap(tx_cos, rx_cos, tx_shares @ self.directions @ rx_shares.T)

    def _summarise(self) -> None:
        self.joint = self._posterior.joint()[1:]
        """[level, row, column]. It sums to the probability that there is a path."""
        self.directions = self.joint.sum(axis=0)

    def _peak(self, pilot: Pilot) -> float:
        beams = pilot.tx_beam, pilot.rx_beam
        if beams not in self._peaks:
            self._peaks[beams] = _peak_gain(self._setup.tx, beams[0]) * _peak_gain(self._setup.rx, beams[1])
        return self._peaks[beams]

    def _update(self, pilot: Pilot, drift_cells: float) -> None:
        if pilot.rx_beam not in self._column_gains:
            pattern = self._setup.rx.pattern(pilot.rx_beam)
            seen = pattern[self.columns]
            self._column_gains[pilot.rx_beam] = seen, float(seen.max() / max(pattern.max(), 1e-30))
        (column_gain, share_of_peak), peak = self._column_gains[pilot.rx_beam], self._peak(pilot)
        if abs(pilot.y) < 3 and share_of_peak * peak * self.amplitudes[-1] < 0.7:
            return  # it looked elsewhere, and saw only noise
        # Model error is extra noise. Its size comes from the data: were it tied to each hypothesis's
        # strength, quiet pilots far from a strong path would count against that path.
        scale = (1 + (MODEL_ERROR + min(1.0, drift_cells**2)) * (self._strongest * peak) ** 2) ** -0.5
        self._posterior.update(self.row_gain(pilot.tx_beam), scale * column_gain, scale * abs(pilot.y))


def _binned(array: Array, starts: Indices, sizes: Indices) -> tuple[RealArray, RealArray]:
    """Even bins of the array's grid: their cosines, and each run of points' share in each, [bin, run]."""
    edges = np.linspace(0, len(array.grid), min(HEAT_BINS, len(array.grid)) + 1)
    centres = array.grid[0] + (edges[:-1] + edges[1:] - 1) / 8 * array.beamwidth
    return centres, np.diff(np.clip((edges[:, None] - starts) / sizes, 0, 1), axis=0)


@lru_cache(maxsize=4096)
def _peak_gain(array: Array, beam: int) -> float:
    return max(float(array.pattern(beam).max()), 1e-6)
