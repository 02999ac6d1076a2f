"""Columns that hold a power for each beam, in a pattern file or a sweep file."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from beamlink.errors import BadInput, check_choice
from beamlink.files.table import Table

BEAM_KEY = r"(p|b|beam|power|gain|pwr|rx|rxbeam)(db|dbm|dbi)?(\d{1,6})(db|dbm|dbi)?"
UNITS = ("auto", "linear", "db")
MAX_BEAMS = 4096


class BeamColumns(NamedTuple):
    numbers: list[int]
    """The number in each column's name, in the file's order."""
    power: NDArray[np.float64]
    """Linear, [row, beam]."""


def beam_columns(table: Table, unit: str, setting: str) -> BeamColumns:
    """`unit` is the value of the scenario key `setting`: "auto" reads dB where the column's name says so."""
    check_choice(setting, unit, UNITS)
    matches = [
        (name, re.fullmatch(BEAM_KEY, key)) for name, key in zip(table.header, table.keys, strict=True)
    ]
    families = Counter(match[1] for _, match in matches if match).most_common(1)
    columns = [(name, match) for name, match in matches if match and match[1] == families[0][0]]
    numbers = [int(match[3]) for _, match in columns]
    if not 2 <= len(numbers) <= MAX_BEAMS or len(set(numbers)) < len(numbers):
        raise BadInput(
            f"{table.path}, line {table.lines[0]}: it needs one column a beam, from 2 to {MAX_BEAMS:,}, "
            "named p00, p01, ... or p00_db, p01_db, ..."
        )
    power = np.empty((len(table.rows), len(columns)))
    for place, (name, match) in enumerate(columns):
        values = table.numbers(name)
        in_db = unit == "db" or (unit == "auto" and bool(match[2] or match[4]))
        if len(bad := np.flatnonzero(np.abs(values) > 900 if in_db else values < 0)):
            fix = (
                f"too large for dB; set {setting}=linear"
                if in_db
                else f"below zero; if it is dB, set {setting}=db"
            )
            raise table.fault(bad[0], f"{name} is {values[bad[0]]:g}, {fix}")
        power[:, place] = 10 ** (values / 10) if in_db else values
    if not power.any():
        raise BadInput(f"{table.path}: every power is zero")
    return BeamColumns(numbers, power)
