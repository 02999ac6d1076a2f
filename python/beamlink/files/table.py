"""The one reader of tables. It finds the header, the delimiter and the decimal mark itself."""

import csv
import io
import math
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from beamlink.errors import BadInput
from beamlink.files.numbers import decimal_mark, parse_number
from beamlink.files.text import UnknownFormat

MAX_COLUMNS = 8192
HEAD_LINES, HEAD_CHARACTERS = 100, 2**20  # the header must come within both
SAMPLED_ROWS, SAMPLED_COLUMNS = 200, 80  # the cells that the decimal mark is judged by
DELIMITERS = ",;\t| "
COMMENT = re.compile(r"```|#(?!N/[AV]$|[A-Z/0]+[!?]$)")  # and not a spreadsheet's #N/A or #DIV/0!
MISSING = {"", "-", "--", "na", "n/a", "#n/a", "#nv", "nan", "-nan", "nat", "null", "none"}
UNITS = {"s", "sec", "ms", "us", "ns", "m", "ft", "kmh", "mph", "deg", "degrees", "rad", "db", "dbm", "dbi"}
LARGEST = 1e100  # a number beyond this counts as infinite

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Reals = NDArray[np.float64]


def key_of(name: str) -> str:
    """A column's name without its case and punctuation, so that 'Gain (dB)' and 'gain_db' are the same."""
    return re.sub(r"[^a-z0-9]", "", name.lower().replace("°", "deg").replace("µ", "u").replace("μ", "u"))


@dataclass(frozen=True)
class Table:
    path: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    """The header's line in the file, then each row's."""
    mark: str
    """The decimal mark."""
    line_word: str = "line"

    @classmethod
    def of(
        cls, path: str, header: list[str], rows: list[list[str]], lines: list[int], delimiter: str = ","
    ) -> "Table":
        """A table with the decimal mark that its first cells show, or else its delimiter's usual one."""
        proofs = Counter(decimal_mark(cell) for row in rows[:SAMPLED_ROWS] for cell in row[:SAMPLED_COLUMNS])
        comma = proofs[","] > proofs["."]
        if proofs[","] == proofs["."] == 0 and delimiter == ";":
            comma = any("," in cell for row in rows for cell in row)
        return cls(path, header, rows, lines, "," if comma else ".")

    def where(self, kept: Flags) -> "Table":
        return self.take(np.flatnonzero(kept))

    def take(self, rows: Indices) -> "Table":
        chosen = rows.tolist()
        lines = [self.lines[0], *(self.lines[row + 1] for row in chosen)]
        return replace(self, rows=[self.rows[row] for row in chosen], lines=lines)

    @cached_property
    def keys(self) -> list[str]:
        return list(map(key_of, self.header))

    def find(self, *names: str) -> str | None:
        """The first of `names` that is a column."""
        return next((name for name in names if key_of(name) in self.keys), None)

    def match(self, *patterns: str) -> str | None:
        """The first column whose key matches a regular expression, trying each in turn."""
        named = list(zip(self.header, self.keys, strict=True))
        return next((name for each in patterns for name, key in named if re.fullmatch(each, key)), None)

    def need(self, *names: str) -> str:
        name = self.find(*names)
        if name is None:
            raise self.lacks(" or ".join(names))
        return name

    def lacks(self, wanted: str) -> BadInput:
        return self.fault(-1, f"no column {wanted} among {', '.join(self.header[:20])[:300]}")

    def texts(self, name: str) -> list[str]:
        key = key_of(self.need(name))
        column = self.keys.index(key)
        if key in self.keys[column + 1 :]:
            raise BadInput(f"{self.path}, line {self.lines[0]}: two columns are called {name}; remove one")
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def numbers(self, name: str, *, rows: Flags | None = None) -> Reals:
        """A column of finite numbers. If `rows` is given, the other rows may come back as NaN."""
        values = self.numbers_or_nan(name)
        finite = np.isfinite(values)
        self._refuse(name, np.flatnonzero(~finite if rows is None else ~finite & rows))
        return np.where(finite, values, np.nan)

    def numbers_with_holes(self, name: str) -> Reals:
        """NaN where a cell is empty or says that it is missing. Infinities stay, and text is refused."""
        values, texts = self.numbers_or_nan(name), self.texts(name)
        holes = np.flatnonzero(np.isnan(values))
        self._refuse(name, holes[[texts[row].lower() not in MISSING for row in holes]])
        return values

    def numbers_or_nan(self, name: str) -> Reals:
        texts = self.texts(name)
        values = np.array([self.number(text) for text in texts], float)
        last_word = ["", *re.findall("[a-z]+", name.lower())][-1]
        for row in np.flatnonzero(np.isnan(values)):  # a cell may repeat the unit in its column's name
            number, _, unit = texts[row].rpartition(" ")
            if number and unit.lower() == last_word and last_word in UNITS:
                values[row] = self.number(number)
        return np.where(np.abs(values) > LARGEST, np.copysign(np.inf, values), values)

    def at(self, row: SupportsIndex) -> str:
        """Where a row is, for a message. Row -1 is the header."""
        return f"{self.path}, {self.line_word} {self.lines[int(row) + 1]}"

    def fault(self, row: SupportsIndex, problem: str) -> BadInput:
        return BadInput(f"{self.at(row)}: {problem}")

    def _refuse(self, name: str, rows: Indices) -> None:
        if len(rows):
            text = self.texts(name)[rows[0]]
            raise self.fault(rows[0], f"{name} is {text[:40]!r}, not a finite number{self._advice(text)}")

    def number(self, text: str) -> float:
        if not text:
            return math.nan
        if self.mark == "." and "_" not in text:
            try:
                return float(text)
            except ValueError:
                pass
        return parse_number(text, self.mark)

    def _advice(self, text: str) -> str:
        mixed = math.isfinite(parse_number(text, "." if self.mark == "," else ","))
        return (
            f"; write every number with {self.mark!r} as its decimal mark, and no grouping" if mixed else ""
        )


