"""GPX and SUMO's floating-car data (FCD), streamed into a table that keeps their line numbers.

gpxpy is not used for reading: it builds the whole tree with no limits, expands entities, keeps no line
numbers, and refuses a file for one odd field that we do not need.
"""

from typing import Protocol
from xml.parsers import expat

from beamlink.errors import BadInput
from beamlink.files.table import Table
from beamlink.files.text import UnknownFormat

MAX_DEPTH = 32

Point = dict[str, str]
Found = list[tuple[int, Point]]


class _Format(Protocol):
    def start(self, name: str, attributes: Point, line: int) -> None: ...

    def end(self, name: str, text: str) -> None: ...

    def points(self) -> Found: ...


class _Gpx:
    """Track points; in a file that has none, route points or waypoints."""

    FIELDS = ("time", "ele", "fix", "sat", "speed", "course", "bearing", "heading")

    def __init__(self) -> None:
        self._found: dict[str, Found] = {"trkpt": [], "rtept": [], "wpt": []}
        self._point: Point | None = None
        self._tracks = 0

    def start(self, name: str, attributes: Point, line: int) -> None:
        self._tracks += name in ("trk", "rte")
        if name in self._found:
            self._point = {key: attributes.get(key, "") for key in ("lat", "lon")}
            self._point["gpx_track"] = str(self._tracks)
            self._found[name].append((line, self._point))

    def end(self, name: str, text: str) -> None:
        if name in self._found:
            self._point = None
        elif self._point is not None and name in self.FIELDS:
            self._point.setdefault(name, text)

    def points(self) -> Found:
        return next(filter(None, self._found.values()), [])


class _Fcd:
    """Keeps one vehicle's records and only the first of every other's, so that a city's traffic fits."""

    FIELDS = ("id", "x", "y", "z", "angle", "speed")

    def __init__(self, vehicle: str | None) -> None:
        self._vehicle, self._time = vehicle, ""
        self._seen: set[str] = set()
        self._found: Found = []

    def start(self, name: str, attributes: Point, line: int) -> None:
        if name == "timestep":
            self._time = attributes.get("time", "")
        elif name == "vehicle" and self._time:
            vehicle = attributes.get("id", "").strip()
            self._vehicle = vehicle if self._vehicle is None else self._vehicle
            if vehicle == self._vehicle or vehicle not in self._seen:
                self._seen.add(vehicle)
                point = {f"vehicle_{key}": attributes[key] for key in self.FIELDS if key in attributes}
                self._found.append((line, {"time": self._time, **point}))

    def end(self, name: str, text: str) -> None:
        pass

    def points(self) -> Found:
        return self._found


def xml_table(text: str, path: str, vehicle: str | None) -> Table:
    formats: list[_Format] = [_Gpx(), _Fcd(vehicle)]
    _walk(text, path, formats)
    found = next(filter(None, (each.points() for each in formats)), None)
    if found is None:
        raise UnknownFormat(f"{path} is XML with no GPX track points or SUMO vehicles")
    header = list({"time": None} | {name: None for _, point in found for name in point})
    rows = [[point.get(name, "") for name in header] for _, point in found]
    return Table.of(path, header, rows, [found[0][0], *(line for line, _ in found)])


def _walk(text: str, path: str, formats: list[_Format]) -> None:
    body = text.lstrip()  # XML allows nothing before its declaration
    skipped = text.count("\n", 0, len(text) - len(body))
    parser, depth, pieces = expat.ParserCreate("utf-8"), 0, list[str]()

    def start(tag: str, attributes: Point) -> None:
        nonlocal depth
        depth += 1
        line = parser.CurrentLineNumber + skipped
        if depth > MAX_DEPTH:
            raise BadInput(f"{path}, line {line}: nested deeper than the limit of {MAX_DEPTH} levels")
        pieces.clear()
        for each in formats:
            each.start(tag.rpartition(":")[2], attributes, line)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        for each in formats:
            each.end(tag.rpartition(":")[2], "".join(pieces))
        pieces.clear()

    def declared(*declaration: object) -> None:
        raise BadInput(f"{path} declares XML entities or defaults, which no route needs; remove its DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = parser.AttlistDeclHandler = declared
    parser.CharacterDataHandler, parser.buffer_text = pieces.append, True
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        cut = "; if it was cut short, close its open tags" * (error.lineno >= body.rstrip().count("\n") + 1)
        problem = f"not well-formed XML: {expat.ErrorString(error.code)}{cut}"
        raise BadInput(f"{path}, line {error.lineno + skipped}: {problem}") from error
