"""Checking a pattern cut, and finding its angles' unit and the direction that the array faces."""

import numpy as np

from beamlink.errors import BadInput
from beamlink.files.beam_columns import MAX_BEAMS, filled
from beamlink.files.notes import counted
from beamlink.files.patterns.cut import Cut, Patterns, PatternSettings
from beamlink.files.table import Reals, key_of

TURN_RAD, TURN_DEG = 6.3, 360.5  # a full turn, with room for rounding
SNAP_DEG = 0.1  # radians this close to a right angle were rounded from it

# What the direction that the array faces is guessed from.
BROADSIDES_DEG = (0.0, 90.0, 180.0, -90.0)  # the candidates
FULL_CIRCLE_DEG = 270  # a wider cut is judged by its power, and a narrower one by its range of angles
CENTRED_DEG = 25  # a cut whose middle is this near to a candidate is taken to be centred on it
BEHIND_DEG = 135  # a cut through ±180° whose middle is further out than this faces 180°
NEGATIVE_PEAK_SHARE = 0.1  # if more of the beams peak at negative angles, the angles are from broadside
MIRRORED_SHARE = 0.05  # the halves of a linear array's pattern differ by at most this share of their power
ZERO_PREFERENCE = 1.2  # the weight on the power towards 0°, where chambers mostly put the front


def checked_patterns(cut: Cut, settings: PatternSettings, notes: list[str]) -> Patterns:
    if not 2 <= len(cut.numbers) <= MAX_BEAMS:
        raise BadInput(
            f"{cut.path} has {counted(len(cut.numbers), 'beam')}, and needs from 2 to {MAX_BEAMS:,}"
        )
    cut = distinct_angles(cut, notes)
    angles = _degrees(cut, settings.pattern_angle_unit, notes)
    power = filled(cut.power, angles, cut.where, notes)
    if angles[-1] - angles[0] > TURN_DEG:
        raise BadInput(f"{cut.where(len(angles) - 1)}: the angles cover more than a full turn; keep one cut")
    broadside = settings.pattern_broadside_deg
    if broadside is None:
        broadside, is_sure = _likely_broadside(angles, power)
        if not is_sure:
            notes.append(
                f"{cut.path}: its angles run from {angles[0]:.0f}° to {angles[-1]:.0f}°, and the array is "
                f"taken to face {broadside:g}°; set pattern_broadside_deg"
            )
    # With broadside at 90° the angles are from the axis, and rise away from it. Otherwise they rise towards
    # it.
    way = 1 if broadside == 90 else -1
    from_axis = np.asarray(np.round(90 + way * _wrapped(angles - broadside), 9), float)
    distinct = np.sort(np.unique(from_axis, return_index=True)[1])  # a full turn ends where it began
    return Patterns(from_axis[distinct], power[distinct], cut.numbers, list(dict.fromkeys(notes)))


def distinct_angles(cut: Cut, notes: list[str]) -> Cut:
    """The rows that have a power, in order of angle."""
    blank = np.isnan(cut.power).all(axis=1)
    if (~blank).sum() < 3:
        raise BadInput(f"{cut.path}: patterns need finite powers at three or more angles")
    if blank.any():
        _note_once(notes, cut.where(int(blank.argmax())), "rows with no power are skipped")
    rows = np.flatnonzero(~blank)
    rows = rows[np.argsort(cut.angles[rows], kind="stable")]
    repeats = np.flatnonzero(np.diff(cut.angles[rows]) == 0)
    first, again = (np.nan_to_num(cut.power[rows[repeats + offset]]) for offset in (0, 1))
    if (differs := (first != again).any(axis=1)).any():
        row = rows[repeats + 1][differs].min()
        raise BadInput(
            f"{cut.where(row)}: the angle {cut.angles[row]:g} repeats, as if there were several cuts; "
            "keep one, or choose it with pattern_cut"
        )
    if len(repeats):
        _note_once(notes, cut.where(rows[repeats + 1].min()), "rows that are written twice are read once")
    return cut.take(np.delete(rows, repeats + 1))


