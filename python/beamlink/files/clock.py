"""A table's column of times, as seconds."""

import re

import numpy as np

from beamlink.files.dates import DAY_S, HOUR_S, date_seconds, past_midnight
from beamlink.files.table import MISSING, Reals, Table, key_of

UNIT_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": HOUR_S, "days": DAY_S}
TIME_UNITS = ("auto", *UNIT_S, "hhmmss")
SPELLINGS = {
    "ms": r"ms|msecs?|millis|milliseconds?",
    "us": r"us|usecs?|micros|microseconds?",
    "ns": r"ns|nsecs?|nanos|nanoseconds?",
    "s": r"s|secs?|seconds?",
    "min": r"min|minutes",
    "h": r"h|hours",
    "days": r"days",
    "hhmmss": r"hhmmss+",
}
_STEM = (
    r"(?:gps|gnss|utc|unix|epoch|posix|local|location|logging|elapsed|sim|simulation|timestep|fix|iso|device)?"
    r"(?:t|time|timestamp|datetime|epoch|unix|utc|elapsed|stamp|tow|itow|elapsedrealtime|)"
    r"(?:utc|gmt|local|txt|iso|iso8601|since1970|unix|epoch|elapsed|ofday|ofweek)?"
)
_UNIT = "|".join(SPELLINGS.values())
TIME_KEYS = (
    *("ts", "times", "time", "timestamp", "t"),
    rf"(?=.*(?:time|stamp|epoch|unix|utc|elapsed|tow)|t.s$){_STEM}(?:{_UNIT})?",
    r"secs|seconds(?:elapsed)?|millis|milliseconds|hhmmss+|mjd|datenum|date",
)
TIME_KEY = "|".join(TIME_KEYS)

# What the unit of bare numbers is guessed from.
EPOCH_S = 0.6e9, 4.2e9  # Unix times of 1989 to 2103, which also cover GPS time
LONGEST_EPOCH_STEP_S = 600.0  # a unit that puts such times further apart is not believed
DAY_NUMBERS = 2e4, 3e6  # the range that holds a spreadsheet's, MATLAB's and Julian day numbers
LONGEST_DAY_STEP = 7.5e-4  # days, or about a minute; read as seconds it would be over 1,300 rows a second
LONGEST_ROW_STEP_S = 10  # a unit that puts the rows further apart is believed only if the car keeps moving
SLOWEST_MPS, FASTEST_MPS = 0.2, 350.0  # a speed outside these means that the times are in another unit
MINUTE_SKIP = 40  # a clock written as hhmmss gains this much extra at each minute, from 59 to 100


def find_clock(table: Table) -> str | None:
    return table.match(*TIME_KEYS)


def read_seconds(
    table: Table, name: str, unit: str, setting: str, notes: list[str], step_m: float | None = None
) -> Reals:
    """The column `name` as seconds from its first time, with NaN where a row has none.

    `unit` is one of `TIME_UNITS`, and `setting` is its scenario key, for messages. `step_m`, how far the car
    typically moves from one row to the next, helps to guess the unit.
    """
    texts = table.texts(name)
    first = next((text for text in texts if text.lower() not in MISSING), None)
    if first is None:
        raise table.fault(0, f"{name} is empty here and in every other row; the times are needed")

    def guessed(what: str) -> None:
        notes.append(f"{table.path}: {name}, which starts at {first[:40]}, is read as {what}; set {setting}")

    if re.fullmatch(r"\d{1,3}:\d\d([.,]\d+)?", first) and unit in ("auto", "s"):
        seconds = past_midnight(date_seconds(table, name, texts) / 60, HOUR_S)
        if unit == "auto":
            guessed("minutes and seconds")
    elif re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d([0-5]\d){2}(\.\d+)?", first) and unit == "auto":
        seconds = date_seconds(table, name, [text and f"{text[:8]}T{text[8:]}" for text in texts])
    elif re.search(r":|\d[T_-]\d|\d \d{4}", first):
        seconds = date_seconds(table, name, _with_dates(table, name, texts))
    else:
        values = table.numbers(name, rows=np.array([text.lower() not in MISSING for text in texts]))
        if unit == "auto":
            named = named_unit(name)
            unit = _likely_unit(values[np.isfinite(values)], named, step_m)
            if unit != (named or "s"):
                guessed(unit)
        seconds = _in_seconds(values, unit)
    return np.asarray(seconds - seconds[np.isfinite(seconds)][0])


