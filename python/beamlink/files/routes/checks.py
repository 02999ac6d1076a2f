"""Whether a route is one that a car could drive. Every format comes through here after it is parsed."""

from dataclasses import replace

import numpy as np

from beamlink.errors import BadInput
from beamlink.files.clock import FASTEST_MPS, SLOWEST_MPS, typical_step
from beamlink.files.notes import counted
from beamlink.files.routes.heading import route_heading
from beamlink.files.routes.motion import held_fixes, jumps, step_lengths, strays, without_jitter
from beamlink.files.routes.route import Fixes, Route, RouteSettings
from beamlink.files.table import Flags, Reals

AS_WRITTEN = "drive.as_written=true keeps them"
GAP_STEPS, SHORTEST_GAP_S = 5, 3.0  # a pause is a gap if it is longer than both: in usual steps, and in time
MAX_GAP_S = 120.0  # a longer gap ends the track; this is longer than a wait at traffic lights
MOVES_M = 5.0  # a track that stays within this is a receiver settling, not a drive
MAX_METRES, MAX_SECONDS = 1e9, 1e9  # greater values are refused
MIN_STEP_S = 1e-9  # times closer than this are the same time
TOO_FAST_SHARE = 2 / 3  # if more of the steps are too fast, a unit is wrong and the file is refused
COARSE_STAMP_SHARE = 1 / 3  # if this share of the stamps repeat, fixes come faster than stamps can show
# Rows are taken to alternate between vehicles if their mean step is over the first figure, and typically
# differs from the next step by over this share of that length.
ZIGZAG_STEP_M, ZIGZAG_SHARE = 1.5, 0.7
# Loggers write -999 or 0 for a height that they do not know. A height of 0, or below the first figure, is
# believed only if it is within the second of its neighbours'.
LOWEST_M, HEIGHT_JUMP_M = -900.0, 15.0


def checked_route(fixes: Fixes, settings: RouteSettings, notes: list[str]) -> Route:
    fixes = _drop(fixes, np.isnan(fixes.times_s), "with no time", notes)
    size = np.column_stack(
        [fixes.level_m / MAX_METRES, fixes.height_m / MAX_METRES, fixes.times_s / MAX_SECONDS]
    )
    if (huge := (np.abs(size) > 1).any(axis=1)).any():
        raise BadInput(
            f"{fixes.at(huge.argmax())}: the position is over 10⁹ m, or the time 10⁹ s from the first"
        )
    fixes = _with_distinct_times(fixes, notes)
    if len(fixes) < 2:
        raise BadInput(f"{fixes.at(0)}: this is the only point with a time of its own, and a drive needs two")
    if not settings.as_written:
        held = held_fixes(fixes.times_s, fixes.level_m, fixes.standing)
        fixes = _drop(fixes, held, f"that only repeat the last fix of a moving car; {AS_WRITTEN}", notes)
    _check_speed(fixes, settings, notes)
    stray = strays(fixes.times_s, fixes.level_m, _jumps(fixes, settings))
    fixes = _drop(fixes, stray, "too far from the others to drive to; set drive.max_speed_mps", notes)
    fixes = _one_track(fixes, settings, notes)
    fixes = replace(fixes, height_m=_heights(fixes, settings, notes))
    unsure = np.zeros(len(fixes), bool)
    if not settings.as_written:
        level_m, unsure = without_jitter(fixes.times_s, fixes.level_m)
        if unsure.any():
            first = (level_m != fixes.level_m).any(axis=1).argmax()
            notes.append(
                f"{fixes.at(first)}: the position jitters, so it and the heading are steadied; "
                "drive.as_written=true leaves it"
            )
            fixes = replace(fixes, level_m=level_m)
    heading = route_heading(fixes, unsure, settings.heading, notes)
    points = np.column_stack([fixes.level_m, fixes.height_m])
    return Route(fixes.times_s - fixes.times_s[0], points, heading, fixes.origin_deg, notes)


