"""The one reader of tables."""

import csv
import io
import math
import os
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from beamlink.errors import BadInput
from beamlink.files.text import read_text

MAX_BYTES = 256 * 2**20


@dataclass(frozen=True)
class Table:
    path: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]

    def numbers(self, name: str) -> NDArray[np.float64]:
        if name not in self.header:
            raise BadInput(
                f"{self.path}: there is no column {name!r}; the header has {', '.join(self.header)}"
            )
        column = self.header.index(name)
        values = np.empty(len(self.rows))
        for index, row in enumerate(self.rows):
            text = row[column] if column < len(row) else ""
            try:
                values[index] = float(text)
            except ValueError:
                values[index] = math.nan
            if not math.isfinite(values[index]):
                raise BadInput(
                    f"{self.path}, line {self.lines[index]}: {name} is {text!r}, not a finite number"
                )
        return values

    def require_rising(self, name: str, values: NDArray[np.float64]) -> None:
        falls = np.flatnonzero(np.diff(values) < 0)
        if len(falls):
            raise BadInput(
                f"{self.path}, line {self.lines[falls[0] + 1]}: {name} runs backwards; sort the rows"
            )


def read_table(path: str | os.PathLike[str]) -> Table:
    reader = csv.reader(io.StringIO(read_text(path, MAX_BYTES), newline=""))
    try:
        numbered = [(reader.line_num, row) for row in reader if any(cell.strip() for cell in row)]
    except csv.Error as error:
        raise BadInput(f"{path}, line {reader.line_num}: not a CSV table: {error}") from error
    if len(numbered) < 2:
        raise BadInput(f"{path} needs a header and at least one row")
    header = [cell.strip().lower() for cell in numbered[0][1]]
    return Table(str(path), header, [row for _, row in numbered[1:]], [line for line, _ in numbered[1:]])