def parse_table(text: str, path: str | os.PathLike[str], known: str) -> Table:
    """Parse a table. Its header is the line with the most keys that match the regular expression `known`."""
    found = find_header(text, known)
    if found is None:
        first = text.lstrip()[:60].splitlines()[:1]
        if not first:
            raise BadInput(f"{path} is empty; it needs a header and at least one row")
        raise UnknownFormat(f"{path} has no header with a known column's name; it starts {first[0]!r}")
    skipped, delimiter = found
    source = io.StringIO(text, newline="")
    for _ in range(skipped):
        source.readline()
    numbered = _rows(source, delimiter, skipped, path)
    first_line, header = next(numbered, (1, [""]))
    # Android's GnssLogger mixes kinds of record. It declares one as "# Fix,...", and its rows start "Fix,".
    kind = header[0].lstrip("# ")
    mixed = header[0].startswith("#") and kind.isalpha() and f"\n{kind}{delimiter}" in text
    rows, lines = [], [first_line]
    for line, row in numbered:
        if row == header or (mixed and row[0] != kind):  # files that were joined repeat their header
            continue
        if any(map(str.strip, row[len(header) :])):
            split = delimiter == "," and not any("." in cell for cell in row)
            fix = "with decimal commas, separate the cells with semicolons" if split else "remove or mend it"
            raise BadInput(f"{path}, line {line}: {len(row)} cells under a header of {len(header)}; {fix}")
        rows.append(row)
        lines.append(line)
    if rows and _holds_units(rows[0]):
        units, _ = rows.pop(0), lines.pop(1)
        named = zip_longest(header, units, fillvalue="")
        header = [name if key_of(name).endswith(key_of(unit)) else f"{name} {unit}" for name, unit in named]
    if not rows:
        raise BadInput(f"{path} needs a header and at least one row")
    return Table.of(str(path), [cell.strip() for cell in header], rows, lines, delimiter)


def _holds_units(row: list[str]) -> bool:
    keys = set(map(key_of, row)) - {""}
    return keys <= UNITS


def _rows(
    source: io.StringIO, delimiter: str, skipped: int, path: str | os.PathLike[str]
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    try:
        for count, row in enumerate(reader):
            if len(row) > MAX_COLUMNS:
                line = skipped + reader.line_num
                raise BadInput(f"{path}, line {line}: over the limit of {MAX_COLUMNS:,} columns")
            if any(map(str.strip, row)) and not (count and COMMENT.match(row[0])):
                yield skipped + reader.line_num, row
    except csv.Error as error:
        raise BadInput(f"{path}, line {skipped + reader.line_num}: not a CSV table: {error}") from error


def find_header(text: str, known: str) -> tuple[int, str] | None:
    """The line and the delimiter that give the most known names."""
    best, head, pattern = (0, 0, 0, ","), text[:HEAD_CHARACTERS], re.compile(known)
    for number, line in enumerate(islice(io.StringIO(head, newline=""), HEAD_LINES)):
        for delimiter in DELIMITERS:
            cells = line.split(delimiter, MAX_COLUMNS)
            score = sum(bool(pattern.fullmatch(key_of(cell))) for cell in cells)
            if (score, delimiter != " " and len(cells) > 1) > best[:2]:
                best = (score, delimiter != " " and len(cells) > 1, number, delimiter)
    return best[2:] if best[0] else None
