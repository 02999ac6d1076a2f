"""Telling a car's motion from a receiver's faults: jumps, stray points, held fixes and jitter."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beamlink.files.table import Flags, Reals

BRISK_QUANTILE = 0.7  # the quantile of the steps' lengths that stands for a car under way

# Jumps: steps that are too fast to have been driven.
TOP_SPEED_MPS = 120.0  # a fast train
RACING_FACTOR = 3  # on a route that is faster throughout, the limit is this times its slowest third's speed
SURGE_MPS = 25.0  # how much faster than its neighbours a step may be, for each second that it lasts
NEIGHBOURS = 3  # the steps either side that it is compared with
SHORTEST_JUMP_M = 10.0  # a shorter step may be noise, or one of SUMO's changes of lane

# Strays: points that the route jumps to and back from.
LONGEST_STRAY = 5  # the most points in one
SHORTCUT_SHARE = 0.75  # skipping them must leave less than this share of the two jumps' length

# Held fixes: a position that is repeated, and then leaps to where the car has got to.
ACCELERATION_MPS2 = 10.0  # more than a car has, so a longer leap cannot be a start from rest
SHORTEST_LEAP_M = 0.5  # a shorter leap may be rounding
CATCH_UP_FACTOR = 1.4  # a leap that catches up is this much faster than the step after it
LONGEST_HOLD_S = 5.0  # the longest time between a slow receiver's fixes
STOP_PERIODS = 2.5  # a position that lasts for more of the receiver's periods is a real stop

# Jitter: a standing receiver's position darting to and fro.
LONGEST_JITTER_M = 15.0  # the longest step that can be jitter
TURNS_BACK_COSINE = -0.1  # two steps at an angle with a lower cosine, over 96°, turn back
TIGHT_M, TIGHT_COSINE = 2.0, 0.6  # no car turns by 53° between two steps so short
TURNS_APART = 6  # sharp turns at most this many steps apart belong to one spell of jitter
# Radii, in units of a spell's median step.
JOINING_RADIUS = 1.2  # neighbouring points within it join the spell
STOP_RADIUS = 3  # points that stay within it are one stop
UNSURE_RADIUS = 4  # points within it give no heading
EDGE_POINTS = 9  # each end of a spell is placed at the median of this many points
MOST_JOINING_POINTS = 1000  # the most to look at beyond each end, which bounds the time


def step_lengths(points: Reals) -> Reals:
    return np.asarray(np.linalg.norm(np.diff(points, axis=0), axis=1))


def brisk_step(points: Reals) -> float | None:
    """How far the car moves from one point to the next when it is under way; None if it never moves."""
    steps = step_lengths(points)
    return float(np.quantile(steps[steps > 0], BRISK_QUANTILE, method="lower")) if np.any(steps > 0) else None


def jumps(times_s: Reals, points: Reals, max_speed_mps: float | None = None) -> Flags:
    """For each step, whether it is too fast to have been driven."""
    lengths, elapsed_s = step_lengths(points), np.maximum(np.abs(np.diff(times_s)), 1e-9)
    speeds = lengths / elapsed_s
    if max_speed_mps is not None:
        return np.asarray(speeds > max_speed_mps)
    usual = np.median(
        sliding_window_view(np.pad(speeds, NEIGHBOURS, "symmetric"), 2 * NEIGHBOURS + 1), axis=1
    )
    surges = speeds - usual > SURGE_MPS * np.maximum(elapsed_s, 1)
    racing = speeds > max(TOP_SPEED_MPS, RACING_FACTOR * np.quantile(speeds, 1 / 3, method="lower"))
    return np.asarray((surges | racing) & (lengths > SHORTEST_JUMP_M))


def strays(times_s: Reals, points: Reals, jumped: Flags) -> Flags:
    """The points that the route jumps to and soon comes back from, or that are alone at an end."""
    stray, steps = np.zeros(len(points), bool), np.flatnonzero(jumped)
    for place, out in enumerate(steps):
        for back in steps[place + 1 : place + 1 + LONGEST_STRAY]:
            if stray[out] or back - out > LONGEST_STRAY:
                break
            across, away = (np.linalg.norm(points[end] - points[out]) for end in (back + 1, out + 1))
            elapsed_s = times_s[back + 1] - times_s[out]
            detour = away + np.linalg.norm(points[back + 1] - points[back])
            if across < TOP_SPEED_MPS * elapsed_s and across < SHORTCUT_SHARE * detour:
                stray[out + 1 : back + 1] = True
                break
    if len(points) > 2:
        stray[0] = jumped[0] and not jumped[1] and not stray[1]
        stray[-1] = jumped[-1] and not jumped[-2] and not stray[-2]
    return stray


def held_fixes(times_s: Reals, points: Reals, standing: Flags) -> Flags:
    """The points that repeat a fix while the car drives on, as from a logger faster than its receiver."""
    fresh = np.append(True, (step_lengths(points) > 0) | (np.diff(times_s) <= 0))
    firsts = np.flatnonzero(fresh)
    if len(firsts) < 2 or fresh.all():
        return np.zeros(len(points), bool)
    lasts, run = np.append(firsts[1:] - 1, len(points) - 1), np.cumsum(fresh) - 1
    repeated, lasted_s = (lasts > firsts)[:-1], np.diff(times_s[firsts])
    leap_m, leap_s = step_lengths(points[firsts]), np.maximum(times_s[firsts[1:]] - times_s[lasts[:-1]], 1e-9)
    leap_mps, brief = leap_m / leap_s, lasted_s <= LONGEST_HOLD_S
    impossible = (leap_m > ACCELERATION_MPS2 / 2 * leap_s**2) & (leap_m > SHORTEST_LEAP_M)
    next_mps = np.append(leap_mps[1:], leap_mps[max(len(leap_mps) - 2, 0)])
    catches_up = impossible & (leap_mps > CATCH_UP_FACTOR * next_mps)
    frozen = catches_up & (leap_m > SHORTEST_JUMP_M) & (leap_m < TOP_SPEED_MPS * lasted_s)
    held = (catches_up & brief) | frozen
    if np.mean(repeated & brief) > 0.5 and np.any(impossible & repeated):
        # Every fix is held. A run much longer than the rest is a stop, of which only the end is stale.
        period_s = np.median(lasted_s[repeated & brief])
        is_stop = np.append((lasted_s > STOP_PERIODS * period_s) & (leap_m < TOP_SPEED_MPS * period_s), False)
        is_stop[-1] = times_s[-1] - times_s[firsts[-1]] > STOP_PERIODS * period_s
        next_s = np.append(times_s[firsts[1:]], np.inf)[run]
        return np.asarray(~fresh & (~is_stop[run] | (next_s - times_s < 0.999 * period_s)))
    return np.asarray(~fresh & np.append(held, False)[run] & ~standing)


def without_jitter(times_s: Reals, points: Reals) -> tuple[Reals, Flags]:
    """The points with their jitter removed, and which of them are too near to jitter to give a heading."""
    steady, unsure = points.copy(), np.zeros(len(points), bool)
    moved = np.flatnonzero(step_lengths(points) > 0)
    steps = points[moved + 1] - points[moved]
    lengths = np.linalg.norm(steps, axis=1)
    cosines = np.sum(steps[1:] * steps[:-1], axis=1) / np.maximum(lengths[1:] * lengths[:-1], 1e-300)
    longer_m = np.maximum(lengths[1:], lengths[:-1])
    turns_back = (cosines < TURNS_BACK_COSINE) & (longer_m < LONGEST_JITTER_M)
    turns = np.flatnonzero(turns_back | ((cosines < TIGHT_COSINE) & (longer_m < TIGHT_M)))
    for each in np.split(turns, np.flatnonzero(np.diff(turns) > TURNS_APART) + 1):
        # A car may back up and drive on, and a simulated one may sidestep into another lane.
        if len(each) < 2 or (len(each) == 2 and not (turns_back[each].all() and each[1] - each[0] <= 2)):
            continue
        jitter_m = float(np.median(lengths[each[0] : each[-1] + 2]))
        first, end = _widened(points, moved[each[0]] + 1, moved[each[-1] + 1] + 1, JOINING_RADIUS * jitter_m)
        steady[first:end] = _steadied(times_s[first:end], points[first:end], STOP_RADIUS * jitter_m)
        first, end = _widened(steady, first, end, UNSURE_RADIUS * jitter_m)
        for _ in range(TURNS_APART):  # a receiver may wander for a while before its first sharp turn
            first -= first > 0 and np.hypot(*points[first] - points[first - 1]) < STOP_RADIUS * jitter_m
            end += end < len(points) and np.hypot(*points[end] - points[end - 1]) < STOP_RADIUS * jitter_m
        unsure[max(first - 1, 0) : end + 1] = True
    return steady, unsure


def _widened(points: Reals, first: int, end: int, radius_m: float) -> tuple[int, int]:
    """A range of points, with those before and after it that are within `radius_m` of its ends."""
    inside = points[first:end]

    def near(outwards: Reals, edge: Reals) -> int:
        far = np.linalg.norm(outwards[:MOST_JOINING_POINTS] - np.median(edge, axis=0), axis=1) > radius_m
        return int(np.append(far, True).argmax())

    before = near(points[:first][::-1], inside[:EDGE_POINTS])
    return first - before, end + near(points[end:], inside[-EDGE_POINTS:])


def _steadied(times_s: Reals, points: Reals, radius_m: float) -> Reals:
    """Smooth a spell of jitter by gathering points that stay within `radius_m` into groups.

    A group that drifts becomes one point on the way, and any other group becomes a stop.
    """
    starts, total = [0], 0j
    for index, point in enumerate((points @ [1, 1j]).tolist()):
        if index > starts[-1] and abs(point - total / (index - starts[-1])) > radius_m:
            starts.append(index)
            total = 0j
        total += point
    knots: list[tuple[float, float, float]] = []
    for times, group in zip(np.split(times_s, starts[1:]), np.split(points, starts[1:]), strict=True):
        half = len(group) // 2
        drift_m = np.hypot(*group[:half].mean(axis=0) - group[half:].mean(axis=0)) if half else 0.0
        east, north = group.mean(axis=0)
        knots += [
            (time, east, north) for time in (times[[0, -1]] if drift_m < radius_m / 2 else [times.mean()])
        ]
    if len(starts) > 1 and knots[0][0] > times_s[0]:
        knots.insert(0, (times_s[0], points[0, 0], points[0, 1]))
    if len(starts) > 1 and knots[-1][0] < times_s[-1]:
        knots.append((times_s[-1], points[-1, 0], points[-1, 1]))
    knots_s, *columns = np.array(knots).T
    return np.column_stack([np.interp(times_s, knots_s, column) for column in columns])
