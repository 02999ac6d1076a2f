"""One descent of `raf-plus` to a path: when to move the transmitter's window, and when to stop."""

import math
from collections.abc import Generator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from beamlink.arrays import Array, RealArray
from beamlink.protocol import Pilot, Prior, Setup, Step
from beamlink.search.plus.belief import Belief, Indices
from beamlink.search.plus.probing import SHORT_CYCLE, best_probes
from beamlink.search.plus.windows import PILOT_SNR, Navigator, Window

ZOOM_ABOVE = 0.9  # the probability that a child window holds the path
BACK_BELOW = 0.15
PRECISE_DB = 0.45  # the expected loss at which refining stops
PATIENCE = 3  # cycles of a window after which a confident result is taken as it is
SWEEPS = 12.0  # the default budget, in sweeps at unit SNR
MIN_BUDGET = 1500  # of a search with no tracker's word on the SNR
OVERTIME, PATH_HEARD = 60, 0.25  # pilots more for a tracker's short search, if a path is so likely
MAX_BATCH = 16


class Verdict(NamedTuple):
    tx_cos: float
    rx_beam: int
    confidence: float
    """The probability that these beams are within 3 dB of the best."""
    loss_db: float
    gain: float


class Descent:
    def __init__(self, setup: Setup, prior: Prior | None, navigator: Navigator, bits: str = "") -> None:
        self._setup, self._navigator = setup, navigator
        self.snr_db = prior.snr_db if prior else setup.snr_db
        self.belief = Belief(setup, self.snr_db)
        self._columns = np.arange(len(setup.rx.grid))
        self._bits = bits
        self.near = prior is not None and 2 * prior.spread < max(setup.tx.cells, setup.rx.cells)
        area: float = setup.tx.cells * setup.rx.cells
        if prior and self.near:
            self._bits = self._navigator.go_to(prior.tx_cos, prior.spread)
            self._columns = np.flatnonzero(
                _cells_from(setup.rx, setup.rx.grid, prior.rx_cos) <= prior.spread + 1
            )
            self._columns = self._columns if len(self._columns) else np.arange(len(setup.rx.grid))
            area = 2 * self._navigator.window.reach * len(self._columns) / 4
        wanted = min(SWEEPS * area / 10 ** (self.snr_db / 10), 8 * area)
        least = MIN_BUDGET if prior is None else 20 if self.near else 100
        self.budget = setup.max_pilots or round(max(least, wanted))
        self._overtime = 0 if setup.max_pilots or not prior else OVERTIME
        self._regrid(self._columns)

    def run(self, opening_snr: float) -> Generator[Step, Sequence[Pilot], Verdict]:
        """`opening_snr` is that of each pilot in the first sweep, for a path of the expected strength."""
        rx_beams = self._opening_sweep(opening_snr)
        while True:
            left = self.budget - len(self.belief.pilots)
            if pilots := (yield Step(self._bits, rx_beams[:left], self.belief.heat_map)):
                self.belief.observe(pilots)
                self._follow(pilots[-1].tx_beam, len(pilots))
            if len(self.belief.pilots) >= self.budget and self.belief.directions.sum() > PATH_HEARD:
                self.budget, self._overtime = self.budget + self._overtime, 0
            if len(self.belief.pilots) >= self.budget or self._is_done():
                return self._verdict()
            self._bits = self._move()
            rx_beams = self._probes()

    def _opening_sweep(self, pilot_snr: float) -> list[int]:
        """Look everywhere once, however coarsely, so that a weak path is not taken before a strong one."""
        rx, window = self._setup.rx, self._navigator.window
        cells = len(self._columns) / 4
        width = max(1, int(min(cells / 2, rx.widest, 10 ** (self.snr_db / 10) / window.width / pilot_snr)))
        tiles = math.ceil(cells / width)
        if self.near or tiles * window.size > 4 * MAX_BATCH:
            return self._probes()
        beams = [rx.span_beam(round(first), width) for first in np.linspace(0, rx.cells - width, tiles)]
        return [beam for beam in beams for _ in range(window.size)]

    def _follow(self, tx_beam: int, count: int) -> None:
        """Keep the copy of the transmitter in step with its cycle, even if a pilot went missing."""
        navigator = self._navigator
        navigator.sent += count
        if tx_beam in navigator.beams:
            while navigator.beams[(navigator.sent - 1) % len(navigator.beams)] != tx_beam:
                navigator.sent += 1

    def _probes(self) -> list[int]:
        navigator = self._navigator
        cycle = navigator.beams
        batch = min(len(cycle), MAX_BATCH) if len(cycle) > SHORT_CYCLE or len(navigator.stack) == 1 else 1
        tx_beams = [cycle[(navigator.sent + ahead) % len(cycle)] for ahead in range(batch)]
        return best_probes(self.belief, self._setup.rx, tx_beams, navigator.window)

    def _move(self) -> str:
        navigator, belief, window = self._navigator, self.belief, self._navigator.window
        rows = belief.directions.sum(axis=1)
        if len(navigator.stack) > 1 and self._mass(rows, window) < BACK_BELOW:
            bits = navigator.turn_back()
            self._regrid(self._columns if len(navigator.stack) == 1 else belief.columns)
            return bits
        masses = [self._mass(rows, child) for child in navigator.children()] if rows.max() > 0.02 else []
        if masses and max(masses) > ZOOM_ABOVE and self._may_zoom():
            bits = navigator.zoom(self._best_child(rows, masses))
            self._regrid(self._likely_columns())
            return bits
        if len(navigator.stack) == 1 and not self.near:
            snr_db = belief.snr_db()
            if window.width > 1 and 10 ** (snr_db / 10) / window.width < PILOT_SNR / 2:
                bits = navigator.turn_back()
                belief.centre_db = snr_db
                self._regrid(self._columns)
                return bits
            if snr_db < belief.centre_db - 8 and snr_db > -10:
                belief.recentre(snr_db)
        return ""

    def _best_child(self, rows: RealArray, masses: list[float]) -> int:
        """Children overlap, so of those that hold the path, the one that has it nearest its middle."""
        tx, children = self._setup.tx, self._navigator.children()
        cos = _local_mean(tx, self.belief.row_cos, rows, int(rows.argmax()))
        holding = [child for child, mass in enumerate(masses) if mass > ZOOM_ABOVE]
        return min(holding, key=lambda child: abs(tx.offset(children[child].centre, cos)))

    def _may_zoom(self) -> bool:
        window = self._navigator.window
        if window.size == 1 and self._setup.rx.cells > 1:  # every pilot reaches the receiver: its side first
            return bool(np.convolve(self.belief.directions.sum(axis=0), np.ones(3)).max() > 0.8)
        return not self._is_fine() or self._navigator.sent >= PATIENCE * window.size

    def _mass(self, rows: RealArray, window: Window) -> float:
        if window not in self._rows_inside:
            cells = _cells_from(self._setup.tx, self._row_cos, window.centre)
            self._rows_inside[window] = (cells <= window.reach + 1e-6).astype(np.float32)
        return float(rows.dot(self._rows_inside[window]))

    def _is_fine(self) -> bool:
        return self._navigator.window.width == 1 and self._navigator.window.size <= SHORT_CYCLE

    def _is_done(self) -> bool:
        if not self._is_fine():
            return False
        verdict = self._verdict()
        patient = self._navigator.sent < PATIENCE * 5
        if verdict.confidence >= 1 - self._setup.target_error:
            return not (patient and verdict.loss_db > PRECISE_DB)
        return not patient and self._is_pinned()

    def _is_pinned(self) -> bool:
        """The grid can say no more. Between two beams of a coarse table, that is short of confident."""
        directions = self.belief.directions
        row, column = np.unravel_index(directions.argmax(), directions.shape)
        around = directions[max(0, row - 1) : row + 2, max(0, column - 1) : column + 2]
        return bool(around.sum() >= 1 - self._setup.target_error / 10)

    def _verdict(self) -> Verdict:
        setup, belief = self._setup, self.belief
        row, column = np.unravel_index(belief.directions.argmax(), belief.directions.shape)
        tx_cos = _local_mean(setup.tx, belief.row_cos, belief.directions.sum(axis=1), int(row))
        rx_cos = _local_mean(
            setup.rx, setup.rx.grid[belief.columns], belief.directions.sum(axis=0), int(column)
        )
        tx_cos = setup.tx.beam_cos(setup.tx.beam_towards(tx_cos))  # rounding must not cost a table its beam
        tx_cos = float(setup.tx.grid[_cells_from(setup.tx, setup.tx.grid, tx_cos).argmin()])
        tx_beam, rx_beam = setup.tx.beam_towards(tx_cos), setup.rx.beam_towards(rx_cos)
        tx_gain = belief.row_gain(tx_beam) / _envelope(setup.tx)[belief.row_starts]
        rx_gain = setup.rx.pattern(rx_beam)[belief.columns] / _envelope(setup.rx)[belief.columns]
        loss_db = -20 * np.log10(np.clip(np.outer(tx_gain, rx_gain), 0.3, 1))
        confidence = min(1.0, float(belief.directions[loss_db <= 2.7].sum()))
        return Verdict(tx_cos, rx_beam, confidence, float((belief.directions * loss_db).sum()), belief.gain())

    def _likely_columns(self) -> Indices:
        belief, setup = self.belief, self._setup
        mass = belief.directions.sum(axis=0)
        margin = 3 + round(4 * belief.drift_cells(2 * setup.feedback_delay_blocks * setup.block_s))
        likely = belief.columns[mass > 0.01 * mass.max()]
        return np.array(np.unique(np.add.outer(likely, np.arange(-margin, margin + 1)) % len(setup.rx.grid)))

    def _regrid(self, columns: Indices) -> None:
        """A row for each beam of a sweep over everything, and four for each beam of a window."""
        tx, stack = self._setup.tx, self._navigator.stack
        points = np.arange(len(tx.grid))
        sweep = self.near or (stack[0].width == 1 and stack[0].size <= SHORT_CYCLE)
        starts = np.zeros(len(points), bool)
        starts[np.linspace(0, len(points), stack[0].size, endpoint=False).round().astype(int)] = True
        for window in stack if sweep else stack[1:]:
            inside = _cells_from(tx, tx.grid, window.centre) <= window.reach + min(window.width, 2)
            starts |= inside & (points % window.width == 0) | (inside != np.roll(inside, 1))
        self._rows_inside: dict[Window, NDArray[np.float32]] = {}
        self.belief.regrid(np.flatnonzero(starts), columns)
        self._row_cos = np.clip(self.belief.row_cos, *self._navigator.limits)  # where a window can reach


@lru_cache(maxsize=16)
def _envelope(array: Array) -> RealArray:
    """The gain of the beam that the array would choose, in each direction of its grid."""
    return np.array(
        [max(1e-9, abs(array.response(array.beam_towards(cos), cos)[0])) for cos in array.grid.tolist()]
    )


def _cells_from(array: Array, cos: RealArray, origin: float) -> RealArray:
    return np.asarray(np.abs(array.offset(cos, origin) / array.beamwidth))


def _local_mean(array: Array, cos: RealArray, mass: RealArray, peak: int) -> float:
    offsets = array.offset(cos, float(cos[peak]))
    near = mass * (np.abs(offsets) <= array.beamwidth) + 1e-30
    return float(cos[peak] + near @ offsets / near.sum())
