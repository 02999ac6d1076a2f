"""A power for each beam, from the columns of a table or from a matrix, in a pattern file or a sweep file."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from beamlink.errors import BadInput, check_choice
from beamlink.files.matrices import Variables
from beamlink.files.notes import counted, listed
from beamlink.files.table import LARGEST, Reals, Table, key_of

BEAM_KEY = r"(p|b|beam|power|gain|pwr|rx|rxbeam|sector)(db|dbm|dbi)?(\d{1,6})(db|dbm|dbi)?"
BARE_KEY = r"()()(\d{1,4})(db|dbm|dbi)?"  # a column named by its number alone, as pandas writes it
UNITS = ("auto", "linear", "db")
MAX_BEAMS = 4096
LARGEST_DB = 900  # a greater value is refused; one below its negative, such as -999, stands for no power


class BeamColumns(NamedTuple):
    numbers: list[int]
    """The number in each column's name, in the file's order."""
    power: Reals
    """Linear power, [row, beam]. It is NaN where a value is missing."""


def beam_columns(table: Table, unit: str, setting: str) -> BeamColumns:
    """Read the power of every beam that has a column.

    `unit` is "linear", "db", or "auto" to go by each column's name. `setting` is its scenario key, for
    messages.
    """
    check_choice(setting, unit, UNITS)
    pattern = BEAM_KEY if table.match(BEAM_KEY) else BARE_KEY
    matches = [(name, re.fullmatch(pattern, key)) for name, key in zip(table.header, table.keys, strict=True)]
    families = Counter(match[1] for _, match in matches if match).most_common(1)
    columns = [(name, match) for name, match in matches if match and match[1] == families[0][0]]
    numbers = [int(match[3]) for _, match in columns]
    if not 2 <= len(numbers) <= MAX_BEAMS or len(set(numbers)) < len(numbers):
        raise table.fault(
            -1,
            f"it needs one column a beam, from 2 to {MAX_BEAMS:,}, named p00, p01, ... or p00_db, ...",
        )
    cells = np.array(list(map(len, table.rows)))
    if cells.mean() < len(columns) / 2:
        raise table.fault(
            cells.argmin(), f"{counted(cells.min(), 'cell')} under a header of {len(table.header)}"
        )
    power = np.empty((len(table.rows), len(columns)))
    for place, (name, match) in enumerate(columns):
        power[:, place] = column_power(
            table, name, unit == "db" or (unit == "auto" and bool(match[2] or match[4])), setting
        )
    return BeamColumns(numbers, power)


def column_power(table: Table, name: str, in_db: bool, setting: str) -> Reals:
    return _linear(table.numbers_with_holes(name), in_db, setting, lambda row: f"{table.at(row)}: {name}")


def choose_matrix(variables: Variables, path: str, wanted: str | None, setting: str) -> str:
    """The name of the variable that holds the powers."""
    matrices = [name for name, each in variables.items() if np.squeeze(each).ndim == 2]
    if wanted is None and len(matrices) == 1:
        return matrices[0]
    if wanted in matrices:
        return str(wanted)
    has = listed(f"{name} {'×'.join(map(str, each.shape))}".strip() for name, each in variables.items())
    if not matrices:
        raise BadInput(f"{path} has no matrix of two dimensions, with a column a beam; it has {has}")
    problem = "several matrices" if wanted is None else f"no matrix {wanted!r}"
    raise BadInput(f"{path} has {problem}; it has {has}; set {setting}")


def vector(variables: Variables, pattern: str, sizes: tuple[int, ...]) -> tuple[str, Reals] | None:
    """The first real vector whose key matches `pattern` and whose length is one of `sizes`."""
    for name, each in variables.items():
        fits = np.squeeze(each).ndim == 1 and each.size in sizes and each.dtype.kind != "c"
        if fits and re.fullmatch(pattern, key_of(field := name.rpartition(".")[2])):
            return field, as_reals(each).ravel()
    return None


def as_reals(values: NDArray[Any]) -> Reals:
    with np.errstate(all="ignore"):
        reals = values.astype(float)
        return np.where(np.abs(reals) > LARGEST, np.copysign(np.inf, reals), reals)


def matrix_power(
    matrix: NDArray[Any], path: str, name: str, unit: str, setting: str, notes: list[str]
) -> Reals:
    """A matrix as linear power. Complex values are amplitudes.

    With `unit` "auto", real values are dB if the variable's name says so or any of them is negative.
    """
    check_choice(setting, unit, UNITS)
    if matrix.dtype.kind == "c":
        values, unit = as_reals(matrix.real) ** 2 + as_reals(matrix.imag) ** 2, "linear"
    else:
        values = as_reals(matrix)
    in_db = unit == "db" or (unit == "auto" and key_of(name).endswith(("db", "dbm", "dbi")))
    if unit == "auto" and not in_db and np.any(values < 0):
        in_db = True
        notes.append(f"{path} has values below zero, so they are read as dB; set {setting}")
    return _linear(values, in_db, setting, lambda row: f"{path}, row {row + 1}: {name or 'a value'}")


def _linear(values: Reals, in_db: bool, setting: str, where: Callable[[int], str]) -> Reals:
    if len(bad := np.argwhere(values > LARGEST_DB if in_db else (values < 0) | np.isinf(values))):
        value = values[tuple(bad[0])]
        fix = (
            f"too large for dB; set {setting}=linear"
            if in_db
            else f"below zero; if it is dB, set {setting}=db"
        )
        raise BadInput(
            f"{where(bad[0, 0])} is {value:g}, {'not a finite number' if value == np.inf else fix}"
        )
    return np.where(values < -LARGEST_DB, 0.0, 10 ** (values / 10)) if in_db else values


def filled(power: Reals, along: Reals, where: Callable[[int], str], notes: list[str]) -> Reals:
    """`power` with each missing value interpolated from its own beam. `along` has the rows' positions."""
    missing = np.isnan(power)
    if not np.any(power > 0):
        raise BadInput(f"{where(0)}: every power is zero or missing, here and in all other rows")
    dead, power = missing.all(axis=0), power.copy()
    power[:, dead], missing[:, dead] = 0, False
    if dead.any():
        notes.append(f"{where(0)}: no power is given for {counted(dead.sum(), 'beam')}, here or in any row")
    if missing.any():
        first, count = int(missing.any(axis=1).argmax()), counted(missing.sum(), "missing power")
        notes.append(f"{where(first)}: filled in {count} from the rows either side")
    for beam in np.flatnonzero(missing.any(axis=0)):
        known = ~missing[:, beam]
        power[:, beam] = np.interp(along, along[known], power[known, beam])
    return power
