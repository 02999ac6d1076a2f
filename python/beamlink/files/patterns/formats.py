"""Layouts of patterns: a column a beam, a row for each beam and angle, a matrix, or a file a beam."""

import glob
import os
import re
from pathlib import Path

import numpy as np

from beamlink.errors import BadInput
from beamlink.files import beam_columns as beams
from beamlink.files.matrices import MAX_NUMBERS, Variables, is_matrix_file, parse_matrices
from beamlink.files.notes import listed
from beamlink.files.patterns.checks import distinct_angles
from beamlink.files.patterns.cut import Cut, PatternSettings
from beamlink.files.patterns.planar import PlanarPatterns, planar_angles, planar_patterns
from beamlink.files.table import Reals, Table, key_of, parse_table
from beamlink.files.text import MAX_BYTES, decode, read_bytes

_UNIT = r"(deg|degrees|rad|radians)?"
ANGLES = (
    "angledeg",
    "angle",
    rf"(angles?|ang|az|azimuth|azimuthangle|pan){_UNIT}",
    rf"phi{_UNIT}",
    rf"theta{_UNIT}",
)
ANGLE_KEY = "|".join(ANGLES)
OTHER_AXES = (
    rf"(el|elev|elevation|tilt|phi|theta|zen|zenith){_UNIT}|cut|freq(uency)?([gm]?hz)?|pol(ari[sz]ation)?"
)
BEAM_NUMBERS = r"(beam|sector)(id|index|idx|number|no)?"
POWERS = (
    r"(abs)?(realized)?(gain|power|p|pwr|directivity|dir|level|mag|magnitude|s21|snr|rssi?)(total|mean)?"
    r"(db[mi]?)?|db[mi]?"
)
KNOWN = "|".join((ANGLE_KEY, beams.BEAM_KEY, BEAM_NUMBERS, POWERS))
TWO_NUMBERS = re.compile(r"\s*[-+.\d][-+.\deE]{0,30}([,;\t]| )\s*[-+.\dIiNn][-+.\w]{0,30}\s*")
# A matrix's first column is taken for angles if it has this many steps, each within this share of their mean.
LEAST_EVEN_STEPS, EVEN_TOLERANCE = 4, 0.9
EXTENDED_STEPS = 3  # a beam's first and last powers also hold for this many steps beyond its own angles


def read_cut(path: str, settings: PatternSettings, notes: list[str]) -> Cut | PlanarPatterns:
    if os.path.isdir(path) or ("*" in path and not os.path.exists(path)):
        return _from_files(path, settings, notes)
    data = read_bytes(path, MAX_BYTES)
    if is_matrix_file(data):
        return _from_matrix(parse_matrices(data, path), path, settings, notes)
    table = parse_table(decode(data, path), path, KNOWN)
    if angles := planar_angles(table, settings):
        return _planar(table, angles, settings, notes)
    table, angle = _one_cut(table, settings)
    if (column := table.match(BEAM_NUMBERS)) and not table.match(beams.BEAM_KEY):
        return _from_rows(_one_beam(table, angle, settings, notes), table, column, notes)
    numbers, power = beams.beam_columns(table, settings.pattern_power, "pattern_power")
    measured = ~np.asarray(np.isnan(power).all(axis=1))
    return Cut(path, angle, table.numbers(angle, rows=measured), power, numbers, table.at)


def _planar(
    table: Table, angles: tuple[Reals, Reals], settings: PatternSettings, notes: list[str]
) -> PlanarPatterns:
    if (column := table.match(BEAM_NUMBERS)) and not table.match(beams.BEAM_KEY):
        power = _one_beam(table, column, settings, notes).power
        return planar_patterns(table, angles, power, _beam_numbers(table, column), settings)
    numbers, power = beams.beam_columns(table, settings.pattern_power, "pattern_power")
    return planar_patterns(table, angles, power, list(numbers), settings)


