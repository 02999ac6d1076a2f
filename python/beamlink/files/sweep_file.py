"""Reading measured sweeps: a row for each sweep, with a power for each beam."""

import os
import re
from typing import NamedTuple

import numpy as np

from beamlink.errors import BadInput
from beamlink.files import beam_columns as beams
from beamlink.files.clock import TIME_KEY, find_clock, read_seconds, typical_step
from beamlink.files.matrices import Variables, is_matrix_file, parse_matrices
from beamlink.files.notes import counted
from beamlink.files.table import Flags, Reals, Table, parse_table
from beamlink.files.text import MAX_BYTES, decode, listing, read_bytes

FORMATS = "CSV with a column a beam (p00, p01, ...), .npy, .npz and .mat"
PASSES = r"passid|seqindex|(vehicle|car)id"
SUMMARIES = ("total", "totals", "sum", "mean", "average")  # what a spreadsheet adds as a last row
ASSUMED_ROW_S = 0.1  # the time between rows, if neither the file nor the settings give it
GAP_ROWS = 20  # after a gap this many rows long the car could be anywhere, so it counts as a new vehicle
UNEVEN_SHARE = 0.5  # a step that differs from the usual one by over this share gets a note
ROW_TOLERANCE = 0.01  # a `row_s` that differs from the file's by over this share gets a note
COARSE_STAMP_SHARE = 1 / 3  # if more of the times repeat, rows come faster than their stamps can show


class MeasuredSweeps(NamedTuple):
    numbers: list[int]
    power: Reals
    """Linear power, [row, beam]."""
    row_s: float
    arrivals: frozenset[int]
    """The rows at which a new vehicle comes."""
    notes: list[str]


def read_sweeps(
    path: str | os.PathLike[str],
    *,
    power: str,
    row_s: float | None,
    variable: str | None,
    time_unit: str,
    pattern_numbers: list[int] | None,
) -> MeasuredSweeps:
    """Read a table or a matrix. A matrix's columns have no names, so they are given `pattern_numbers`."""
    data, notes = read_bytes(path, MAX_BYTES), list[str]()
    if is_matrix_file(data):
        variables = parse_matrices(data, path)
        name = beams.choose_matrix(variables, str(path), variable, "sweeps.variable")
        matrix = np.squeeze(variables[name])
        measured = beams.matrix_power(matrix, str(path), name, power, "sweeps.power", notes)
        measured = _row_by_row(measured, variables, str(path), pattern_numbers, notes)
        numbers = sorted(pattern_numbers or ())
        numbers = numbers if len(numbers) == measured.shape[1] else list(range(measured.shape[1]))
        table = _side_table(variables, str(path), len(measured))
    else:
        with listing(FORMATS):
            table = parse_table(
                decode(data, path), path, rf"{PASSES}|(east|north)m|{TIME_KEY}|{beams.BEAM_KEY}"
            )
        numbers, measured = beams.beam_columns(table, power, "sweeps.power")
    table, measured, new = _by_pass(table, measured, notes)
    measured = beams.filled(measured, np.arange(len(measured), dtype=float), table.at, notes)
    own_s = _own_row_s(table, new, time_unit, notes)
    if row_s and own_s and abs(row_s / own_s - 1) > ROW_TOLERANCE:
        notes.append(
            f"{path}: its rows are {own_s:g} s apart, but sweeps.row_s says {row_s:g}, which is used"
        )
    arrivals = frozenset(np.flatnonzero(new).tolist())
    return MeasuredSweeps(numbers, measured, row_s or own_s or ASSUMED_ROW_S, arrivals, notes)


def _row_by_row(
    power: Reals, variables: Variables, path: str, pattern_numbers: list[int] | None, notes: list[str]
) -> Reals:
    """The matrix with a row a sweep. The patterns, or a vector of times, may show it to be transposed."""
    rows, columns = power.shape
    beside = beams.vector(variables, f"{PASSES}|{TIME_KEY}", power.shape)
    if pattern_numbers and len(pattern_numbers) in power.shape:
        transposed = columns != len(pattern_numbers)
    elif beside:
        transposed = rows != len(beside[1])
    else:
        transposed = False
        if columns > rows:
            notes.append(f"{path} is read as {rows} sweeps of {columns} beams; otherwise give the patterns")
    power = power.T if transposed else power
    if power.shape[1] > beams.MAX_BEAMS:
        raise BadInput(
            f"{path} has {columns:,} columns, over the limit of {beams.MAX_BEAMS:,} beams; transpose it"
        )
    return power


