"""The paper's geometry: a car at `position_m` along a lane that runs `distance_m` from the array."""

import math

MAX_COS = 0.9995  # end-fire is infinitely far along the road


def road_cos(position_m: float, distance_m: float) -> tuple[float, float]:
    """The cosine of the angle of departure (n52), and its derivative by position."""
    range_m = math.hypot(position_m, distance_m)
    return position_m / range_m, distance_m**2 / range_m**3


def road_position(cos: float, distance_m: float) -> float:
    """The inverse of `road_cos`."""
    cos = min(MAX_COS, max(-MAX_COS, cos))
    return distance_m * cos / math.sqrt(1 - cos * cos)