def _one_cut(table: Table, settings: PatternSettings) -> tuple[Table, str]:
    """The rows of the chosen cut, and the name of the angle that varies along it."""
    if settings.pattern_cut:
        name, _, value = (part.strip() for part in settings.pattern_cut.partition("="))
        texts = table.texts(name)
        chosen = np.array([text == value for text in texts])
        chosen |= table.numbers_or_nan(name) == table.number(value)
        if not chosen.any():
            raise BadInput(f"{table.path} has no cut with {name} = {value}; it has {listed(set(texts))}")
        table = table.where(chosen)
    angles = [name for name in map(table.match, ANGLES) if name]
    if not angles:
        raise table.lacks("angle_deg or angle")
    angle = next((name for name in angles if len(set(table.texts(name))) > 1), angles[0])
    for name, key in zip(table.header, table.keys, strict=True):
        if name != angle and re.fullmatch(OTHER_AXES, key):
            # A positioner reports its other axis with some noise.
            values, texts = np.round(table.numbers_or_nan(name)), table.texts(name)
            cuts = [text if np.isnan(value) else value for text, value in zip(texts, values, strict=True)]
            if row := next((row for row, cut in enumerate(cuts) if cut not in (cuts[0], "")), 0):
                raise table.fault(
                    row,
                    f"{name} changes, so the angles repeat in a second cut; keep one cut, or choose it as in "
                    f"pattern_cut='{name}={texts[0][:20]}'",
                )
    return table, angle


def _one_beam(table: Table, angle: str, settings: PatternSettings, notes: list[str]) -> Cut:
    others = [name for name in table.header if name and name != angle]
    name = table.need(settings.pattern_variable) if settings.pattern_variable else table.match(POWERS)
    if name is None and len(others) != 1:
        raise table.lacks("gain_db or power, nor one named by pattern_variable,")
    name = name or others[0]
    in_db = settings.pattern_power == "db"
    if settings.pattern_power == "auto":
        in_db = bool(re.search(r"db[mi]?$|^db", key_of(name)))
        if not in_db and (key_of(name).startswith(("snr", "rss")) or np.any(table.numbers_or_nan(name) < 0)):
            in_db = True
            notes.append(f"the patterns' {name} is read as dB; set pattern_power")
    power = beams.column_power(table, name, in_db, "pattern_power")
    return Cut(table.path, angle, table.numbers(angle, rows=~np.isnan(power)), power[:, None], [0], table.at)


def _beam_numbers(table: Table, column: str) -> Reals:
    numbers = table.numbers(column)
    if (odd := (numbers % 1 != 0) | (np.abs(numbers) > 1e6)).any():
        raise table.fault(odd.argmax(), f"{column} is not a beam's number")
    return numbers


