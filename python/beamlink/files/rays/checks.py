"""Whether traced paths are plausible. Every format comes through here after it is parsed."""

from typing import NamedTuple

import numpy as np

from beamlink.errors import BadInput
from beamlink.files.clock import FASTEST_MPS
from beamlink.files.notes import counted
from beamlink.files.rays.angles import check_directions, check_heading, check_phase, radians, unit_vectors
from beamlink.files.rays.traced import MAX_SNAPSHOTS, RaySettings, TracedPaths
from beamlink.files.routes.columns import DEGREES_A_SECOND
from beamlink.files.routes.heading import steady_heading
from beamlink.files.routes.motion import jumps, step_lengths
from beamlink.files.table import Flags, Indices, Reals

DEFAULT_STEP_S = 0.1
SAME_PLACE_M = 0.05  # the positions of one snapshot's rows may differ by this much
CARRIER_TOLERANCE = 0.01  # a file that was traced further than this share from `carrier_hz` gets a note
PATH_LOSS_DB = 30  # gains that are all above this are probably path losses, and get a note
MAX_METRES, MAX_SECONDS, MIN_STEP_S, MAX_GAIN_DB = 1e9, 1e9, 1e-10, 900  # values beyond these are refused

# Finding outages in the times. Lengths are in units of the usual step.
STEP_SPREAD = 0.5  # a file's step numbers are used if the times between them vary by less than this
ONE_MISSING_STEPS, TWO_MISSING_STEPS = 1.5, 2.5  # a longer step has skipped one snapshot, or at least two
GRID_TOLERANCE = 0.1  # times this close to whole steps count as evenly spaced
LONG_GAP_STEPS = 10  # among uneven times, only a gap this long is an outage


class Trace(NamedTuple):
    """The car's pose at each snapshot, and a row for each path, in order of time.

    An outage starts and ends with a snapshot that has no path.
    """

    times_s: Reals
    position_m: Reals
    heading_rad: Reals
    snapshot: Indices
    gain_db: Reals
    phase_rad: Reals
    """The path's whole phase, including the carrier's rotation over the delay."""
    delay_s: Reals
    departure: Reals
    arrival: Reals


def checked_paths(traced: TracedPaths, settings: RaySettings, carrier_hz: float, notes: list[str]) -> Trace:
    real = _real_paths(traced, notes)
    row_s, step_s = _row_times(traced, settings, notes)
    if not real.any() or not np.nanmax(row_s) > 0:
        raise BadInput(f"{traced.path} needs at least one path, and at least two times or steps")
    rows = _without_repeats(traced, row_s, np.flatnonzero(real), notes)
    _check_sizes(traced, row_s, rows, notes)
    instants = _with_outages(traced, row_s, step_s, settings, notes)
    snapshot = np.searchsorted(instants, row_s[rows])
    by_strength = rows[np.lexsort((-traced.gain_db[rows], snapshot))]
    strongest = by_strength[np.append(True, np.diff(snapshot) > 0)]
    position = _positions(traced, row_s, rows, instants, notes)
    check_directions(traced, rows, strongest, notes)
    check_phase(traced, rows, notes)
    heading = steady_heading(instants, position, traced.path, notes if traced.heading is None else [])
    if traced.heading is not None:
        own = _at_instants(radians(traced.heading), row_s, instants, unwrap=True)
        if np.ptp(position, axis=0).any():
            check_heading(traced, own, heading, notes)
        heading = own
    if traced.carrier_hz and abs(traced.carrier_hz / carrier_hz - 1) > CARRIER_TOLERANCE:
        notes.append(
            f"{traced.path} was traced at {traced.carrier_hz:g} Hz, not {carrier_hz:g}; set carrier_hz"
        )
    delay_s = np.zeros(len(rows)) if traced.delay_s is None else traced.delay_s[rows]
    lacks = traced.lacks_carrier_phase if settings.add_carrier_phase is None else settings.add_carrier_phase
    return Trace(
        instants,
        position,
        heading,
        snapshot,
        traced.gain_db[rows],
        radians(traced.phase)[rows] - lacks * 2 * np.pi * carrier_hz * delay_s,
        delay_s,
        unit_vectors(traced.bs_azimuth, traced.bs_elevation, rows),
        unit_vectors(traced.ue_azimuth, traced.ue_elevation, rows),
    )


