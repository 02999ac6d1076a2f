"""The trace: a CSV file with a row a block."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

from beamlink.files.output import OutputFile
from beamlink.link.scoring import Row


class TraceWriter:
    def __init__(self, output: OutputFile) -> None:
        self.output = output
        self._write([Row._fields])

    def add(self, rows: Sequence[Row]) -> None:
        self._write([f"{row.time_s:.12g}", *map(_cell, row[1:])] for row in rows)

    def finish(self) -> None:
        self.output.finish()

    def _write(self, lines: Iterable[Sequence[str]]) -> None:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(lines)
        self.output.write(text.getvalue().encode())


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.4f}"
    if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")):
        return "'" + value  # a user's tracker names its own states, and a spreadsheet would run this one
    return str(value)
