"""Converting a ray file's angles, and noticing when they follow another convention than their names say."""

import numpy as np

from beamlink.errors import BadInput
from beamlink.files.rays.traced import Angles, TracedPaths
from beamlink.files.routes.heading import AGREES_RAD, disagreement
from beamlink.files.table import Indices, Reals

ROUNDING = 1.01  # the factor by which rounding may take an angle past its limit
TURN_RAD = 2 * np.pi * ROUNDING

# On the line of sight and off a wall, the two ends' elevations add up to zero. A sum above this suggests that
# a zenith angle is named as an elevation, or the reverse.
STEEP_DEG = 45
# So does a smaller sum, above the first figure, if the elevations differ by 90° to within the second.
LEAST_SUM_DEG, RIGHT_ANGLE_TOLERANCE_DEG = 1, 0.5
# Azimuths that vary by over the first figure, yet agree at both ends to within the second, suggest that the
# arrival angle is the wave's direction of travel.
VARYING_RAD, SAME_AZIMUTH_RAD = 0.1, np.radians(1)
# With this many different phases, the largest should be near a half or a whole turn, which shows the unit.
VARIED_PHASES = 10
NEAR_HALF_TURN_RAD, NEAR_HALF_TURN_DEG = 3, 150
OTHER_HEADING_RAD = AGREES_RAD / 4  # another convention is suggested only if it fits the motion this well


def radians(angles: Angles) -> Reals:
    return np.radians(angles.values) if angles.in_degrees else angles.values


def elevation_rad(angles: Angles) -> Reals:
    return np.pi / 2 - radians(angles) if angles.is_zenith else radians(angles)


def unit_vectors(azimuth: Angles, elevation: Angles, rows: Indices) -> Reals:
    around, up = radians(azimuth)[rows], elevation_rad(elevation)[rows]
    return np.column_stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])


def check_directions(traced: TracedPaths, rows: Indices, strongest: Indices, notes: list[str]) -> None:
    """Refuse or note angles that do not fit their names.

    `rows` are the rows that hold a path, and `strongest` is the row of each snapshot's strongest path.
    """
    azimuths, elevations = (traced.bs_azimuth, traced.ue_azimuth), (traced.bs_elevation, traced.ue_elevation)

    def fault(angles: Angles, row: int, problem: str) -> BadInput:
        return BadInput(f"{traced.where(row)}: {angles.name} is {angles.values[row]:g}, {problem}")

    for each in (*azimuths, *elevations):
        limit = 2 * TURN_RAD if each is azimuths[0] or each is azimuths[1] else TURN_RAD / 2
        if not each.in_degrees and (large := np.abs(each.values[rows]) > limit).any():
            raise fault(
                each, rows[large.argmax()], "too large for radians; if it is degrees, end its name in _deg"
            )
    for each in elevations:
        if (beyond := np.abs(elevation_rad(each)[rows]) > np.pi / 2 * ROUNDING).any():
            problem = (
                "an elevation beyond 90°; if it is from the zenith, call the columns bs_zen_ and ue_zen_"
            )
            if each.is_zenith:
                problem = "a zenith angle outside 0° to 180°; for elevations, write bs_el_ and ue_el_"
            raise fault(each, rows[beyond.argmax()], problem)
    # Radians named as degrees: true degrees would put the ends' azimuths far apart, and a zenith near 90.
    small = [each for each in azimuths if each.in_degrees and np.abs(each.values[rows]).max() <= TURN_RAD]
    small = small if len(small) == 2 and any(np.any(each.values[rows] % 1) for each in small) else []
    for each in elevations:
        if each.is_zenith and each.in_degrees and 0 < each.values[rows].max() <= TURN_RAD / 2:
            small.append(each)
    if small:
        raise fault(
            small[0], rows[0], "and never more than 2π; if it is radians, end the angles' names in _rad"
        )
    bs_deg, ue_deg = (np.degrees(elevation_rad(each)[strongest]) for each in elevations)
    upward_deg = np.median(bs_deg + ue_deg)
    mixed = "one name may say elevation (_el_) for a zenith angle (_zen_), or the reverse"
    if upward_deg > 180 - STEEP_DEG:
        raise fault(elevations[0], strongest[0], f"so both ends look straight up; {mixed}")
    # With one end misnamed, the line of sight has elevations that differ by just 90°.
    right_angle = np.median(np.abs(np.abs(bs_deg - ue_deg) - 90)) < RIGHT_ANGLE_TOLERANCE_DEG
    if upward_deg > STEEP_DEG or (upward_deg > LEAST_SUM_DEG and right_angle):
        notes.append(f"{traced.path}: the ends' elevations add up to {upward_deg:.0f}°, not 0°; {mixed}")
    leaves, arrives = (radians(each)[strongest] for each in azimuths)
    if np.ptp(leaves) > VARYING_RAD and disagreement(leaves, arrives) < SAME_AZIMUTH_RAD:
        notes.append(
            f"{traced.path}: the strongest paths have one azimuth at both ends; {traced.ue_azimuth.name} "
            "should point to where a path comes from, so it may be 180° off"
        )


def check_phase(traced: TracedPaths, rows: Indices, notes: list[str]) -> None:
    phase = traced.phase
    largest, varied = np.abs(phase.values[rows]).max(), len(np.unique(phase.values[rows])) >= VARIED_PHASES
    low, high = (NEAR_HALF_TURN_RAD, TURN_RAD) if phase.in_degrees else (NEAR_HALF_TURN_DEG, 360)
    if varied and low < largest <= high:  # the range of the unit that the name does not give
        unit = "radians, end its name in _rad" if phase.in_degrees else "degrees, end its name in _deg"
        notes.append(f"{traced.path}: {phase.name} reaches {largest:.3g} and no more; if it is {unit}")


def check_heading(traced: TracedPaths, own: Reals, travel: Reals, notes: list[str]) -> None:
    """Note a heading that would fit the motion in another convention.

    It is not refused, since an array may be turned on purpose.
    """
    assert traced.heading is not None
    if disagreement(own, travel) < AGREES_RAD:
        return
    others = {"clockwise from north, and not from +x towards +y": np.pi / 2 - own}
    others |= (
        {"in radians": np.degrees(own)} if traced.heading.in_degrees else {"in degrees": np.radians(own)}
    )
    for convention, heading in others.items():
        if disagreement(heading, travel) < OTHER_HEADING_RAD:
            notes.append(f"{traced.path}: {traced.heading.name} would fit the motion if it were {convention}")
            return
