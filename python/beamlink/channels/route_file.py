"""Reading a route from CSV, GPX or SUMO's floating-car data."""

import os
from datetime import UTC, datetime
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from beamlink.arrays import RealArray
from beamlink.errors import BadInput
from beamlink.files.table import MAX_BYTES, Table, read_table
from beamlink.files.text import read_text

TIMES = ("t_s", "time_s", "time", "timestamp", "t")
LATITUDES, LONGITUDES = (
    ("lat_deg", "latitude_deg", "latitude", "lat"),
    ("lon_deg", "longitude_deg", "longitude", "lon"),
)
HEIGHTS = ("up_m", "z_m", "alt_m", "altitude_m", "ele")
KNOWN = r"ts?|times?|timestamp|(east|north|up|[xyz]|alt|altitude)m|(lat|lon|latitude|longitude)(deg)?"
MAX_DEPTH = 32


class Route(NamedTuple):
    times_s: RealArray
    points: RealArray
    """East, north and up in metres; or, when `geographic`, longitude, latitude and height."""
    geographic: bool
    notes: list[str]


def read_route(path: str | os.PathLike[str], vehicle: str | None = None) -> Route:
    text = read_text(path, MAX_BYTES).lstrip()
    table, notes = (
        _XmlPoints(str(path), vehicle).read(text) if text.startswith("<") else (read_table(path, KNOWN), [])
    )
    clock = table.need(*TIMES)
    times_s = _seconds(table, clock)
    table.require_rising(clock, times_s, strictly=True)
    if len(times_s) < 2:
        raise BadInput(f"{path} has one point, and a drive needs two")
    geographic = not table.find("east_m", "x_m") and bool(table.find(*LATITUDES, *LONGITUDES))
    names = (LONGITUDES, LATITUDES) if geographic else (("east_m", "x_m"), ("north_m", "y_m"))
    level = [table.numbers(table.need(*choices)) for choices in names]
    height = table.numbers(name) if (name := table.find(*HEIGHTS)) else np.zeros(len(times_s))
    if table.find("fcd_speed"):  # SUMO calls longitude and latitude x and y too; its speeds tell them apart
        driven_m = table.numbers("fcd_speed")[1:] @ np.diff(times_s)
        geographic = bool(np.hypot(*np.diff(level)).sum() < 1e-3 * driven_m)
    if geographic and len(bad := np.flatnonzero((np.abs(level[0]) > 360) | (np.abs(level[1]) > 90))):
        raise table.fault(bad[0], "the latitude or the longitude is out of range; they are in degrees")
    return Route(times_s - times_s[0], np.column_stack([*level, height]), geographic, notes)


def _seconds(table: Table, clock: str) -> RealArray:
    texts = table.texts(clock)
    if ":" not in texts[0]:
        return table.numbers(clock)
    moments = []
    for row, text in enumerate(texts):
        try:
            moment = datetime.fromisoformat(text if "-" in text[:8] else f"2000-01-01T{text}")
        except ValueError as error:
            raise table.fault(
                row, f"{clock} is {text[:40]!r}, neither seconds nor an ISO 8601 time"
            ) from error
        moments.append(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    return np.array([(moment - moments[0]).total_seconds() for moment in moments])


class _XmlPoints:
    """Streams GPX track points, or one vehicle's FCD records, into a table that keeps their line numbers."""

    def __init__(self, path: str, vehicle: str | None) -> None:
        self._path, self._vehicle, self._chosen = path, vehicle, vehicle is not None
        self._open: list[str] = []
        self._points: list[dict[str, str]] = []
        self._lines = [1]
        self._others: set[str] = set()
        self._time = ""
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.CharacterDataHandler, self._parser.EntityDeclHandler = self._text, self._entity

    def read(self, text: str) -> tuple[Table, list[str]]:
        try:
            self._parser.Parse(text.encode(), True)
        except expat.ExpatError as error:
            raise BadInput(f"{self._path} is not well-formed XML: {error}") from error
        if not self._points:
            has = f"vehicle {self._vehicle!r}; it has {', '.join(sorted(self._others)[:9])}"
            raise BadInput(
                f"{self._path} has no {has if self._others else 'GPX track points or SUMO vehicles'}"
            )
        header = [
            name
            for name in self._points[0]
            if name not in HEIGHTS or all(name in each for each in self._points)
        ]
        rows = [[point.get(name, "") for name in header] for point in self._points]
        notes = []
        if self._others and not self._chosen:
            notes.append(
                f"following vehicle {self._vehicle!r}, first of {len(self._others) + 1}; set drive.vehicle"
            )
        return Table(self._path, header, rows, self._lines, ","), notes

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self._open.append(name)
        if len(self._open) > MAX_DEPTH:
            raise BadInput(f"{self._path} is nested deeper than the limit of {MAX_DEPTH} levels")
        if name == "timestep":
            self._time = attributes.get("time", "")
        elif name == "trkpt":
            self._add({"time": "", **{key: attributes.get(key, "") for key in ("lat", "lon")}})
        elif name == "vehicle" and "timestep" in self._open:
            self._vehicle = attributes.get("id", "") if self._vehicle is None else self._vehicle
            if attributes.get("id", "") != self._vehicle:
                self._others.add(attributes.get("id", ""))
                return
            columns = {"x": "x_m", "y": "y_m", "z": "z_m", "speed": "fcd_speed"}
            self._add(
                {
                    "time": self._time,
                    **{new: attributes[old] for old, new in columns.items() if old in attributes},
                }
            )

    def _add(self, point: dict[str, str]) -> None:
        self._points.append(point)
        self._lines.append(self._parser.CurrentLineNumber)

    def _end(self, tag: str) -> None:
        self._open.pop()

    def _text(self, text: str) -> None:
        if self._open[-2:] in (["trkpt", "time"], ["trkpt", "ele"]):
            self._points[-1][self._open[-1]] = self._points[-1].get(self._open[-1], "") + text

    def _entity(self, *declaration: object) -> None:
        raise BadInput(
            f"{self._path} declares XML entities, which no GPX or FCD file needs; remove its DOCTYPE"
        )