def _drop(fixes: Fixes, dropped: Flags, why: str, notes: list[str]) -> Fixes:
    if dropped.any():
        notes.append(f"{fixes.at(dropped.argmax())}: dropped {counted(dropped.sum(), 'point')} {why}")
    return fixes[~dropped]


def _jumps(fixes: Fixes, settings: RouteSettings) -> Flags:
    return jumps(fixes.times_s, fixes.level_m, settings.max_speed_mps)


def _with_distinct_times(fixes: Fixes, notes: list[str]) -> Fixes:
    """Make time rise within each track, by spreading or dropping the points that share a time."""
    same_track = np.diff(fixes.track) == 0
    if (falls := (np.diff(fixes.times_s) < 0) & same_track).any():
        fix = "sort the rows, or give each vehicle a vehicle_id"
        raise BadInput(f"{fixes.at(falls.argmax() + 1)}: time runs backwards; {fix}")
    same_place = step_lengths(fixes.level_m) == 0
    fixes = _drop(fixes, _repeats(fixes) & np.append(False, same_place), "written twice", notes)
    repeats, tick_s = _repeats(fixes), typical_step(fixes.times_s)
    if not repeats.any():
        return fixes
    if tick_s == 0:
        raise BadInput(f"{fixes.at(1)}: every point has the same time; save the times with all their digits")
    starts = np.flatnonzero(~repeats)
    counts = np.diff(starts, append=len(fixes))
    room_s = np.append(np.diff(fixes.times_s[starts]), tick_s)
    room_s[room_s <= 0] = tick_s
    if np.mean(counts > 1) >= COARSE_STAMP_SHARE:
        _require_one_vehicle(fixes, repeats)
        usual = np.median(counts[1:-1]) if len(counts) > 2 else counts.max()
        step_s = np.minimum(room_s, tick_s) / counts
        step_s[[0, -1]] = np.minimum(step_s[[0, -1]], tick_s / usual)  # the log starts and ends within a tick
        lead_s = min(room_s[0], tick_s) - counts[0] * step_s[0]
    else:  # a late fix took the stamp of the one before, and its own is skipped
        step_s, lead_s = np.where(room_s > (counts - 0.5) * tick_s, room_s / counts, 0.0), 0.0
    rank = np.arange(len(fixes)) - np.repeat(starts, counts)
    times_s = fixes.times_s + rank * np.repeat(step_s, counts)
    times_s[: counts[0]] += lead_s
    if (spread := repeats & (times_s != fixes.times_s)).any():
        notes.append(
            f"{fixes.at(spread.argmax())}: points that share a time are spread evenly up to the next"
        )
    fixes = replace(fixes, times_s=times_s)
    return _drop(fixes, _repeats(fixes), "with the same time as the one before", notes)


def _repeats(fixes: Fixes) -> Flags:
    return np.append(False, np.abs(np.diff(fixes.times_s)) < MIN_STEP_S)


def _require_one_vehicle(fixes: Fixes, repeats: Flags) -> None:
    """Refuse rows that alternate between vehicles. They zigzag, where one car's steps are alike."""
    lengths, changes = step_lengths(fixes.level_m), step_lengths(np.diff(fixes.level_m, axis=0))
    if len(changes) and lengths.mean() > ZIGZAG_STEP_M and np.median(changes) > ZIGZAG_SHARE * lengths.mean():
        raise BadInput(
            f"{fixes.at(repeats.argmax())}: the time repeats at another place, as if there were several "
            "vehicles; give each a vehicle_id"
        )


def _check_speed(fixes: Fixes, settings: RouteSettings, notes: list[str]) -> None:
    speeds = step_lengths(fixes.level_m) / np.maximum(np.abs(np.diff(fixes.times_s)), MIN_STEP_S)
    units = "check drive.time_unit and drive.position_unit"
    too_fast = speeds > (settings.max_speed_mps or FASTEST_MPS)
    if too_fast.mean() > TOO_FAST_SHARE:
        step = too_fast.argmax()
        raise BadInput(
            f"{fixes.at(step + 1)}: the car moves at {speeds[step]:,.0f} m/s, here and in most steps; "
            f"{units}, or set drive.max_speed_mps"
        )
    if 0 < speeds.max() < SLOWEST_MPS and "auto" == settings.time_unit == settings.position_unit:
        notes.append(f"{fixes.path}: the car never moves faster than {speeds.max():.2g} m/s; {units}")


