"""Which way the car points: the file's own heading if it has one, and otherwise the direction of travel."""

import numpy as np

from beamlink.files.routes.motion import step_lengths, without_jitter
from beamlink.files.routes.route import Fixes
from beamlink.files.table import Flags, Reals

CREEPING_MPS = 0.5  # below this, a change of position says more about its error than about the heading
AGREES_RAD = np.radians(20)  # a heading this near to the direction of travel is in the right convention
BETTER_FIT = 3  # another convention overrules the column's name only if its error is this many times less
MOSTLY_UNSURE = 0.8  # if this share of the moving points jitter, they are used for lack of better ones
TURN_RAD = 6.3  # headings that stay below this may be radians
ERRATIC_RAD = np.radians(10)  # a standing car does not turn this much from one point to the next
WORDS = {"compass": "clockwise from north", "from-east": "from east towards north"}


def route_heading(fixes: Fixes, unsure: Flags, convention: str, notes: list[str]) -> Reals:
    """The heading at each point, from east towards north and unwrapped.

    `unsure` marks the points whose motion is mostly noise.
    """
    travel, trusted = _travel(fixes.times_s, fixes.level_m, unsure, fixes.standing)
    own = None
    if convention != "motion" and np.isfinite(fixes.heading).any():
        own = _own_heading(fixes, np.where(trusted, travel, np.nan), convention, notes)
    if own is None:
        return _along(fixes.level_m, travel, trusted)
    turns = np.abs(_wrapped(np.diff(own)))
    spins = np.any(turns[~(trusted[1:] & trusted[:-1])] > ERRATIC_RAD)  # as a standing receiver's course does
    usable = np.isfinite(own) & (trusted | (not spins))
    known = usable | (_far_from(usable) & trusted)
    return _along(fixes.level_m, np.where(usable, own, travel), known if known.any() else trusted)


def steady_heading(times_s: Reals, points: Reals, path: str, notes: list[str]) -> Reals:
    """The direction of travel with jitter removed, for a ray file, whose points must not be moved."""
    steady, unsure = without_jitter(times_s, points[:, :2])
    if unsure.any():
        notes.append(f"{path}: the position jitters, so the heading is steadied; or add a column heading_deg")
    return _along(steady, *_travel(times_s, steady, unsure, np.zeros_like(unsure)))


def _travel(times_s: Reals, points: Reals, unsure: Flags, standing: Flags) -> tuple[Reals, Flags]:
    """The azimuth of the velocity, and the points at which it can be trusted: always at least one."""
    east, north = np.gradient(points, times_s, axis=0).T
    speed = np.hypot(east, north)
    moving = speed >= min(CREEPING_MPS, speed.max() / 2)
    if np.any(moving & ~standing):
        moving &= ~standing
    return np.arctan2(north, east), moving & ~unsure if np.mean(unsure[moving]) < MOSTLY_UNSURE else moving


def _along(points: Reals, heading: Reals, known: Flags) -> Reals:
    """Interpolate the `known` headings by distance driven, so that a standing car does not turn."""
    progress = np.append(0, np.cumsum(step_lengths(points))) + 1e-6 * np.arange(len(points))
    return np.asarray(np.interp(progress, progress[known], np.unwrap(heading[known])))


def disagreement(heading: Reals, travel: Reals) -> float:
    """The median angle between them, where both are known."""
    angles = np.abs(_wrapped(heading - travel))
    return float(np.median(angles[np.isfinite(angles)])) if np.isfinite(angles).any() else 0.0


def _wrapped(angles: Reals) -> Reals:
    return np.asarray((angles + np.pi) % (2 * np.pi) - np.pi)


def _far_from(known: Flags) -> Flags:
    """Where neither a point nor its neighbours have a heading of their own."""
    return np.asarray(np.convolve(known, np.ones(3))[1:-1] == 0)


def _own_heading(fixes: Fixes, travel: Reals, convention: str, notes: list[str]) -> Reals | None:
    """The file's heading in radians from east, or None if the column is a placeholder.

    It is read in the convention that its name suggests, unless another fits the motion much better.
    """
    column, values = fixes.heading_column, fixes.heading
    if not np.any(step_lengths(fixes.level_m)):
        travel = travel * np.nan
    conventions = [convention] if convention != "auto" else list(WORDS)[:: 1 if column.is_compass else -1]
    if convention == "auto" and column.name.endswith("angle"):
        conventions = ["compass"]  # SUMO's
    units = [column.unit] if column.unit else ["deg", "rad"][: 1 + (np.nanmax(np.abs(values)) < TURN_RAD)]
    readings = []
    for unit in units:
        for each in conventions:
            angles = np.radians(values) if unit == "deg" else values
            angles = np.pi / 2 - angles if each == "compass" else angles
            readings.append((disagreement(angles, travel), each, unit, angles))
    best = min(readings, key=lambda reading: reading[0])
    off_rad, chosen, unit, angles = (
        best if best[0] < min(AGREES_RAD, readings[0][0] / BETTER_FIT) else readings[0]
    )
    if convention != "auto":
        return angles
    is_placeholder = column.is_compass and len(conventions) > 1 and not np.any(np.nan_to_num(values))
    if is_placeholder and readings[0][0] > AGREES_RAD:
        notes.append(f"{fixes.path}: {column.name} is always 0, so the motion is used; set drive.heading")
        return None
    if off_rad > AGREES_RAD:
        notes.append(
            f"{fixes.path}: {column.name} is read as {unit} {WORDS[chosen]}, and is then typically "
            f"{np.degrees(off_rad):.0f}° from the direction of travel; set drive.heading"
        )
    return angles
