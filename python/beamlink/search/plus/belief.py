"""What the vehicle believes during a search, in the link's terms. The kernel does the arithmetic."""

import math
from collections.abc import Sequence

import numpy as np

from beamlink.arrays import Array, RealArray
from beamlink.kernel import BeamSearch
from beamlink.protocol import HeatMap, Pilot, Prior, Setup
from beamlink.protocol.measurement import MeasurementModel
from beamlink.search.plus.codebooks import POINTS, beams_of, cos_of, wraps
from beamlink.search.plus.windows import STEPS, Comb

DRIFT_MPS = 15.0  # how fast the car is taken to move while a search goes on
NEAR_MARGIN = 1  # cells beyond a prior's spread that the receiver still searches
MOST_CONTRAST = 1e4  # caps a mean power over the floor's scatter, which can be zero in a simulation
HEAT_BINS = 64  # the most bins at each end of the posterior's picture


class Belief:
    """A posterior over the path's strength and its direction on every axis; the transmitter's come first."""

    def __init__(self, setup: Setup, model: MeasurementModel, snr_db: float, near: Prior | None) -> None:
        self._setup, self._axes = setup, (*setup.tx.axes, *setup.rx.axes)
        self._tx, self._rx = beams_of(setup.tx, model, model.has_phase), beams_of(setup.rx, model, False)
        self._tx_axes = len(setup.tx.axes)
        allowed = [np.ones(len(axis.grid)) for axis in self._axes]
        self.predicted_steps: list[int] = []
        if near:
            cosines = *cosines_of(setup.tx, near.tx_cos), *cosines_of(setup.rx, near.rx_cos)
            reaches = [near.spread] * self._tx_axes + [near.spread + NEAR_MARGIN] * len(setup.rx.axes)
            allowed = list(map(_around, self._axes, cosines, reaches))
            self.predicted_steps = list(map(steps_of, setup.tx.axes, cosines))
        self.cells = math.prod(float(each.sum()) / POINTS for each in allowed)
        """The pairs of cells that the path may be in."""
        self.pilots = 0
        self._model, self._floor, self._unit = model, 0.0, 1.0
        self.kernel = BeamSearch(
            [axis.codebook for axis in (*self._tx.axes, *self._rx.axes)],
            self._tx_axes,
            allowed,
            snr_db=snr_db,
            drift_cells_per_s=DRIFT_MPS / setup.road_distance_m / min(axis.beamwidth for axis in self._axes),
            use_phase=model.has_phase,
        )

    @property
    def gain(self) -> float:
        """The mean of the path's magnitude."""
        return self.kernel.amplitude * math.sqrt(self._unit)

    def expect(self, tx_beams: Sequence[int]) -> None:
        """The transmitter goes round these beams from now on."""
        self.kernel.set_cycle(list(map(self._tx.patterns, tx_beams)))

    def observe(self, pilots: Sequence[Pilot]) -> None:
        tx, rx = self._tx.patterns, self._rx.patterns
        if not self._model.has_scale:
            pilots = self._over_floor(pilots)
        self.kernel.observe([(tx(tx_beam) + rx(rx_beam), y, t) for _, t, tx_beam, rx_beam, y, _ in pilots])
        self.pilots += len(pilots)

    def _over_floor(self, pilots: Sequence[Pilot]) -> list[Pilot]:
        """Mean powers less their floor, in units of its scatter. The first batch gives both."""
        powers = [abs(pilot.y) ** 2 for pilot in pilots]
        if not self.pilots:
            self._floor = self._model.floor(powers)
            scatter = math.sqrt(self._model.power_variance(0, self._floor))
            self._unit = max(scatter, max(powers) / MOST_CONTRAST) or 1.0
        excesses = (max(0.0, power - self._floor) / self._unit for power in powers)
        return [pilot._replace(y=math.sqrt(excess)) for pilot, excess in zip(pilots, excesses, strict=True)]

    def plan(self, place: int, wait: float, most: int) -> list[int]:
        return list(map(self._rx.beam, self.kernel.plan(place, wait, most)))

    def likeliest(self, points: Sequence[Sequence[float]], combs: Sequence[Comb]) -> tuple[list[int], float]:
        """Where among `points` to centre each axis's comb, and the probability that the path is inside."""
        any_path = self.kernel.path_probability
        places, probability = [], any_path
        for axis, comb in enumerate(combs):
            place, mass = self.kernel.likeliest_span(axis, points[axis], comb.reach * POINTS)
            places.append(place)
            probability *= mass / (any_path or 1)
        return places, probability

    def best_beams(self) -> tuple[list[int], int, float]:
        """The transmit direction in steps, the receive beam, and the chance that they are within 3 dB."""
        points, confidence, _ = self.kernel.choose()
        rx = self._setup.rx
        rx_beam = rx.beam_at(list(map(cos_of, rx.axes, points[self._tx_axes :])))
        return (
            list(map(_on_axis, self._setup.tx.axes, (point * STEPS / POINTS for point in points))),
            rx_beam,
            confidence,
        )

    def heat_map(self) -> HeatMap:
        """Over the two horizontal axes."""
        tx_cos, rx_cos = _bin_centres(self._setup.tx), _bin_centres(self._setup.rx)
        return HeatMap(tx_cos, rx_cos, self.kernel.binned(0, len(tx_cos), self._tx_axes, len(rx_cos)))


def cosines_of(array: Array, direction: float | Sequence[float]) -> tuple[float, ...]:
    """A prior's direction, with a cosine for each axis. One that it leaves out is unknown."""
    given = tuple(np.atleast_1d(direction).tolist())
    return (*given, math.nan)[: len(array.axes)]


def steps_of(axis: Array, cos: float) -> int:
    middle = cos_of(axis, axis.cells * POINTS / 2)
    cells = axis.offset(cos, middle) / axis.beamwidth if math.isfinite(cos) else 0
    return _on_axis(axis, (axis.cells / 2 + cells) * STEPS)


def _on_axis(axis: Array, steps: float) -> int:
    positions = axis.cells * STEPS
    return round(steps) % positions if wraps(axis) else min(max(round(steps), 0), positions - 1)


def _around(axis: Array, cos: float, reach: float) -> RealArray:
    """1 at the points within `reach` cells of `cos`, or everywhere if there are none."""
    inside = np.abs(axis.offset(axis.grid, cos)) <= reach * axis.beamwidth
    return np.asarray(inside if inside.any() else ~inside, float)


def _bin_centres(array: Array) -> RealArray:
    points = len(array.grid)
    bins = min(HEAT_BINS, points)
    return np.asarray(
        array.grid[0] + ((np.arange(bins) + 0.5) * points / bins - 0.5) * array.beamwidth / POINTS
    )
