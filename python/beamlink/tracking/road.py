"""The paper's geometry: a car at `position_m` along a lane that runs `distance_m` from the array."""

import math

MAX_COS = 0.9995  # cosines are limited to this, since end-fire is infinitely far along the road


def road_cos(position_m: float, distance_m: float) -> tuple[float, float]:
    """The cosine of the angle of departure (eq. 60), and its derivative by position."""
    range_m = math.hypot(position_m, distance_m)
    return position_m / range_m, distance_m**2 / range_m**3


def road_position(cos: float, distance_m: float) -> float:
    """The inverse of `road_cos`."""
    cos = min(MAX_COS, max(-MAX_COS, cos))
    return distance_m * cos / math.sqrt(1 - cos * cos)


def angle_change(from_normal_rad: float, step_m: float, distance_m: float) -> float:
    """Lemma 1 (eq. 40): the change of angle when the car comes `step_m` nearer to the foot of the array.

    The lemma's angle is measured from the normal to the road, not from the array's axis.
    """
    cos, sin = math.cos(from_normal_rad), math.sin(from_normal_rad)
    return -math.atan2(step_m * cos * cos, distance_m - step_m * sin * cos)
