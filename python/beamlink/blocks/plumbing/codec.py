"""Python values to and from plain PMT dictionaries.

Our blocks write a message as a Python dictionary, and it becomes a PMT only if it goes to somebody else's
block. The readers here take either form. A tuple of keys stands for a table: in Python its value is a list of
rows, and in PMT each key has a vector with one column.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import takewhile
from typing import Any, TypeVar

import pmt

from beamlink.blocks.plumbing.keys import KEYS
from beamlink.blocks.plumbing.pmt_types import MESSAGE
from beamlink.errors import BadMessage

Table = tuple[str, ...]
Values = dict[Any, Any]
"""A message in Python's own types, by key or by `Table`."""
Row = TypeVar("Row")

_SYMBOLS = {key: pmt.intern(key) for key in KEYS}
_NOT_A_DICTIONARY = "a message must be a PMT dictionary"


def pack(values: Mapping[Any, Any], onto: Any = pmt.PMT_NIL) -> Any:
    """A PMT dictionary of `values`, over those of the message `onto`."""
    if type(onto) is dict:
        values, onto = {**onto, **values}, pmt.PMT_NIL
    # dict_add looks for the key first, which a new dictionary does not need.
    add = _prepend if onto is pmt.PMT_NIL else pmt.dict_add
    for key, value in _in_columns(values).items():
        kind = KEYS[key]
        plain = pack(value) if kind is MESSAGE and type(value) is dict else kind.plain(value)
        onto = add(onto, _SYMBOLS[key], kind.encode(plain))
    return onto


def amend(message: Any, values: Values) -> Any:
    """A copy of `message`, in the same form, with these values."""
    return message | values if type(message) is dict else pack(values, message)


def has(message: Any, key: str | Table) -> bool:
    if type(message) is dict:
        return key in message
    return all(_find(message, each) is not None for each in ([key] if isinstance(key, str) else key))


def unpack(message: Any, *keys: str) -> list[Any]:
    """The values of `keys`, or `BadMessage`."""
    if type(message) is not dict:
        return [_decode(key, _find(message, key)) for key in keys]
    try:
        return [message[key] for key in keys]
    except KeyError:  # a key may be the column of a table
        return unpack(pack(message), *keys)


def optional(message: Any, key: str, default: Any = None) -> Any:
    """The value of a key that a message may leave out."""
    if type(message) is dict:
        return message.get(key, default)
    value = _find(message, key)
    return default if value is None else _decode(key, value)


def unpack_columns(message: Any, *keys: str) -> list[Any]:
    """The vectors of `keys`, which must be of one length."""
    columns = unpack(message, *keys)
    if type(message) is not dict and len(set(map(len, columns))) > 1:
        raise BadMessage(f"{', '.join(keys)} must be of one length")
    return columns


def unpack_rows(message: Any, table: Table, row: Callable[..., Row], spare: int = 0) -> Sequence[Row]:
    """The rows of `table`. The message may leave out its last `spare` columns."""
    if type(message) is dict and table in message:
        return message[table]  # type: ignore[no-any-return]
    needed = len(table) - spare
    given = takewhile(lambda key: has(message, key), table[needed:])
    return list(map(row, *unpack_columns(message, *table[:needed], *given)))


def read_message(message: Any) -> dict[str, Any]:
    """Any of our messages or tags as a dictionary of Python's own values. Other keys are left out."""
    values = {key: _decode(key, value) for key in KEYS if (value := _find(message, key)) is not None}
    return {
        key: read_message(value) if key in ("stream", "playback") else value for key, value in values.items()
    }


def _in_columns(values: Mapping[Any, Any]) -> dict[str, Any]:
    flat = {}
    for key, value in values.items():
        if isinstance(key, str):
            flat[key] = value
        else:
            flat.update(zip(key, zip(*value, strict=True) if value else [()] * len(key), strict=True))
    return flat


def _prepend(message: Any, key: Any, value: Any) -> Any:
    return pmt.dcons(pmt.cons(key, value), message)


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
        raise BadMessage(_NOT_A_DICTIONARY)
    try:
        value = pmt.dict_ref(message, _SYMBOLS[key], pmt.PMT_EOF)
    except Exception as error:
        raise BadMessage(_NOT_A_DICTIONARY) from error
    return None if pmt.is_eof_object(value) else value