def _real_paths(traced: TracedPaths, notes: list[str]) -> Flags:
    """Which rows are paths. Tracers pad their matrices with NaN, with zeros, or with a delay of -1."""
    real: Flags = np.isfinite(traced.gain_db)
    directions = traced.bs_azimuth, traced.bs_elevation, traced.ue_azimuth, traced.ue_elevation
    aimless = ~np.any([np.nan_to_num(each.values) for each in directions], axis=0)
    padding = real & aimless & (traced.gain_db == 0)
    if traced.delay_s is not None:
        padding |= real & (traced.delay_s == -1)
    if (dropped := padding | (np.isnan(traced.gain_db) & ~aimless)).any():
        count = counted(dropped.sum(), "row")
        notes.append(f"{traced.where(int(dropped.argmax()))}: dropped {count} of padding, or with no gain")
    return np.asarray(real & ~padding)


def _without_repeats(traced: TracedPaths, row_s: Reals, rows: Indices, notes: list[str]) -> Indices:
    """Drop the repeats of any path that is written twice, which would have four times its power."""
    angles = traced.phase, traced.bs_azimuth, traced.bs_elevation, traced.ue_azimuth, traced.ue_elevation
    delay_s = row_s if traced.delay_s is None else traced.delay_s
    columns = row_s, traced.position_m, traced.gain_db, delay_s, *(each.values for each in angles)
    paths = np.ascontiguousarray(np.column_stack(columns)[rows])
    firsts = np.sort(np.unique(paths.view(f"V{paths[0].nbytes}"), return_index=True)[1])
    if len(twice := np.delete(rows, firsts)):
        notes.append(f"{traced.where(twice[0])}: dropped {counted(len(twice), 'path')} written twice")
    return np.asarray(rows[firsts])


def _row_times(traced: TracedPaths, settings: RaySettings, notes: list[str]) -> tuple[Reals, float | None]:
    """Each row's time from the first; and the time between snapshots, if the file counts them."""
    steps, times_s = traced.steps, traced.times_s
    stride = 0
    if (
        steps is not None
        and np.isfinite(steps).all()
        and not np.any(steps % 1)
        and np.all(np.diff(steps) >= 0)
    ):
        stride = int(np.gcd.reduce(np.diff(steps).clip(max=2**52).astype(np.int64)))
    if times_s is not None:
        if steps is None or not stride or not np.array_equal(np.diff(steps) > 0, np.diff(times_s) > 0):
            return times_s, None
        rises = np.diff(steps) > 0
        each_s = np.diff(times_s)[rises] / np.diff(steps)[rises] * stride
        return times_s, float(np.median(each_s)) if np.ptp(each_s) < STEP_SPREAD * each_s.min() else None
    assert steps is not None
    step_s = settings.step_s or traced.step_s
    if step_s is None:
        notes.append(f"the file's steps are taken to be {DEFAULT_STEP_S:g} s apart; set rays.step_s")
    step_s = step_s or DEFAULT_STEP_S
    return (steps - steps[:1]) * step_s if len(steps) else np.zeros(1), stride * step_s


def _check_sizes(traced: TracedPaths, row_s: Reals, rows: Indices, notes: list[str]) -> None:
    huge = (np.abs(traced.position_m) > MAX_METRES).any(axis=1) | (row_s > MAX_SECONDS)
    if (huge := huge | (traced.gain_db > MAX_GAIN_DB)).any():
        raise BadInput(
            f"{traced.where(int(huge.argmax()))}: the position, the time or the gain is far too large"
        )
    if traced.delay_s is not None and (late := np.abs(traced.delay_s[rows]) > 1).any():
        row = rows[late.argmax()]
        raise BadInput(
            f"{traced.where(row)}: the delay is {traced.delay_s[row]:g} s; for ns, call it delay_ns"
        )
    if traced.gain_db[rows].min() > PATH_LOSS_DB:
        notes.append(
            f"{traced.path}: every gain is above {PATH_LOSS_DB} dB; "
            "if they are path losses, change their sign"
        )


