"""Models of what a pilot's measured value means. The default search and tracker use them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

# Of pilots in all directions, at least this percentage is taken to miss the path and show the floor alone.
QUIET_PERCENTILE = 30


class MeasurementModel(Protocol):
    """A pilot's power |y|² is the path's power through both beams, plus a floor, plus an error."""

    has_phase: ClassVar[bool]
    """Whether phases can be compared from one pilot to the next."""
    has_scale: ClassVar[bool]
    """Whether the floor is known to be 1, so that a power is an SNR."""

    def __hash__(self) -> int: ...

    def floor(self, powers: Sequence[float]) -> float:
        """The mean power with no path, judged from pilots that mostly missed it."""

    def power_variance(self, signal: float, floor: float) -> float:
        """The variance of a pilot's power, when the path adds the power `signal` to the floor."""


@dataclass(frozen=True)
class Magnitude:
    """One sample in noise of unit power, whose phase means nothing."""

    has_phase: ClassVar[bool] = False
    has_scale: ClassVar[bool] = True

    def floor(self, powers: Sequence[float]) -> float:
        return 1.0

    def power_variance(self, signal: float, floor: float) -> float:
        return floor * (floor + 2 * signal)


@dataclass(frozen=True)
class ComplexSample(Magnitude):
    """One sample in noise of unit power, with its phase."""

    has_phase: ClassVar[bool] = True


@dataclass(frozen=True, kw_only=True)
class MeanPower:
    """The root of a mean power, on an unknown scale and floor, as in recorded sweeps."""

    has_phase: ClassVar[bool] = False
    has_scale: ClassVar[bool] = False

    floor_error: float = 0.03
    """The floor's deviation from beam to beam, as a share of the floor. Averaging removes other noise."""
    pattern_error: float = 0.12
    """How far a real beam's power is from its pattern's, as a share of the path's power."""

    def floor(self, powers: Sequence[float]) -> float:
        return float(np.percentile(powers, QUIET_PERCENTILE)) if len(powers) else 0.0

    def power_variance(self, signal: float, floor: float) -> float:
        return (self.floor_error * floor) ** 2 + (self.pattern_error * signal) ** 2