def _one_track(fixes: Fixes, settings: RouteSettings, notes: list[str]) -> Fixes:
    """Cut the route at its jumps and long gaps, and keep one of the tracks between them."""
    elapsed_s, lengths = np.diff(fixes.times_s), step_lengths(fixes.level_m)
    gaps = elapsed_s > max(SHORTEST_GAP_S, GAP_STEPS * typical_step(fixes.times_s))
    if settings.max_gap_s is None:
        pauses = gaps & ((elapsed_s > MAX_GAP_S) | (np.diff(fixes.track) != 0))
    else:
        pauses, gaps = elapsed_s > settings.max_gap_s, np.zeros_like(gaps)
    ends = np.flatnonzero(pauses | (elapsed_s <= 0) | _jumps(fixes, settings)) + 1
    bounds = zip([0, *ends], [*ends, len(fixes)], strict=True)
    tracks = [slice(first, end) for first, end in bounds if end - first > 1]
    if not tracks:
        fix = "set drive.max_gap_s or drive.max_speed_mps"
        raise BadInput(f"{fixes.at(1)}: a jump or a gap parts each point from the next; {fix}")
    if (settings.track or 1) > len(tracks):
        raise BadInput(
            f"drive.track is {settings.track}, but {fixes.path} has {counted(len(tracks), 'track')}"
        )
    moving = (n for n, each in enumerate(tracks, 1) if np.ptp(fixes.level_m[each], axis=0).max() > MOVES_M)
    number = settings.track or next(moving, 1)
    track = tracks[number - 1]
    if len(ends) and settings.track is None:
        step = (track.stop if track.stop < len(fixes) else track.start) - 1
        cause = f"the car jumps {lengths[step]:,.0f} m in {elapsed_s[step]:g} s"
        setting = " or drive.max_speed_mps"
        if pauses[step]:
            cause, setting = f"there is a gap of {elapsed_s[step]:,.0f} s", " or drive.max_gap_s"
        elif elapsed_s[step] <= 0:
            cause, setting = "another track starts", ""
        notes.append(
            f"{fixes.at(step + 1)}: {cause}, so only track {number} of {len(tracks)} is followed, from line "
            f"{fixes.lines[track.start]} to {fixes.lines[track.stop - 1]}; set drive.track{setting}"
        )
    if len(bridged := track.start + np.flatnonzero(gaps[track.start : track.stop - 1])):
        step = bridged[elapsed_s[bridged].argmax()]
        notes.append(
            f"{fixes.at(step + 1)}: bridged {counted(len(bridged), 'gap')}, of up to {elapsed_s[step]:g} s "
            f"and {lengths[step]:,.0f} m; set drive.max_gap_s"
        )
    return fixes[track]


def _heights(fixes: Fixes, settings: RouteSettings, notes: list[str]) -> Reals:
    times_s, height_m = fixes.times_s, fixes.height_m
    known = np.isfinite(height_m)
    if not known.any():
        return np.zeros(len(fixes))
    sure = known & (height_m != 0) & (height_m > LOWEST_M)
    if sure.any() and not settings.as_written:
        known &= np.abs(height_m - np.interp(times_s, times_s[sure], height_m[sure])) < HEIGHT_JUMP_M
    if not known.all():
        count, zeros = counted((~known).sum(), "point"), np.isfinite(height_m[~known]).any()
        fix = "; drive.as_written=true keeps heights of 0" * bool(zeros)
        notes.append(f"{fixes.at(known.argmin())}: the height is missing at {count}, and interpolated{fix}")
    return np.asarray(np.interp(times_s, times_s[known], height_m[known]))
