"""Rows as CSV that a spreadsheet opens safely."""

import csv
import io
import math
from collections.abc import Iterable, Sequence


def csv_bytes(rows: Iterable[Sequence[object]], float_format: str) -> bytes:
    """NaN becomes an empty cell, and text that a spreadsheet would run as a formula stays text."""

    def cell(value: object) -> object:
        if isinstance(value, float):
            return "" if math.isnan(value) else format(value, float_format)
        return "'" + value if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue().encode(errors="replace")
