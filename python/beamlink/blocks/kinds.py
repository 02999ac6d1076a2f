"""The types that a message's values may have, each with its way to and from PMT."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pmt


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