def _side_table(variables: Variables, path: str, rows: int) -> Table:
    """The vectors of times and passes beside a matrix, as a table's columns."""
    found = dict(filter(None, (beams.vector(variables, key, (rows,)) for key in (PASSES, TIME_KEY))))
    cells = [list(map(repr, row)) for row in np.column_stack([np.empty((rows, 0)), *found.values()]).tolist()]
    return Table(path, list(found), cells, list(range(rows + 1)), ".", "row")


def _by_pass(table: Table, power: Reals, notes: list[str]) -> tuple[Table, Reals, Flags]:
    """Each vehicle's rows together, and whether each row starts a new vehicle."""
    if not (column := table.match(PASSES)):
        return table, power, np.zeros(len(power), bool)
    passes = table.texts(column)
    if "" in passes:
        raise table.fault(passes.index(""), f"{column} is empty")
    passes = [
        re.sub(r"[.,]0*$", "", name).casefold() if column == table.match("passid") else name
        for name in passes
    ]
    if passes[-1].rstrip(":") in SUMMARIES:
        raise table.fault(len(passes) - 1, f"this row is a {passes[-1]!r} and not a sweep; remove it")
    order = {name: place for place, name in enumerate(dict.fromkeys(passes))}
    ids = np.array([order[name] for name in passes])
    if np.count_nonzero(np.diff(ids)) > max(len(order), len(ids) / 2):
        count = counted(len(order), "vehicle")
        notes.append(f"{table.path}: the rows of {count} alternate, so each {column} is played in turn")
        rows = np.argsort(ids, kind="stable")
        table, power, ids = table.take(rows), power[rows], ids[rows]
    return table, power, np.append(False, np.diff(ids) != 0)


def _own_row_s(table: Table, new: Flags, time_unit: str, notes: list[str]) -> float | None:
    """The time between rows, if the file tells it. A row after a long gap is marked as `new`."""
    if not (clock := find_clock(table)) or len(new) < 2:
        return None
    try:
        times_s = read_seconds(table, clock, time_unit, "sweeps.time_unit", notes)
    except BadInput as error:
        if table.find("t_s", "time_s"):
            raise
        notes.append(f"{error}, so the times are not used; set sweeps.row_s")
        return None
    if (untimed := np.isnan(times_s)).any():
        notes.append(
            f"{table.at(untimed.argmax())}: {counted(untimed.sum(), 'row')} with no time kept in place"
        )
    steps_s = np.where(new[1:], np.nan, np.diff(times_s))
    if np.any(steps_s < 0):
        raise table.fault((steps_s < 0).argmax() + 1, f"{clock} runs backwards; sort the rows")
    row_s = typical_step(np.append(0, np.nancumsum(steps_s)))
    gaps = steps_s > GAP_ROWS * row_s
    if np.mean(steps_s == 0) > COARSE_STAMP_SHARE and row_s:
        ticks = np.flatnonzero(steps_s != 0)
        row_s /= (
            float(np.median(np.diff(ticks))) if len(ticks) > 1 else max(ticks[0] + 1, len(steps_s) - ticks[0])
        )
        notes.append(
            f"{table.path}: rows share their times, and are taken to be {row_s:g} s apart; set sweeps.row_s"
        )
    elif (uneven := (np.abs(steps_s - row_s) > UNEVEN_SHARE * row_s) & ~gaps).any():
        notes.append(
            f"{table.at(uneven.argmax() + 1)}: the rows are uneven in time, and are played {row_s:g} s "
            "apart; set sweeps.row_s"
        )
    if not 1e-6 <= row_s <= 3600:
        notes.append(
            f"{table.path}: {clock} puts the rows {row_s:g} s apart, so it is not used; set sweeps.row_s"
        )
        return None
    if gaps.any():
        notes.append(
            f"{table.at(gaps.argmax() + 1)}: a new vehicle is taken to come after "
            f"{counted(gaps.sum(), 'long gap')}"
        )
        new[1:] |= gaps
    return float(f"{row_s:.9g}")