def _with_outages(
    traced: TracedPaths, row_s: Reals, step_s: float | None, settings: RaySettings, notes: list[str]
) -> Reals:
    """The snapshots' times. An outage gets an empty snapshot at each end, however long it is."""
    instants, firsts = np.unique(np.nan_to_num(row_s), return_index=True)
    if len(instants) > MAX_SNAPSHOTS:
        raise BadInput(f"{traced.path} is over the limit of {MAX_SNAPSHOTS:,} times; shorten it")
    elapsed_s = np.diff(instants)
    if elapsed_s.min() < MIN_STEP_S:
        raise BadInput(
            f"{traced.where(firsts[elapsed_s.argmin() + 1])}: under {MIN_STEP_S:g} s from the last time"
        )
    if settings.gaps == "bridge":
        return instants
    usual_s = step_s or float(np.quantile(elapsed_s, 0.5, method="lower"))
    steps = elapsed_s / usual_s
    gaps = steps > ONE_MISSING_STEPS
    if not step_s:
        # A file that changes its rate has long steps in a row. Outages are few, or differ in length.
        on_grid = (
            np.all(np.abs(steps - np.round(steps)) < GRID_TOLERANCE) and steps.min() > 1 - GRID_TOLERANCE
        )
        slower = gaps[1:] & (np.abs(np.diff(steps)) < GRID_TOLERANCE)
        gaps = gaps if on_grid and slower.sum() <= gaps.sum() / 2 else steps > LONG_GAP_STEPS
        if gaps.any():
            notes.append(
                f"{traced.where(firsts[gaps.argmax() + 1])}: no path is taken to exist in "
                f"{counted(gaps.sum(), 'gap')} in the times; rays.gaps=bridge carries the paths across"
            )
    twice = gaps & (steps > TWO_MISSING_STEPS)
    empty = np.append(instants[:-1][gaps] + usual_s, instants[1:][twice] - usual_s)
    return np.asarray(np.union1d(instants, empty))


def _at_instants(values: Reals, row_s: Reals, instants: Reals, *, unwrap: bool = False) -> Reals:
    known = np.flatnonzero(np.isfinite(values) & np.isfinite(row_s))
    known = known[np.unique(row_s[known], return_index=True)[1]]
    return np.interp(instants, row_s[known], np.unwrap(values[known]) if unwrap else values[known])


def _positions(traced: TracedPaths, row_s: Reals, rows: Indices, instants: Reals, notes: list[str]) -> Reals:
    elsewhere = (np.diff(row_s[rows]) == 0) & (step_lengths(traced.position_m[rows]) > SAME_PLACE_M)
    if elsewhere.any():
        raise BadInput(
            f"{traced.where(rows[elsewhere.argmax() + 1])}: the car is at two places at one time, as if "
            "there were several receivers; keep one, add a column rx_id, or write the times with more digits"
        )
    # A row of padding may have zeros for its position too.
    placed = np.isfinite(traced.gain_db) & (traced.gain_db != 0) | traced.position_m.any(axis=1)
    placed[rows] = True
    columns = np.where(placed, traced.position_m.T, np.nan)
    position = np.column_stack([_at_instants(column, row_s, instants) for column in columns])
    lengths, elapsed_s = step_lengths(position), np.diff(instants)
    if np.median(lengths / elapsed_s) > FASTEST_MPS:
        setting = "rays.step_s" if traced.times_s is None else "rays.time_unit"
        notes.append(
            f"{traced.path}: the car moves at {np.median(lengths / elapsed_s):,.0f} m/s; set {setting}"
        )
    elif 0 < np.max(lengths / elapsed_s) < DEGREES_A_SECOND:
        notes.append(f"{traced.path}: the car hardly moves; its position must be in metres, not in degrees")
    elif (jumped := jumps(instants, position)).any():
        step = jumped.argmax()
        row = int(np.argmax(row_s >= instants[step + 1]))
        notes.append(
            f"{traced.where(row)}: the car jumps {lengths[step]:,.0f} m in {elapsed_s[step]:g} s, so its "
            "Doppler and heading are wrong there; keep one drive in a file"
        )
    return position
