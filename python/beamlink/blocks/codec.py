"""Python values to and from plain PMT dictionaries."""

from collections.abc import Mapping
from typing import Any

import pmt

from beamlink.blocks.keys import KEYS
from beamlink.errors import BadMessage

_SYMBOLS = {key: pmt.intern(key) for key in KEYS}


def pack(values: Mapping[str, Any], onto: Any = pmt.PMT_NIL) -> Any:
    """A dictionary of `values`, over those of the dictionary `onto`."""
    for key, value in values.items():
        onto = pmt.dict_add(onto, _SYMBOLS[key], KEYS[key].encode(value))
    return onto


def has(message: Any, key: str) -> bool:
    return _find(message, key) is not None


def unpack(message: Any, *keys: str) -> list[Any]:
    """The values of `keys`, or `BadMessage`."""
    values = []
    for key in keys:
        value = _find(message, key)
        if value is None:
            raise BadMessage(f"the key {key!r} is missing")
        try:
            values.append(KEYS[key].decode(value))
        except Exception as error:
            raise BadMessage(f"{key!r} must be {KEYS[key].description}") from error
    return values


def unpack_columns(message: Any, *keys: str) -> list[Any]:
    """The vectors of `keys`, which must be of one length."""
    columns = unpack(message, *keys)
    if len(set(map(len, columns))) > 1:
        raise BadMessage(f"{', '.join(keys)} must be of one length")
    return columns


def _find(message: Any, key: str) -> Any:
    if not isinstance(message, pmt.pmt_base):  # PMT's own checks crash on None
        raise BadMessage("a message must be a PMT dictionary")
    try:
        value = pmt.dict_ref(message, _SYMBOLS[key], pmt.PMT_EOF)
    except Exception as error:
        raise BadMessage("a message must be a PMT dictionary") from error
    return None if pmt.is_eof_object(value) else value
