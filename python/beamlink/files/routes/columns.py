"""One vehicle's fixes from a table, under the names that phones, loggers and SUMO write."""

import re
from dataclasses import replace

import numpy as np

from beamlink.errors import BadInput
from beamlink.files.clock import TIME_KEY, find_clock, read_seconds
from beamlink.files.notes import choose, counted
from beamlink.files.routes.motion import brisk_step
from beamlink.files.routes.route import Fixes, HeadingColumn, RouteSettings, local_metres
from beamlink.files.table import Flags, Reals, Table, key_of

_OF = r"(gps|gnss|location|field|vehicle|person|position|pos|ins|coords)?"
_ANGLE, _LENGTH = r"(deg|degrees|dd|wgs84|e7|rad|ns|ew)?", r"(m|meters|metres|ft|feet|km)?"
LATITUDES = ("latdeg", "latitudedeg", "latitude", rf"{_OF}(lat|latitude){_ANGLE}")
LONGITUDES = ("londeg", "longitudedeg", "longitude", rf"{_OF}(lon|lng|long|longitude){_ANGLE}")
EASTS = ("eastm", "xm", rf"{_OF}(utm|local)?(x|east|easting){_LENGTH}", "utme")
NORTHS = ("northm", "ym", rf"{_OF}(utm|local)?(y|north|northing){_LENGTH}", "utmn")
HEIGHTS = (
    *("upm", "zm", "altm", "altitudem", "ele"),
    rf"{_OF}(msl|enhanced)?(alt|altitude|ele|elev|elevation|height|up|hmsl)(msl|wgs84|hae)?{_LENGTH}",
)
COURSES = rf"{_OF}(true)?(course|bearing|cog|courseoverground|direction|track)(deg|degrees|rad)?"
HEADINGS = rf"{_OF}(true)?(heading|yaw|hdg)(deg|degrees|rad)?"
SPEEDS = rf"{_OF}(ground)?(speed|velocity)(mps|ms|kmh|kph|mph|knots|kn)?"
VEHICLES = r"(vehicle|veh|car|device|taxi|bus|trip|track|trajectory|object|agent|person)(id|name|fid)|vehicle"
TRACKS = r"(gpx)?track(no|num|number)?"
FIX_FLAGS = rf"{_OF}(fix|fixtype|fixquality|fixstatus|quality|status|valid)"
SATELLITES = rf"{_OF}(num|n)?(sat|sats|satellites|sv)"
POSITION_KEY = "|".join((*LATITUDES, *LONGITUDES, *EASTS, *NORTHS))
KNOWN = "|".join((TIME_KEY, POSITION_KEY, *HEIGHTS))

NO_FIX = {"0", "0.0", "none", "nofix", "no fix", "no_fix", "v", "void", "invalid", "false", "no"}
LABELS = range(-1, 30)  # a "track" or "direction" with only these values numbers a lane, and is no course
SCALES = {"ft": 0.3048, "feet": 0.3048, "km": 1000.0, "e7": 1e-7, "rad": 180 / np.pi}
NEAR_ZERO_DEG = 0.05  # a route that comes this close to 0° N, 0° E may really pass through it
# A car's x and y change by less than these if they are in degrees, and by more if they are in metres.
DEGREES_A_SECOND, DEGREES_A_STEP = 0.005, 0.05
UNDER_WAY_QUANTILE = 0.9  # the quantile of the steps that is tested, so that stops do not count
STANDING_SPEED = 0.3  # a file's own speed below this means standing, in any of the usual units
ORIGIN_POINTS = 11  # the origin is the median of this many first points, since the very first may be a stray