def named_unit(name: str) -> str | None:
    key = key_of(name)
    if key.startswith("seconds"):
        return "s"
    found = re.fullmatch(rf"{_STEM}({_UNIT})", key)
    return found and next(unit for unit, words in SPELLINGS.items() if re.fullmatch(words, found[1]))


def typical_step(values: Reals) -> float:
    """The median rise from one value to the next; 0 if there is none."""
    steps = np.diff(values)
    return float(np.median(steps[steps > 0])) if np.any(steps > 0) else 0.0


def require_rising(table: Table, name: str, seconds: Reals) -> None:
    if len(falls := np.flatnonzero(np.diff(seconds) < 0)):
        raise table.fault(falls[0] + 1, f"{name} runs backwards; sort the rows")


def _with_dates(table: Table, name: str, texts: list[str]) -> list[str]:
    """Times of day, joined to a column of dates if there is one."""
    column = table.match(r"(utc|gps|local)?date")
    if column in (None, name) or not all(re.match(r"\d\d?:|$", text) for text in texts):
        return texts
    dates = table.texts(str(column))
    if not all(re.search(r"\d[-/. ]\w+[-/., ]+\d+$", date) for date in dates):
        return texts
    return [text and f"{date} {text}" for date, text in zip(dates, texts, strict=True)]


def _likely_unit(values: Reals, named: str | None, step_m: float | None) -> str:
    """Guess the unit of bare numbers. `named` is the unit that the column's name gives, if any."""
    size, step = float(np.median(values)), typical_step(values)
    if named not in (None, "s") or step == 0:
        return named or "s"
    for unit in ("s", "ms", "us", "ns"):
        if EPOCH_S[0] < size * UNIT_S[unit] < EPOCH_S[1] and step * UNIT_S[unit] < LONGEST_EPOCH_STEP_S:
            return unit
    too_fast = step_m is not None and step_m / step > FASTEST_MPS
    is_day_number = DAY_NUMBERS[0] < size < DAY_NUMBERS[1] and (not named or too_fast)
    if step < LONGEST_DAY_STEP and (is_day_number or (too_fast and not named)):
        return "days"
    if named:
        return named
    if _counts_in_sixties(values, step):
        return "hhmmss"
    for unit in ("s", "ms", "us", "ns"):
        step_s = step * UNIT_S[unit]
        if step_s < LONGEST_ROW_STEP_S or (step_m is not None and step_m / step_s > SLOWEST_MPS):
            return unit
    return "s"


def _counts_in_sixties(values: Reals, step: float) -> bool:
    """Whether the values skip from 59 to 00 as a clock does, and run evenly once they are read so."""
    if (
        values.min() < 0
        or values.max() >= 240_000
        or np.any((values % 100 >= 60) | (values % 10_000 >= 6000))
    ):
        return False
    skips = np.abs(np.diff(values)) > MINUTE_SKIP
    steps_s = np.abs(np.diff(_in_seconds(values, "hhmmss")))
    return bool(step < MINUTE_SKIP and skips.any() and steps_s[skips].min() <= 2 * step)


def _in_seconds(values: Reals, unit: str) -> Reals:
    if unit == "hhmmss":
        hours, rest = np.divmod(values, 10_000)
        return past_midnight(np.round(HOUR_S * hours + 60 * (rest // 100) + rest % 100, 6))
    first = values[np.isfinite(values)][0]
    seconds = (values - first) * UNIT_S[unit]
    # Rounding takes out the error that a large origin leaves in a float.
    if unit == "days":
        return np.asarray(np.round(seconds, 3))
    return np.asarray(np.round(seconds, 6) if abs(first) > EPOCH_S[0] else seconds)
