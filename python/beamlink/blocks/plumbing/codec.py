"""Python values to and from plain PMT dictionaries."""

from collections.abc import Mapping
from typing import Any

import pmt

from beamlink.blocks.plumbing.keys import KEYS
from beamlink.errors import BadMessage

_SYMBOLS = {key: pmt.intern(key) for key in KEYS}


def pack(values: Mapping[str, Any], onto: Any = pmt.PMT_NIL) -> Any:
    """A dictionary of `values`, over those of the dictionary `onto`."""
    # dict_add looks for the key first, which a new dictionary does not need.
    add = _prepend if onto is pmt.PMT_NIL else pmt.dict_add
    for key, value in values.items():
        kind = KEYS[key]
        onto = add(onto, _SYMBOLS[key], kind.encode(kind.plain(value)))
    return onto


def _prepend(message: Any, key: Any, value: Any) -> Any:
    return pmt.dcons(pmt.cons(key, value), message)


def has(message: Any, key: str) -> bool:
    return _find(message, key) is not None


def unpack(message: Any, *keys: str) -> list[Any]:
    """The values of `keys`, or `BadMessage`."""
    return [_decode(key, _find(message, key)) for key in keys]


def optional(message: Any, key: str, default: Any = None) -> Any:
    """The value of a key that a message may leave out."""
    value = _find(message, key)
    return default if value is None else _decode(key, value)


def unpack_columns(message: Any, *keys: str) -> list[Any]:
    """The vectors of `keys`, which must be of one length."""
    columns = unpack(message, *keys)
    if len(set(map(len, columns))) > 1:
        raise BadMessage(f"{', '.join(keys)} must be of one length")
    return columns


def read_message(message: Any) -> dict[str, Any]:
    """Any of our messages or tags as a dictionary of Python's own values. Other keys are left out."""
    values = {key: _decode(key, value) for key in KEYS if (value := _find(message, key)) is not None}
    return {
        key: read_message(value) if key in ("stream", "playback") else value for key, value in values.items()
    }


def _decode(key: str, value: Any) -> Any:
    if value is None:
        raise BadMessage(f"the key {key!r} is missing")
    kind = KEYS[key]
    try:
        plain = kind.decode(value)
    except Exception:
        plain = None
    if plain is None or not kind.valid(plain):
        raise BadMessage(f"{key!r} must be {kind.description}")
    return plain


def _find(message: Any, key: str) -> Any:
    if not isinstance(message, pmt.pmt_base):  # PMT's own checks crash on None
        raise BadMessage("a message must be a PMT dictionary")
    try:
        value = pmt.dict_ref(message, _SYMBOLS[key], pmt.PMT_EOF)
    except Exception as error:
        raise BadMessage("a message must be a PMT dictionary") from error
    return None if pmt.is_eof_object(value) else value
