"""Estimates with 95 % confidence intervals."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from beamlink.arrays import RealArray

Z = 1.96  # standard deviations either side, for 95 %
RESAMPLES = 400  # drawn for each bootstrap interval


class Interval(NamedTuple):
    value: float
    low: float = math.nan
    high: float = math.nan
    runs: int = 0

    def format(self, style: str = ".3g") -> str:
        span = "" if math.isnan(self.low) else f" ({self.low:{style}} to {self.high:{style}})"
        return "none" if math.isnan(self.value) else f"{self.value:{style}}{span}"


def mean(samples: RealArray) -> Interval:
    """The mean, with Student's interval."""
    count, value = len(samples), float(np.mean(samples))
    if count < 2:
        return Interval(value, runs=count)
    half = float(special.stdtrit(count - 1, 0.975) * np.std(samples, ddof=1) / math.sqrt(count))
    return Interval(value, value - half, value + half, count)


def rate(events: RealArray | NDArray[np.bool_]) -> Interval:
    """The share of runs with the event, with Wilson's interval, which has a width even if there are none."""
    count = len(events)
    if not count:
        return Interval(math.nan)
    value, pull = float(np.mean(events)), Z * Z / count
    centre, half = value + pull / 2, math.sqrt(pull * value * (1 - value) + pull * pull / 4)
    return Interval(value, max(0.0, centre - half) / (1 + pull), (centre + half) / (1 + pull), count)


def bootstrap(statistic: Callable[..., float], *columns: RealArray) -> Interval:
    """Any statistic of the columns, with a percentile interval from resampling their rows together."""
    count, rng = len(columns[0]), np.random.default_rng(0)
    picks = (rng.integers(count, size=count) for _ in range(RESAMPLES))
    values = [statistic(*(column[pick] for column in columns)) for pick in picks]
    low, high = np.percentile(values, [2.5, 97.5]) if count > 1 else (math.nan, math.nan)
    return Interval(float(statistic(*columns)), float(low), float(high), count)


def saving(ours: RealArray, theirs: RealArray) -> Interval:
    """The share by which the sum of `ours` is smaller than the sum of `theirs`."""
    return bootstrap(lambda a, b: float(1 - a.sum() / b.sum()) if b.any() else math.nan, ours, theirs)
