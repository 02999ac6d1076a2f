"""Is the path still there? A two-state hidden Markov model on the pilots' magnitudes."""

import math

GOES, RETURNS = 1e-3, 0.03  # the prior that the path does so between two pilots
LEAK = 0.04  # the share of its power that a blocked or missed path may still show
DEEP = 0.01  # of the expected magnitude
SLACK = 0.25  # how far a present path's magnitude may be from the prediction


class Presence:
    def __init__(self) -> None:
        self._gone = 0.0

    @property
    def present(self) -> bool:
        return self._gone < 0.5

    def admits(self, magnitude: float, expected: float) -> bool:
        """Take a pilot, and say whether the filter should. A blockage would look to it like a turn."""
        variance = 0.5 + (SLACK * expected) ** 2
        shortfall = max(0.0, math.hypot(expected, 0.8) - magnitude)
        if_present = math.exp(-shortfall * shortfall / (2 * variance)) / math.sqrt(2 * math.pi * variance)
        if_gone = (_rayleigh(magnitude, 1.0) + _rayleigh(magnitude, 1 + LEAK * expected**2)) / 2
        if magnitude < DEEP * expected:  # far above the noise, yet far below any leak, as after an overload
            if_gone = max(if_gone, 1 / (DEEP * expected))
        gone = self._gone * (1 - RETURNS) + (1 - self._gone) * GOES
        self._gone = gone * if_gone / (gone * if_gone + (1 - gone) * if_present)
        return self.present and if_gone < 50 * if_present


def _rayleigh(magnitude: float, power: float) -> float:
    return 2 * magnitude / power * math.exp(-magnitude * magnitude / power)
