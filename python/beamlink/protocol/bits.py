"""Whole numbers in feedback words, which are strings of "0" and "1"."""

from beamlink.errors import BadMessage


def bits_for(choices: int) -> int:
    """The number of bits that can name one of `choices` values: ⌈log₂ choices⌉."""
    return (choices - 1).bit_length()


def encode(value: int, choices: int) -> str:
    return format(value, f"0{bits_for(choices)}b") if choices > 1 else ""


def decode(bits: str, choices: int) -> tuple[int, str]:
    """The number at the front of `bits`, and the bits after it."""
    size = bits_for(choices)
    if len(bits) < size:
        raise BadMessage(f"feedback ends {size - len(bits)} bits early")
    value = int(bits[:size] or "0", 2)
    if value >= choices:
        raise BadMessage(f"feedback names choice {value} of {choices}")
    return value, bits[size:]
