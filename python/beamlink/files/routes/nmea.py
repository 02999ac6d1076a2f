"""An NMEA 0183 log as a table, with a row for each fix."""

import io
import re
from typing import Any

from beamlink.errors import BadInput
from beamlink.files.notes import counted
from beamlink.files.table import Table

FIX = re.compile(r"\$[A-Z]{2}(GGA|RMC|GLL|GNS),")
# A logger may write its own time before a sentence, or after it.
SENTENCE = re.compile(r"\$[A-Z]{2}(GGA|RMC|GLL|GNS|VTG),[^$*\s]{0,200}(\*\w{0,2})?")
HEADER = ["time", "date", "lat", "lon", "fix", "alt_m", "course_deg", "speed"]
KNOT_MPS = 1852 / 3600

Cells = dict[str, str]


def nmea_table(text: str, path: str, notes: list[str]) -> Table:
    import pynmea2

    fixes: list[Cells] = []
    lines, damaged, kinds = list[int](), list[int](), set[str]()
    courses: dict[int, Cells] = {}  # VTG has no time, so each is filed under the number of fixes before it
    checksums = False
    for line, content in enumerate(io.StringIO(text, newline=None), 1):
        for found in SENTENCE.finditer(content):
            try:
                # Where sentences have checksums, one that has none was cut short.
                cells = _cells(pynmea2.parse(found[0], check=checksums))
            except ValueError:
                damaged.append(line)
                continue
            checksums |= bool(found[2])
            if found[1] == "VTG":
                courses[len(fixes)] = cells
                continue
            if not fixes or found[1] in kinds or cells["time"] != fixes[-1]["time"]:
                fixes.append({})
                lines.append(line)
                kinds.clear()
            kinds.add(found[1])
            fixes[-1] = cells | fixes[-1] | ({"fix": "none"} if cells["fix"] == "none" else {})
    if not fixes:
        raise BadInput(f"{path}, line {[*damaged, 1][0]}: every NMEA fix is damaged or has a wrong checksum")
    if damaged:
        count = counted(len(damaged), "sentence")
        notes.append(f"{path}, line {damaged[0]}: skipped {count} with a wrong checksum or a damaged field")
    first = 0 if 0 in courses else 1  # this receiver sends VTG before its fix, or after
    fixes = [courses.get(number, {}) | fix for number, fix in enumerate(fixes, first)]
    header = [name for name in HEADER if any(name in fix for fix in fixes)]
    return Table(path, header, [[fix.get(name, "") for name in header] for fix in fixes], [1, *lines], ".")


def _cells(sentence: Any) -> Cells:
    def field(*names: str) -> str:
        values = (getattr(sentence, name, None) for name in names)
        return next((str(value) for value in values if value not in (None, "")), "")

    knots = field("spd_over_grnd", "spd_over_grnd_kts")
    cells = {
        "course_deg": field("true_course", "true_track"),
        "speed": knots and str(float(knots) * KNOT_MPS),
        "alt_m": field("altitude"),
        "date": field("datestamp"),
    }
    cells = {name: text for name, text in cells.items() if text}
    if sentence.sentence_type == "VTG":
        return cells
    moment = sentence.timestamp
    if isinstance(moment, str) and moment:  # what pynmea2 could not read
        raise ValueError(moment)
    placed = sentence.lat and sentence.lon and sentence.lat_dir and sentence.lon_dir
    lost = field("gps_qual") == "0" or field("status") == "V" or set(field("mode_indicator")) == {"N"}
    return cells | {
        "time": f"{moment:%H:%M:}{moment.second + round(moment.microsecond / 1e6, 5):08.5f}"
        if moment
        else "",
        "lat": str(sentence.latitude) if placed else "",
        "lon": str(sentence.longitude) if placed else "",
        "fix": "none" if lost else "",
    }
