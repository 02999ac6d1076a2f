"""Numbers as spreadsheets and people write them."""

import math
import re

LONGEST = 400  # characters; no number is longer, and the patterns below are slow on long text
_PLAIN = str.maketrans(
    {"−": "-", "–": "-", " ": None, "\u00a0": None, "\u202f": None, "\u2009": None, "'": None}
) | {wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)}  # full-width signs and digits
_MAYBE_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_SPACED = re.compile(r"\S*\d\s\d{0,2}(\D.*)?|\S*\d\s\d{4}.*")  # two numbers, not thousands
_NUMBER = re.compile(r"[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?")


def decimal_mark(text: str) -> str | None:
    """The decimal mark that `text` shows beyond doubt, if any: 1,5 shows a comma, but 1,500 does not."""
    text = text.translate(_PLAIN)
    if len(text) > LONGEST or not _NUMBER.fullmatch(text) or _MAYBE_GROUPED.fullmatch(text):
        return None
    last = text[max(text.rfind("."), text.rfind(","), 0)]
    return last if last in ".," and text.count(last) == 1 else None


def parse_number(text: str, mark: str) -> float:
    """The number in `text`, whose decimal mark is `mark`; NaN if it is not a number."""
    if len(text) > LONGEST or "_" in text or _SPACED.fullmatch(text):
        return math.nan
    text, other = text.translate(_PLAIN), "," if mark == "." else "."
    if other in text:
        # A lone 1.234 among decimal commas could be either, so it is refused.
        if not _GROUPED[mark].fullmatch(text) or _MAYBE_GROUPED.fullmatch(text):
            return math.nan
        text = text.replace(other, "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