def read_fixes(table: Table, settings: RouteSettings, notes: list[str]) -> Fixes:
    clock = find_clock(table)
    if clock is None:
        raise table.lacks("t_s, time or timestamp")
    table = _one_vehicle(table, settings, notes)
    level, in_degrees = _positions(table)
    lost = _without_fix(table, level, in_degrees, settings.as_written)
    if lost.all():
        raise table.fault(0, "this point has no fix, and nor has any other")
    if lost.any():
        count, kept = counted(lost.sum(), "point"), np.isfinite(level[lost]).all()
        fix = "; drive.as_written=true keeps those with a position" * bool(kept)
        notes.append(f"{table.at(lost.argmax())}: dropped {count} with no fix{fix}")
        table, level = table.where(~lost), level[~lost]
    speed = table.numbers_or_nan(name) if (name := table.match(SPEEDS)) else np.full(len(level), np.nan)
    if settings.position_unit != "auto":
        in_degrees = settings.position_unit == "deg"
    elif not in_degrees and _moves_as_degrees(level, read_seconds(table, clock, settings.time_unit, "", [])):
        in_degrees = True
        if not np.any(speed > STANDING_SPEED):  # otherwise the file's own speeds prove it
            guess = "x and y change too little for metres, so they are read as longitude and latitude"
            notes.append(f"{table.path}: {guess}; set drive.position_unit")
    origin = None
    if in_degrees:
        timed = np.array([bool(re.search(r"\d", text)) for text in table.texts(clock)])  # not a row of totals
        _require_degrees(table, _beyond_the_globe(level) & timed)
        level = np.clip(level, [-360, -90], [360, 90])
        early = level[:ORIGIN_POINTS]
        middle = early[np.argsort(early[:, 1])[len(early) // 2]]
        origin = float(middle[1]), float(middle[0])
        level = local_metres(level[:, 1], level[:, 0], origin)
    heading, heading_column = _heading(table, in_degrees)
    height = table.match(*HEIGHTS) or (None if table.match(*LATITUDES) else table.match(rf"{_OF}z{_LENGTH}"))
    height_m = _scaled(table, height) if height else np.full(len(level), np.nan)
    if height and np.isnan(height_m).all():
        notes.append(f"{table.path}: {height} is empty, so the road is taken to be level")
    return Fixes(
        path=table.path,
        lines=np.array(table.lines[1:]),
        times_s=read_seconds(table, clock, settings.time_unit, "drive.time_unit", notes, brisk_step(level)),
        level_m=level,
        height_m=height_m,
        heading=heading,
        heading_column=heading_column,
        standing=(speed >= 0) & (speed < STANDING_SPEED) & np.any(speed > STANDING_SPEED),
        track=_track_numbers(table),
        origin_deg=origin,
    )


def _one_vehicle(table: Table, settings: RouteSettings, notes: list[str]) -> Table:
    if (column := table.match(VEHICLES)) is None and (column := table.match("id")):
        ids = table.texts(column)
        # An id that never repeats only numbers the rows.
        column = None if len(set(ids)) == len(ids) else column
    if column and any(ids := table.texts(column)):
        # SUMO names its CSV's columns person_x and so on if a pedestrian comes first. It has a row for an
        # empty timestep, and for each pedestrian, who is on an edge and no lane.
        lane, edge = (table.match(f"(vehicle|person)?{name}") for name in ("lane", "edge"))
        if lane and edge and settings.vehicle is None and any(lanes := table.texts(lane)):
            ids = [each if on_lane else "" for each, on_lane in zip(ids, lanes, strict=True)]
        chosen = choose(table.path, [*filter(None, ids)] or [""], settings.vehicle, "drive.vehicle", notes)
        table = table.where(np.array([each == chosen for each in table.texts(column)]))
    elif settings.vehicle is not None:
        notes.append(f"{table.path} has no vehicles' ids, so drive.vehicle is not used")
    if table.find("provider") and not settings.as_written:
        satellite = np.array([text.lower() == "gps" for text in table.texts("provider")])
        if 2 <= satellite.sum() < len(satellite):
            count = counted((~satellite).sum(), "point")
            fix = "drive.as_written=true keeps them"
            notes.append(f"{table.at(satellite.argmin())}: dropped {count} whose provider is not GPS; {fix}")
            table = table.where(satellite)
    if not table.rows:
        raise BadInput(f"{table.path} has no point of any vehicle")
    return table


def _track_numbers(table: Table) -> Reals:
    """Each row's track number, or zeros. A column called "track" that does not count up is a course."""
    numbers = table.numbers_or_nan(name) if (name := table.match(TRACKS)) else np.zeros(len(table.rows))
    counts_up = np.all(np.isfinite(numbers)) and not np.any(numbers % 1) and np.all(np.diff(numbers) >= 0)
    return numbers if counts_up else np.zeros(len(numbers))


def _positions(table: Table) -> tuple[Reals, bool]:
    """East and north, or longitude and latitude; and whether the names say degrees."""
    latitude, longitude = table.match(*LATITUDES), table.match(*LONGITUDES)
    east, north = table.match(*EASTS), table.match(*NORTHS)
    if latitude and longitude and not table.find("east_m", "x_m"):
        return np.column_stack([_signed(table, longitude, "EW"), _signed(table, latitude, "NS")]), True
    if east and north:
        return np.column_stack([_scaled(table, east), _scaled(table, north)]), False
    if latitude or longitude:
        raise table.lacks("lon" if latitude else "lat")
    raise table.lacks("north_m or y_m" if east else "east_m, x_m or lat")


def _scaled(table: Table, name: str) -> Reals:
    scale = next((scale for unit, scale in SCALES.items() if key_of(name).endswith(unit)), 1.0)
    values = table.numbers_with_holes(name)
    return np.where(np.isfinite(values), values * scale, np.nan)


def _signed(table: Table, name: str, sides: str) -> Reals:
    """Degrees with their sign. The hemisphere may be a letter after each value, or in its own column."""
    texts = table.texts(name)
    letters = table.texts(column) if (column := table.find(sides)) else [text[-1:] for text in texts]
    bare = replace(table, header=[name], rows=[[text.rstrip(f"{sides}° ")] for text in texts])
    degrees = _scaled(bare, name)
    return np.where([letter == sides[1] for letter in letters], -np.abs(degrees), degrees)


def _without_fix(table: Table, level: Reals, in_degrees: bool, as_written: bool) -> Flags:
    lost: Flags = np.asarray(np.isnan(level).any(axis=1))
    if as_written:
        return lost
    for pattern in (FIX_FLAGS, SATELLITES):
        if name := table.match(pattern):
            flagged = np.array([text.lower() in NO_FIX for text in table.texts(name)])
            # Some loggers leave these at zero throughout, and ROS's status of 0 is a fix.
            trusted = not key_of(name).endswith("status") or "V" in table.texts(name)
            if trusted and (not (flagged | lost).all() or "none" in table.texts(name)):
                lost |= flagged
    if in_degrees:
        size = np.abs(level).max(axis=1)
        if not np.any((size > 0) & (size < NEAR_ZERO_DEG)) and np.any(size > 0):
            lost |= size == 0
        beyond = _beyond_the_globe(level)  # 91°, 181° and 999 are written for "not known"
        lost |= beyond & (beyond.mean() < 0.5) & (level % 1 == 0).all(axis=1)
    return lost


def _beyond_the_globe(level: Reals) -> Flags:
    return np.asarray((np.abs(level) > [360, 90]).any(axis=1))


def _require_degrees(table: Table, beyond: Flags) -> None:
    if beyond.any():
        raise table.fault(
            beyond.argmax(),
            "the latitude or the longitude is out of range; they must be decimal degrees, not swapped, "
            "and not degrees and minutes. If they are metres, set drive.position_unit=m",
        )


def _moves_as_degrees(level: Reals, times_s: Reals) -> bool:
    steps, elapsed_s = np.linalg.norm(np.diff(level, axis=0), axis=1), np.diff(times_s)
    moved = (steps > 0) & (elapsed_s > 0)
    if not moved.any() or _beyond_the_globe(level).any():
        return False
    typical = np.quantile(
        [steps[moved], steps[moved] / elapsed_s[moved]], UNDER_WAY_QUANTILE, axis=1, method="lower"
    )
    return bool(typical[0] < DEGREES_A_STEP and typical[1] < DEGREES_A_SECOND)


def _heading(table: Table, in_degrees: bool) -> tuple[Reals, HeadingColumn]:
    sumo = table.match("(vehicle|person)angle") or (
        table.find("id") and table.find("x") and table.find("angle")
    )
    for name in filter(None, (sumo, table.match(HEADINGS), table.match(COURSES))):
        values, key = table.numbers_or_nan(name), key_of(name)
        values[~(np.abs(values) < 1e4)] = np.nan
        if np.all(values[values < 0] == -1):  # iOS writes -1 for "not known"
            values[values == -1] = np.nan
        is_label = key in ("track", "direction") and np.isin(values, LABELS).all()
        if np.isfinite(values).any() and not is_label:
            unit = "rad" if key.endswith("rad") else "deg" if "deg" in key or name == sumo else None
            is_compass = name == sumo or bool(re.fullmatch(COURSES, key)) or (in_degrees and "yaw" not in key)
            return values, HeadingColumn(name, is_compass, unit)
    return np.full(len(table.rows), np.nan), HeadingColumn()
