"""Dates and times of day, in whichever spelling, as seconds."""

import re
import warnings
from datetime import UTC, datetime

import numpy as np

from beamlink.files.table import MISSING, Reals, Table

DAY_S, HOUR_S = 86_400, 3600
LONGEST = 64  # characters; longer text is not taken for a date
WRAP_SHARE = 23 / 24  # a clock that falls back by over this share of its period has wrapped around
TIME_OF_DAY = re.compile(
    r"(?<![\d:])(?:(?P<days>\d{1,3}):(?=\d\d:\d\d:\d\d(?:\.|$)))?(?P<hours>\d{1,3}):(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d|60))?(?:[.,:](?P<fraction>\d+))?(?!\d)\s*(?:(?P<half>[ap])\.?m\b\.?)?",
    re.IGNORECASE,
)
# The time of day in 2025-06-01_09-00-00, 01.06.2025 09.00.00 and 20250601T090000.
WITHOUT_COLONS = re.compile(r"(?<=\d)[T_ -](\d\d)([-._]?)(\d\d)\2(\d\d)(?=([.,]\d+)?(Z| ?[-+][\d:]+)?$)")


def date_seconds(table: Table, name: str, texts: list[str]) -> Reals:
    """Convert `texts`, the cells of the column `name`, to seconds. A missing one gives NaN."""
    within_day, first_rows = np.full(len(texts), np.nan), dict[str, int]()
    date_rows = np.zeros(len(texts), int)
    for row, text in enumerate(texts):
        if text.lower() in MISSING:
            continue
        parts = _split(text)
        if parts is None:
            raise table.fault(row, f"{name} is {text[:40]!r}, neither a number nor a date and time")
        date_rows[row], within_day[row] = first_rows.setdefault(parts[0], row), parts[1]
    readings, unread = [], 0
    for day_first in (False, True):
        midnights = np.zeros(len(texts))
        for date, row in first_rows.items():
            midnights[row] = _midnight_s(date, day_first)
            if np.isnan(midnights[row]):
                unread = max(unread, row)
                break
        else:
            days = midnights[date_rows]
            readings.append(days - days[min(first_rows.values(), default=0)] + within_day)
    if not readings:
        raise table.fault(unread, f"{name} is {texts[unread][:40]!r}, which is no date; write it year first")
    # Whether 01/02 is in January matters only across midnight, and there the wrong order skips a month.
    seconds = min(readings, key=lambda each: float(np.nanmax(each) - np.nanmin(each)))
    return past_midnight(seconds) if len(first_rows) == 1 else seconds


def past_midnight(seconds: Reals, period_s: float = DAY_S) -> Reals:
    """Unwrap times of day, so that they keep rising past midnight."""
    known = np.flatnonzero(np.isfinite(seconds))
    result = seconds.copy()
    falls = -np.diff(seconds[known]) / period_s
    result[known[1:]] += period_s * np.cumsum((falls > WRAP_SHARE) & (falls <= 1))
    return result


def _split(text: str) -> tuple[str, float] | None:
    """Split a date and time into the text of that day's midnight, and the seconds since then."""
    if len(text) > LONGEST:
        return None
    found = TIME_OF_DAY.search(text := WITHOUT_COLONS.sub(r" \1:\3:\4", text, count=1))
    if found is None:
        return None
    hours = int(found["hours"])
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"] in "pP")
    seconds = DAY_S * int(found["days"] or 0) + HOUR_S * hours + 60 * int(found["minutes"])
    seconds += int(found["seconds"] or 0)
    fraction = float(f"0.{found['fraction'] or 0}") * (1 if found["seconds"] else 60)
    return f"{text[: found.start()]}00:00:00 {text[found.end() :].strip()}", seconds + fraction


def _midnight_s(text: str, day_first: bool) -> float:
    from dateutil import parser  # slow to import

    text = re.sub(r"^(\d{4}):(\d\d):", r"\1-\2-", re.sub(r"^0 days", "", text.replace("_", " ")))
    day_first &= not re.match(r"\d{4}", text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about a zone that is known only by its name
            moment = parser.parse(text, default=datetime(2000, 1, 1), dayfirst=day_first)
        return float((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp())
    except (ValueError, ArithmeticError):
        return np.nan
