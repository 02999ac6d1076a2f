"""Patterns over azimuth and elevation: a row a direction, with a column a beam or a beam's number."""

from typing import NamedTuple

import numpy as np

from beamlink.errors import BadInput
from beamlink.files.matrices import MAX_NUMBERS
from beamlink.files.patterns.cut import PatternSettings
from beamlink.files.table import Reals, Table, key_of

AZIMUTH = r"(az|azimuth|azimuthangle|pan)(deg|degrees|rad|radians)?"
ELEVATION = r"(el|elev|elevation|elevationangle|tilt|zen|zenith)(deg|degrees|rad|radians)?"
LEAST_SPREAD_DEG = 5  # an angle that varies by less is taken for a positioner's noise within one cut


class PlanarPatterns(NamedTuple):
    azimuth_deg: Reals
    """From broadside, towards the horizontal axis."""
    elevation_deg: Reals
    power: Reals
    numbers: list[int]
    notes: list[str]


def planar_angles(table: Table, settings: PatternSettings) -> tuple[Reals, Reals] | None:
    """Each row's azimuth and elevation in degrees, if both vary and no cut was asked for."""
    across, upward = table.match(AZIMUTH), table.match(ELEVATION)
    if settings.pattern_cut or not (across and upward):
        return None
    angles = []
    for name in (across, upward):
        values = table.numbers_or_nan(name)
        in_radians = settings.pattern_angle_unit == "rad" or key_of(name).endswith(("rad", "radians"))
        scale = 180 / np.pi if in_radians and settings.pattern_angle_unit != "deg" else 1
        distinct = np.unique(np.round(scale * values[np.abs(values) < 1e6]))
        if len(distinct) < 3 or np.ptp(distinct) < LEAST_SPREAD_DEG:
            return None
        angles.append((name, scale))
    azimuth, elevation = (scale * table.numbers(name) for name, scale in angles)
    elevation = 90 - elevation if key_of(upward).startswith("zen") else elevation
    if (odd := np.abs(elevation) > 90.01).any():
        raise table.fault(
            odd.argmax(), f"{upward} is not an elevation from -90° to 90°; a zenith angle is zen_deg"
        )
    return azimuth, np.clip(elevation, -90, 90)


def planar_patterns(
    table: Table,
    angles: tuple[Reals, Reals],
    power: Reals,
    numbers: list[int] | Reals,
    settings: PatternSettings,
) -> PlanarPatterns:
    """Gather the rows by direction.

    `numbers` is a list with the beam of each column of `power`, or an array with the beam of each row.
    """
    notes = []
    directions, place = np.unique(np.column_stack(angles), axis=0, return_inverse=True)
    if isinstance(numbers, list):
        column = np.zeros(len(power), int)
    else:
        names, column = np.unique(numbers, return_inverse=True)
        numbers = names.astype(int).tolist()
    _, firsts = np.unique(np.ravel(place) * len(numbers) + column, return_index=True)
    if len(firsts) < len(power):
        again = np.setdiff1d(np.arange(len(power)), firsts)[0]
        raise table.fault(again, "this direction repeats; keep one frequency and one polarisation")
    if len(directions) * len(numbers) > MAX_NUMBERS:
        raise BadInput(f"{table.path} is over the limit of {MAX_NUMBERS:,} numbers; use fewer directions")
    whole = np.full((len(directions), len(numbers)), np.nan)
    whole[np.ravel(place)[:, None], column[:, None] + np.arange(power.shape[1])] = power
    if not (known := ~np.isnan(whole).any(axis=1)).all():
        if known.mean() < 0.5:
            raise BadInput(
                f"{table.path}: most directions lack some beam's power; give all beams the same ones"
            )
        notes.append(f"{table.path}: directions that lack some beam's power are skipped ({np.sum(~known)})")
    azimuth, broadside = directions[known, 0], settings.pattern_broadside_deg
    if broadside is None:
        broadside = 90.0 if azimuth.min() >= 0 and 90 < azimuth.max() <= 180 else 0.0
        if azimuth.min() >= 0:
            notes.append(
                f"{table.path}: the array is taken to face azimuth {broadside:g}°; set pattern_broadside_deg"
            )
    azimuth = 90 - azimuth if broadside == 90 else azimuth - broadside  # as in a cut
    return PlanarPatterns((azimuth + 180) % 360 - 180, directions[known, 1], whole[known], numbers, notes)
