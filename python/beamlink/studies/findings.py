"""What a study found: the values for its CSV file, the panels of its plot, and the claims that it checks."""

from dataclasses import dataclass, field
from typing import NamedTuple

from beamlink.files.cells import csv_bytes
from beamlink.studies.intervals import Interval

COLUMNS = ("panel", "quantity", "series", "x_name", "x", "value", "low", "high", "runs")


@dataclass
class Panel:
    title: str
    x_label: str
    y_label: str
    log: bool = False
    limit: tuple[float, str] | None = None
    """A horizontal line and its label."""
    series: dict[str, dict[float | str, Interval]] = field(default_factory=dict)

    def add(self, series: str, x: float | str, value: Interval) -> None:
        self.series.setdefault(series, {})[x] = value


class Claim(NamedTuple):
    what: str
    ours: str
    reference: str = ""


@dataclass
class Findings:
    title: str
    panels: list[Panel]
    claims: list[Claim] = field(default_factory=list)
    reference: str = "Paper"
    """The heading of the column that the claims are compared with."""
    notes: list[str] = field(default_factory=list)
    """What was guessed or left out in reading its files."""

    def csv(self) -> bytes:
        rows = [
            (panel.title, panel.y_label, series, panel.x_label, x, *value)
            for panel in self.panels
            for series, values in panel.series.items()
            for x, value in values.items()
        ]
        return csv_bytes([COLUMNS, *rows], ".6g")
