"""Python values to and from plain PMT dictionaries.

Each call into PMT costs about as much as a filter step's arithmetic. So the values of the dictionaries packed
lately are remembered, and a block in the same process reads those. Any other message is decoded in full.
"""

from collections import deque
from collections.abc import Mapping
from typing import Any

import pmt

from beamlink.blocks.keys import KEYS
from beamlink.errors import BadMessage

REMEMBERED = 256

_SYMBOLS = {key: pmt.intern(key) for key in KEYS}
_values: dict[int, dict[str, Any]] = {id(pmt.PMT_NIL): {}}  # by the id of a message that _recent keeps alive
_recent: deque[Any] = deque()


def pack(values: Mapping[str, Any], onto: Any = pmt.PMT_NIL) -> Any:
    """A dictionary of `values`, over those of the dictionary `onto`."""
    before, plain = _values.get(id(onto)), {}
    for key, value in values.items():
        kind = KEYS[key]
        plain[key] = value = kind.plain(value)
        onto = pmt.dict_add(onto, _SYMBOLS[key], kind.encode(value))
    if before is not None and plain:
        _values[id(onto)] = before | plain
        _recent.append(onto)
        if len(_recent) > REMEMBERED:
            forgotten = _recent.popleft()
            del _values[id(forgotten)]
    return onto


def has(message: Any, key: str) -> bool:
    known = _values.get(id(message))
    return _find(message, key) is not None if known is None else key in known


def unpack(message: Any, *keys: str) -> list[Any]:
    """The values of `keys`, or `BadMessage`. Other readers may share them, so they must not be changed."""
    known, values = _values.get(id(message), {}), []
    for key in keys:
        value = known[key] if key in known else _decode(message, key)
        if value is None or not KEYS[key].valid(value):
            raise BadMessage(f"{key!r} must be {KEYS[key].description}")
        values.append(value)
    return values


def unpack_columns(message: Any, *keys: str) -> list[Any]:
    """The vectors of `keys`, which must be of one length."""
    columns = unpack(message, *keys)
    if len(set(map(len, columns))) > 1:
        raise BadMessage(f"{', '.join(keys)} must be of one length")
    return columns


def _decode(message: Any, key: str) -> Any:
    """None for a value of another type."""
    value = _find(message, key)
    if value is None:
        raise BadMessage(f"the key {key!r} is missing")
    try:
        return KEYS[key].decode(value)
    except Exception:
        return None


def _find(message: Any, key: str) -> Any:
    if not isinstance(message, pmt.pmt_base):  # PMT's own checks crash on None
        raise BadMessage("a message must be a PMT dictionary")
    try:
        value = pmt.dict_ref(message, _SYMBOLS[key], pmt.PMT_EOF)
    except Exception as error:
        raise BadMessage("a message must be a PMT dictionary") from error
    return None if pmt.is_eof_object(value) else value
