"""Keeping a standing car's beam from following the estimate's noise."""

AVERAGE_BLOCKS = 64
BAND, CREEP, LIMIT = 0.08, 0.15, 0.2  # beamwidths
CREEP_BLOCKS = 1000


class SteadyAim:
    """Holds one direction until the estimate's average leaves it."""

    def __init__(self, cos: float, beamwidth: float) -> None:
        self._held = self._average = self._anchor = cos
        self._beamwidth = beamwidth
        self._creeping = 0  # blocks for which a car too slow for the filter to call moving is still followed

    def follow(self, cos: float, moving: bool) -> float:
        """The direction to point in, given this block's estimate."""
        self._average += (cos - self._average) / AVERAGE_BLOCKS
        self._creeping -= 1
        if abs(cos - self._held) > LIMIT * self._beamwidth:  # the average has been left behind
            self._average = self._held = cos
        if abs(self._average - self._anchor) > CREEP * self._beamwidth:
            self._anchor, self._creeping = self._average, CREEP_BLOCKS
        if moving or self._creeping > 0:
            self._held = cos
        elif abs(self._average - self._held) > max(BAND * self._beamwidth, abs(self._average - cos)):
            self._held = self._average
        return self._held
