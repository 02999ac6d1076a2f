"""The types that a message's values may have, each with its way to and from PMT."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pmt

from beamlink.protocol.tracks import parse_tracks

LARGEST = 1e12  # of a complex number; NaN fails this test too


class Kind(NamedTuple):
    description: str
    plain: Callable[[Any], Any]
    """To Python's own types: PMT refuses NumPy's."""
    encode: Callable[[Any], Any]
    decode: Callable[[Any], Any]
    """May raise anything for a value of another type."""
    valid: Callable[[Any], bool] = lambda value: True


def _vector(dtype_kinds: str, is_usual: Callable[[Any], bool], elements: Callable[[Any], Any]) -> Any:
    """A decoder of any PMT sequence of numbers, as other people's blocks may send it."""

    def decode(value: Any) -> list[Any]:
        if is_usual(value):
            return list(elements(value))
        array = np.asarray(None if pmt.is_null(value) else pmt.to_python(value))
        if array.ndim != 1 or (array.size and array.dtype.kind not in dtype_kinds):
            raise ValueError
        return list(array.tolist())

    return decode


def _encode_words(words: Sequence[str]) -> Any:
    vector = pmt.make_vector(len(words), pmt.intern(words[0]) if words else pmt.PMT_NIL)
    for index, word in enumerate(words):
        if word != words[0]:
            pmt.vector_set(vector, index, pmt.intern(word))
    return vector


def _encode_lines(lines: Sequence[str]) -> Any:
    """As bytes, because PMT keeps every symbol for ever."""
    text = "".join([line + "\n" for line in lines]).encode()
    return pmt.init_u8vector(len(text), list(text))


def _decode_tracks(value: Any) -> list[str]:
    lines = bytes(_decode_bits(value)).decode("ascii").split("\n")[:-1]
    for line in set(lines):
        parse_tracks(line)
    return lines


_decode_bits = _vector("iu", pmt.is_u8vector, pmt.u8vector_elements)

COUNT = Kind(
    "a whole number, 0 or more",
    int,
    pmt.from_long,
    lambda value: pmt.to_long(value) if pmt.is_integer(value) else pmt.to_uint64(value),
    lambda number: number >= 0,
)
REAL = Kind("a finite number", float, pmt.from_double, pmt.to_double, math.isfinite)
COMPLEX = Kind(
    "a finite complex number", complex, pmt.from_complex, pmt.to_complex, lambda z: abs(z) < LARGEST
)
FLAG = Kind("true or false", bool, pmt.from_bool, pmt.to_bool)
BITS = Kind(
    "a vector of 0 and 1",
    lambda bits: "".join(map(str, bits)),
    lambda bits: pmt.init_u8vector(len(bits), list(map(int, bits))),
    lambda value: "".join([{0: "0", 1: "1"}[bit] for bit in _decode_bits(value)]),
    lambda bits: not bits.strip("01"),
)
COUNTS = Kind(
    "a vector of whole numbers, 0 or more",
    lambda values: list(map(int, values)),
    lambda numbers: pmt.init_s64vector(len(numbers), numbers),
    _vector("iu", pmt.is_s64vector, pmt.s64vector_elements),
    lambda numbers: not numbers or min(numbers) >= 0,
)
REALS = Kind(
    "a vector of numbers",
    lambda values: list(map(float, values)),
    lambda numbers: pmt.init_f64vector(len(numbers), numbers),
    _vector("iuf", pmt.is_f64vector, pmt.f64vector_elements),
)
COMPLEXES = Kind(
    "a vector of finite complex numbers",
    lambda values: list(map(complex, values)),
    lambda numbers: pmt.init_c64vector(len(numbers), numbers),
    _vector("iufc", pmt.is_c64vector, pmt.c64vector_elements),
    lambda numbers: all(abs(number) < LARGEST for number in numbers),
)
MESSAGE = Kind(
    "a dictionary",
    lambda value: value,
    lambda value: value,
    lambda value: value,
    lambda value: pmt.is_pair(value) or pmt.is_null(value),
)
TRACKS = Kind("a vector of bytes with a line of tracks for each block", list, _encode_lines, _decode_tracks)
WORDS = Kind(
    "a vector of symbols",
    list,
    _encode_words,
    lambda value: [pmt.symbol_to_string(pmt.vector_ref(value, index)) for index in range(pmt.length(value))],
)
