"""Python values to and from plain PMT dictionaries. Every key and its type is defined here, once."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pmt

from beamlink.errors import BadMessage


class Kind(NamedTuple):
    description: str
    encode: Callable[[Any], Any]
    decode: Callable[[Any], Any]
    """May raise anything for a value of another type."""


def _require(condition: object, value: Any) -> Any:
    if not condition:
        raise ValueError
    return value


def _count(value: Any) -> int:
    number = int(pmt.to_long(value) if pmt.is_integer(value) else pmt.to_uint64(value))
    return int(_require(number >= 0, number))


def _finite(value: Any) -> float:
    number = pmt.to_double(value)
    return float(_require(math.isfinite(number), number))


def _vector(value: Any, dtype_kinds: str) -> list[Any]:
    """Any PMT sequence of numbers, as other people's blocks may send it."""
    array = np.asarray(pmt.to_python(_require(not pmt.is_null(value), value)))
    return list(
        _require(array.ndim == 1 and (array.dtype.kind in dtype_kinds or not array.size), array).tolist()
    )


def _counts(value: Any) -> list[int]:
    numbers = pmt.s64vector_elements(value) if pmt.is_s64vector(value) else _vector(value, "iu")
    return list(_require(min(numbers, default=0) >= 0, numbers))


def _reals(value: Any) -> list[float]:
    return list(pmt.f64vector_elements(value) if pmt.is_f64vector(value) else _vector(value, "iuf"))


def _complexes(value: Any) -> list[complex]:
    numbers = pmt.c64vector_elements(value) if pmt.is_c64vector(value) else _vector(value, "iufc")
    return list(_require(all(abs(number) < 1e12 for number in numbers), numbers))


def _bits(value: Any) -> str:
    bits = pmt.u8vector_elements(value) if pmt.is_u8vector(value) else _counts(value)
    return "".join(["01"[bit] for bit in bits])


def _uniform(init: Callable[..., Any], number: type) -> Callable[[Iterable[Any]], Any]:
    def encode(values: Iterable[Any]) -> Any:
        numbers = list(map(number, values))  # PMT refuses NumPy's scalars
        return init(len(numbers), numbers)

    return encode


def _encode_words(words: Sequence[str]) -> Any:
    vector = pmt.make_vector(len(words), pmt.intern(words[0]) if words else pmt.PMT_NIL)
    for index, word in enumerate(words):
        if word != words[0]:
            pmt.vector_set(vector, index, pmt.intern(word))
    return vector


def _words(value: Any) -> list[str]:
    return [pmt.symbol_to_string(pmt.vector_ref(value, index)) for index in range(pmt.length(value))]


COUNT = Kind("a whole number, 0 or more", lambda value: pmt.from_long(int(value)), _count)
REAL = Kind("a finite number", lambda value: pmt.from_double(float(value)), _finite)
COMPLEX = Kind(
    "a finite complex number",
    lambda value: pmt.from_complex(complex(value)),
    lambda value: _require(abs(pmt.to_complex(value)) < 1e12, pmt.to_complex(value)),
)
FLAG = Kind("true or false", lambda value: pmt.from_bool(bool(value)), pmt.to_bool)
BITS = Kind("a vector of 0 and 1", _uniform(pmt.init_u8vector, int), _bits)
COUNTS = Kind("a vector of whole numbers, 0 or more", _uniform(pmt.init_s64vector, int), _counts)
REALS = Kind("a vector of numbers", _uniform(pmt.init_f64vector, float), _reals)
COMPLEXES = Kind("a vector of finite complex numbers", _uniform(pmt.init_c64vector, complex), _complexes)
WORDS = Kind("a vector of symbols", _encode_words, _words)

KEYS: dict[str, Kind] = {
    **dict.fromkeys(
        ["turn", "slot", "block", "settle_from", "settle_to", "beam", "tx_beam", "rx_beam"], COUNT
    ),
    **dict.fromkeys(["ack", "remaining"], COUNT),
    **dict.fromkeys(["time_s", "angle_deg", "confidence"], REAL),
    **dict.fromkeys(["slots", "blocks", "beams", "tx_beams", "rx_beams", "acks", "probe_blocks"], COUNTS),
    **dict.fromkeys(["probe_beams", "pilots", "feedback_bits", "searches", "acquisitions"], COUNTS),
    **dict.fromkeys(["times_s", "tx_cos", "rx_cos", "prior", "loss_db", "snr_db", "range_m"], REALS),
    **dict.fromkeys(["tx_angles_deg", "rx_angles_deg", "true_tx_angles_deg", "true_rx_angles_deg"], REALS),
    **dict.fromkeys(["last", "confident"], FLAG),
    **dict.fromkeys(["y", "weights"], COMPLEXES),
    "gain": COMPLEX,
    "bits": BITS,
    "states": WORDS,
}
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