def _from_rows(whole: Cut, table: Table, column: str, notes: list[str]) -> Cut:
    numbers = _beam_numbers(table, column)
    order = np.argsort(numbers, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
    return _side_by_side({int(numbers[rows[0]]): whole.take(rows) for rows in groups}, whole.path, notes)


def _from_matrix(variables: Variables, path: str, settings: PatternSettings, notes: list[str]) -> Cut:
    name = beams.choose_matrix(variables, path, settings.pattern_variable, "pattern_variable")
    matrix = np.squeeze(variables[name])
    if beside := beams.vector(variables, ANGLE_KEY, matrix.shape):
        angle_name, angles = beside
        matrix = matrix if len(matrix) == len(angles) else matrix.T
    elif inside := [each for each in (matrix, matrix.T) if _is_even(beams.as_reals(each[:, 0].real))]:
        angle_name, angles, matrix = (
            "the first column",
            beams.as_reals(inside[0][:, 0].real),
            inside[0][:, 1:],
        )
    else:
        matrix = matrix if len(matrix) >= matrix.shape[1] else matrix.T
        broadside = settings.pattern_broadside_deg
        angle_name, angles = (
            "angle_deg",
            np.linspace(-90, 90, len(matrix)) + (90 if broadside is None else broadside),
        )
        notes.append(
            f"{path} has no angles, so it is read as {matrix.shape[1]} beams at {len(matrix)} even steps "
            f"from {angles[0]:g}° to {angles[-1]:g}°; add a vector angle_deg, or set pattern_broadside_deg"
        )
    if not np.isfinite(angles).all():
        raise BadInput(f"{path}, row {np.isfinite(angles).argmin() + 1}: the angle is not a finite number")
    power = beams.matrix_power(matrix, path, name, settings.pattern_power, "pattern_power", notes)
    return Cut(
        path, angle_name, angles, power, list(range(power.shape[1])), lambda row: f"{path}, row {row + 1}"
    )


def _is_even(values: Reals) -> bool:
    """Whether the values rise or fall in similar steps, as angles do and a beam's powers do not."""
    steps = np.diff(values) if np.isfinite(values).all() else np.zeros(1)
    return len(steps) >= LEAST_EVEN_STEPS and bool(
        np.all(np.abs(steps - steps.mean()) < np.abs(steps.mean()) * EVEN_TOLERANCE)
    )


def _from_files(path: str, settings: PatternSettings, notes: list[str]) -> Cut:
    """Read one file for each beam. A beam's number is the last in its file's name that varies."""
    found = Path(path).iterdir() if os.path.isdir(path) else map(Path, glob.glob(path))
    files = sorted(file for file in found if file.is_file() and not file.name.startswith("."))
    parts = {file: re.findall(r"\d{1,6}", file.name) for file in files}
    if skipped := [file.name for file in files if not parts[file]]:
        notes.append(f"{path}: skipped {listed(skipped)}, with no beam's number in the name")
    numbered = [file for file in files if parts[file]]
    # In beam03_28GHz.csv the last number is not the one that changes.
    places = range(-1, -1 - min((len(parts[file]) for file in numbered), default=0), -1)
    place = next((each for each in places if len({int(parts[file][each]) for file in numbered}) > 1), -1)
    cuts: dict[int, Cut] = {}
    for file in numbered[: beams.MAX_BEAMS + 1]:
        if (number := int(parts[file][place])) in cuts:
            fix = "choose one set with a quoted wildcard, as in 'folder/planar_*.csv'"
            raise BadInput(f"{file} and {cuts[number].path} are both beam {number}; {fix}")
        cuts[number] = _from_file(str(file), settings, notes)
        if sum(len(cut.angles) for cut in cuts.values()) > MAX_NUMBERS:
            raise BadInput(f"{path} is over the limit of {MAX_NUMBERS:,} numbers; use fewer angles")
    return _side_by_side(dict(sorted(cuts.items())), path, notes)


def _from_file(path: str, settings: PatternSettings, notes: list[str]) -> Cut:
    data = read_bytes(path, MAX_BYTES)
    if is_matrix_file(data):
        cut = _from_matrix(parse_matrices(data, path), path, settings, notes)
        if len(cut.numbers) != 1:
            raise BadInput(f"{path} should hold one beam: a column of angles and a column of powers")
        return cut
    text = decode(data, path)
    if bare := TWO_NUMBERS.fullmatch(text.lstrip().partition("\n")[0][:100]):
        table = parse_table(f"angle{bare[1]}power\n{text}", path, KNOWN)
        table.lines[:] = [line - 1 for line in table.lines]
    else:
        table = parse_table(text, path, KNOWN)
    return _one_beam(*_one_cut(table, settings), settings, notes)


def _side_by_side(cuts: dict[int, Cut], path: str, notes: list[str]) -> Cut:
    """Join single beams, on the angles of the one that has most. A beam has no power outside its own."""
    if not 2 <= len(cuts) <= beams.MAX_BEAMS:
        raise BadInput(f"{path} has {len(cuts)} numbered beams, and needs from 2 to {beams.MAX_BEAMS:,}")
    singles = [distinct_angles(cut, notes) for cut in cuts.values()]
    if len({key_of(cut.angle_name).endswith(("rad", "radians")) for cut in singles}) > 1:
        raise BadInput(f"{path}: some beams' angles are in radians and some are not; make them alike")
    angles = max((cut.angles for cut in singles), key=len)
    for cut in singles:
        angles = np.concatenate(
            [cut.angles[cut.angles < angles[0]], angles, cut.angles[cut.angles > angles[-1]]]
        )
    if len(angles) * len(singles) > MAX_NUMBERS:
        raise BadInput(f"{path} is over the limit of {MAX_NUMBERS:,} numbers; use fewer angles")
    power = np.column_stack([_resampled(cut, angles) for cut in singles])
    return Cut(
        path, singles[0].angle_name, angles, power, list(cuts), lambda row: f"{path}, at {angles[row]:g}"
    )


def _resampled(cut: Cut, angles: Reals) -> Reals:
    beyond = np.abs(angles - np.clip(angles, cut.angles[0], cut.angles[-1]))
    near = beyond <= np.ptp(cut.angles) / len(cut.angles) * EXTENDED_STEPS
    return np.where(near, np.interp(angles, cut.angles, cut.power[:, 0]), 0.0)
