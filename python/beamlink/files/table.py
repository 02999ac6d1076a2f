"""The one reader of tables. It finds the header, the delimiter and the decimal mark itself."""

import csv
import io
import math
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from beamlink.errors import BadInput
from beamlink.files.numbers import decimal_mark, parse_number
from beamlink.files.text import read_text

MAX_BYTES = 128 * 2**20
MAX_COLUMNS = 8192
HEAD_LINES, HEAD_CHARACTERS = 100, 2**20  # within which the header must come
DELIMITERS = ",;\t| "
COMMENT = re.compile(r"#(?!N/[AV]$|[A-Z/0]+[!?]$)")  # and not a spreadsheet's #N/A or #DIV/0!


def key_of(name: str) -> str:
    """'Gain (dB)' and 'gain_db' are one name."""
    return re.sub(r"[^a-z0-9]", "", name.lower().replace("°", "deg"))


@dataclass(frozen=True)
class Table:
    path: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    delimiter: str

    @cached_property
    def keys(self) -> list[str]:
        return list(map(key_of, self.header))

    def find(self, *names: str) -> str | None:
        """The first of `names` that is a column."""
        return next((name for name in names if key_of(name) in self.keys), None)

    def need(self, *names: str) -> str:
        name = self.find(*names)
        if name is None:
            found = ", ".join(self.header[:20])[:300]
            raise BadInput(f"{self.path}, line {self.lines[0]}: no column {' or '.join(names)} among {found}")
        return name

    def texts(self, name: str) -> list[str]:
        key = key_of(self.need(name))
        column = self.keys.index(key)
        if key in self.keys[column + 1 :]:
            raise BadInput(f"{self.path}, line {self.lines[0]}: two columns are called {name}; remove one")
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def numbers(self, name: str, *, rows: NDArray[np.bool_] | None = None) -> NDArray[np.float64]:
        """A column of finite numbers. Only `rows` must be; the others may come back as NaN."""
        texts = self.texts(name)
        values = np.array([self._number(text) for text in texts])
        finite = np.abs(values) < 1e100
        bad = np.flatnonzero(~finite if rows is None else ~finite & rows)
        if len(bad):
            raise self.fault(
                bad[0], f"{name} is {texts[bad[0]][:40]!r}, not a finite number{self._advice(texts[bad[0]])}"
            )
        return np.where(finite, values, np.nan)

    def require_rising(self, name: str, values: NDArray[np.float64], *, strictly: bool = False) -> None:
        steps = np.diff(values)
        falls = np.flatnonzero(steps <= 0 if strictly else steps < 0)
        if len(falls):
            problem = "runs backwards; sort the rows" if steps[falls[0]] else "repeats; remove the row"
            raise self.fault(falls[0] + 1, f"{name} {problem}")

    def fault(self, row: int | np.integer, problem: str) -> BadInput:  # type: ignore[type-arg, unused-ignore]
        return BadInput(f"{self.path}, line {self.lines[row + 1]}: {problem}")

    @cached_property
    def _mark(self) -> str:
        """The mark that most of the first rows prove; failing that, the one that goes with the delimiter."""
        proofs = Counter(decimal_mark(cell) for row in self.rows[:200] for cell in row[:80])
        if proofs[","] == proofs["."] == 0 and self.delimiter == ";":
            return "," if any("," in cell for row in self.rows for cell in row) else "."
        return "," if proofs[","] > proofs["."] else "."

    def _number(self, text: str) -> float:
        if self._mark == "." and "_" not in text:
            try:
                return float(text)
            except ValueError:
                pass
        return parse_number(text, self._mark)

    def _advice(self, text: str) -> str:
        mixed = math.isfinite(parse_number(text, "." if self._mark == "," else ","))
        return (
            f"; write every number with {self._mark!r} as its decimal mark, and no grouping" if mixed else ""
        )


def read_table(path: str | os.PathLike[str], known: str) -> Table:
    """`known` is a regular expression for the keys of the columns that may be there; it finds the header."""
    text = read_text(path, MAX_BYTES)
    skipped, delimiter = _find_header(text[:HEAD_CHARACTERS], re.compile(known))
    source = io.StringIO(text, newline="")
    for _ in range(skipped):
        source.readline()
    rows: list[list[str]] = []
    lines = []
    for line, row in _rows(source, delimiter, skipped, path):
        if len(row) > MAX_COLUMNS:
            raise BadInput(f"{path}, line {line}: over the limit of {MAX_COLUMNS:,} columns")
        if rows and any(map(str.strip, row[len(rows[0]) :])):
            raise BadInput(
                f"{path}, line {line}: {len(row)} cells under a header of {len(rows[0])}; "
                "with decimal commas, separate the cells with semicolons"
            )
        if not rows or row != rows[0]:  # files that were joined repeat their header
            rows.append(row)
            lines.append(line)
    if len(rows) < 2:
        raise BadInput(f"{path} needs a header and at least one row")
    return Table(str(path), [cell.strip() for cell in rows[0]], rows[1:], lines, delimiter)


def _rows(
    source: io.StringIO, delimiter: str, skipped: int, path: str | os.PathLike[str]
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    try:
        for count, row in enumerate(reader):
            if any(map(str.strip, row)) and not (count and COMMENT.match(row[0])):
                yield skipped + reader.line_num, row
    except csv.Error as error:
        raise BadInput(f"{path}, line {skipped + reader.line_num}: not a CSV table: {error}") from error


def _find_header(head: str, known: re.Pattern[str]) -> tuple[int, str]:
    """The line and the delimiter that give the most known names."""
    best = (0, 0, 0, ",")
    for number, line in enumerate(islice(io.StringIO(head, newline=""), HEAD_LINES)):
        for delimiter in DELIMITERS:
            cells = line.split(delimiter, MAX_COLUMNS)
            score = sum(bool(known.fullmatch(key_of(cell))) for cell in cells)
            if (score, delimiter != " " and len(cells) > 1) > best[:2]:
                best = (score, delimiter != " " and len(cells) > 1, number, delimiter)
    return best[2:]
