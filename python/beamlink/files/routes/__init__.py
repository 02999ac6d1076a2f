"""Reading a route. Each format becomes a table, `columns` reads any table, and `checks` mends the result."""

import os

from beamlink.files.routes import nmea
from beamlink.files.routes.checks import checked_route
from beamlink.files.routes.columns import KNOWN, POSITION_KEY, read_fixes
from beamlink.files.routes.route import Route, RouteSettings
from beamlink.files.routes.xml_points import xml_table
from beamlink.files.table import Table, find_header, parse_table
from beamlink.files.text import MAX_BYTES, UnknownFormat, decode, listing, read_bytes

__all__ = ["Route", "RouteSettings", "read_route"]

FORMATS = "CSV with a time and a position, GPX, NMEA, and SUMO's FCD as XML or CSV; any of them gzipped"


def read_route(path: str | os.PathLike[str], settings: RouteSettings) -> Route:
    notes: list[str] = []
    with listing(FORMATS):
        table = _table(str(path), settings, notes)
    return checked_route(read_fixes(table, settings, notes), settings, notes)


def _table(path: str, settings: RouteSettings, notes: list[str]) -> Table:
    data = read_bytes(path, MAX_BYTES)
    try:
        text = decode(data, path)
    except UnknownFormat:
        text = data.decode("latin-1")  # a receiver may put binary messages between its sentences
        if not nmea.FIX.search(text):
            raise
        return nmea.nmea_table(text, path, notes)
    if text.lstrip().startswith("<"):
        return xml_table(text, path, None if settings.vehicle is None else str(settings.vehicle))
    sentence = nmea.FIX.search(text)
    if sentence and not find_header(text[: sentence.start()], POSITION_KEY):
        return nmea.nmea_table(text, path, notes)
    if text.lstrip().startswith("{"):
        raise UnknownFormat(f"{path} is JSON")
    return parse_table(text, path, KNOWN)
