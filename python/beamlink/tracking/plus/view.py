"""How one array sees a car on a straight road."""

import math

from beamlink.arrays import Array
from beamlink.tracking.road import road_cos, road_position


class View:
    """Position is in units of the distance to the road, so a wrong distance only rescales the speed.

    The road's far ends are put a little beyond end-fire, which keeps every direction at a finite position.
    """

    def __init__(self, array: Array) -> None:
        self.array = array
        self.steerable = array.cells > 1
        self._stretch = 1 + min(0.5, max(0.01, 0.4 * array.beamwidth))

    def cos(self, position: float) -> tuple[float, float]:
        """cos θ, and its derivative by position."""
        cos, slope = road_cos(position, 1.0)
        return self._stretch * cos, self._stretch * slope

    def position(self, cos: float) -> float:
        return road_position(cos / self._stretch, 1.0)

    def within_view(self, position: float) -> float:
        """Past end-fire is the other end of the road, if the array cannot tell the two apart."""
        cos, _ = self.cos(position)
        if abs(cos) <= 1:
            return position
        aliased = self.array.offset(cos, 0.0)
        return self.position(aliased if abs(aliased) <= 1 else math.copysign(1, cos))