def _note_once(notes: list[str], place: str, text: str) -> None:
    """A folder of beams gets one note, and not one for each file."""
    if not any(note.endswith(text) for note in notes):
        notes.append(f"{place}: {text}")


def _degrees(cut: Cut, unit: str, notes: list[str]) -> Reals:
    if unit == "auto":
        name, largest = cut.angle_name, int(np.abs(cut.angles).argmax())
        small, key = abs(cut.angles[largest]) <= TURN_RAD, key_of(name)
        unit = "rad" if key.endswith(("rad", "radians")) else "deg"
        if unit == "rad" and not small:
            raise BadInput(
                f"{cut.where(largest)}: {name} is {cut.angles[largest]:g}, more than a full turn in radians; "
                "if it is degrees, call it angle_deg or set pattern_angle_unit=deg"
            )
        if unit == "deg" and small and "deg" in key:
            raise BadInput(
                f"{cut.where(largest)}: {name} goes no further than {cut.angles[largest]:g}, so it seems "
                "to be radians; call it angle_rad, or set pattern_angle_unit"
            )
        if unit == "deg" and small:
            unit = "rad"
            notes.append(
                f"{cut.path}: {name} stays within 2π, so it is read as radians; set pattern_angle_unit"
            )
    if unit == "deg":
        return cut.angles
    degrees = np.degrees(cut.angles)
    corners = 90 * np.round(degrees / 90)  # 3.1416 is meant as 180°, and not as behind the array
    return np.where(
        np.abs(degrees - corners) < min(SNAP_DEG, np.diff(degrees).min(initial=1) / 2), corners, degrees
    )


def _wrapped(angles_deg: Reals) -> Reals:
    return np.asarray((angles_deg + 180) % 360 - 180)


def _likely_broadside(angles: Reals, power: Reals) -> tuple[float, bool]:
    """The angle that the array faces, and whether the cut leaves no doubt."""
    gaps = np.diff(angles, append=angles[0] + 360)
    span = 360 - gaps.max()
    if span > FULL_CIRCLE_DEG:
        return _front_of_circle(angles, power / power.max()), False
    middle = float(_wrapped(angles[gaps.argmax()] - span / 2))
    nearest = min(BROADSIDES_DEG, key=lambda each: abs(float(_wrapped(np.array(middle - each)))))
    if abs(float(_wrapped(np.array(middle - nearest)))) <= CENTRED_DEG and span > 2 * CENTRED_DEG:
        return nearest, nearest in (0, 90)
    if abs(middle) > BEHIND_DEG and np.any(_wrapped(angles) < 0) and np.any(_wrapped(angles) > 0):
        return 180.0, False
    peaks = _wrapped(angles[power.argmax(axis=0)])
    return (0.0 if np.mean((peaks < 0) & (peaks > -180)) > NEGATIVE_PEAK_SHARE else 90.0), False


def _front_of_circle(angles: Reals, power: Reals) -> float:
    """The front of a cut over the full circle.

    A linear array's pattern is mirrored about its axis, which gives the front. Any other array is taken to
    face where most of its power goes.
    """
    around = np.arange(0.5, 360)
    even = np.column_stack([np.interp(around, angles, beam, period=360) for beam in power.T])
    about_0, about_90 = (np.abs(even - np.roll(even[::-1], shift, axis=0)).sum() / 2 for shift in (0, 180))
    if min(about_0, about_90) < MIRRORED_SHARE * even.sum():
        return 90.0 if about_0 < about_90 else 0.0
    shares = [even[np.abs(_wrapped(around - each)) < 90].sum() for each in BROADSIDES_DEG]
    shares[0] *= ZERO_PREFERENCE
    return BROADSIDES_DEG[int(np.argmax(shares))]
