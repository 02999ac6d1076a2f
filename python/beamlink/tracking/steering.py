"""Steering the transmitter by feedback.

A message gives a course: a direction and an angular rate, from which the base station extrapolates. Messages
are absolute, so losing one does no lasting harm. One is sent only when the course has drifted.
"""

import math

from beamlink.arrays import Array
from beamlink.errors import BadMessage
from beamlink.protocol import Pilot, Setup
from beamlink.protocol.bits import decode, encode

POSITIONS = 8  # directions that a message can name in each beamwidth
RATES = 127  # levels of angular rate either side of zero, spaced logarithmically above the slowest
SLOWEST, FASTEST = 2e-4, 4.0  # the range of those levels, in beamwidths a block
RATE_STEP = math.asinh(FASTEST / SLOWEST) / RATES
TOLERANCE = 0.14  # a new course is sent after this many beamwidths of drift, which cost 0.28 dB


class SteeredTransmitter:
    """The base station's side: it follows the last course that it heard."""

    def __init__(self, array: Array, beam: int) -> None:
        self._array = array
        self._cos, self._rate, self._block = array.beam_cos(beam), 0.0, 0
        self._first_beam: int | None = beam
        self._step = array.beamwidth / POSITIONS
        self._positions = round((array.cos_range[1] - array.cos_range[0]) / self._step) + 1
        if self._positions > 1 and abs(array.offset(*array.cos_range)) < 1e-9:
            self._positions -= 1  # the two ends of the range are one beam

    def cos(self, block: float) -> float:
        return self._cos + self._rate * (block - self._block)

    def data_beam(self, block: int) -> int:
        return self._array.beam_towards(self.cos(block)) if self._first_beam is None else self._first_beam

    def pilot_beam(self, block: int) -> int:
        return self._array.beam_towards(self.cos(block))

    def pilot_beams(self, block: int) -> list[int]:
        return [self.pilot_beam(block)]

    def course_bits(self, cos: float, rate: float) -> str:
        """The message for a course that starts at `cos` when it arrives, and changes by `rate` a block."""
        low, high = self._array.cos_range
        middle = (low + high) / 2
        position = round((middle + self._array.offset(cos, middle) - low) / self._step)
        level = round(math.asinh(rate / self._array.beamwidth / SLOWEST) / RATE_STEP)
        return encode(min(max(position, 0), self._positions - 1), self._positions) + encode(
            min(max(level, -RATES), RATES) + RATES, 2 * RATES + 1
        )

    def hear(self, bits: str, block: int) -> None:
        position, rest = decode(bits, self._positions)
        level, rest = decode(rest, 2 * RATES + 1)
        if rest:
            raise BadMessage(f"a course has {len(rest)} bits too many")
        self._cos = self._array.cos_range[0] + position * self._step
        self._rate = self._array.beamwidth * SLOWEST * math.sinh((level - RATES) * RATE_STEP)
        self._block, self._first_beam = block, None


class Steering:
    """The vehicle's side: it runs a copy of the transmitter, and sends a course when that drifts."""

    def __init__(self, setup: Setup, copy: SteeredTransmitter) -> None:
        self._setup, self._copy = setup, copy
        self._arrival = 0
        self._obeyed = True

    def observe(self, pilot: Pilot) -> None:
        """Notice a lost message, from the beam that the pilot really used."""
        if pilot.block >= self._arrival and pilot.tx_beam != self._copy.pilot_beam(pilot.block):
            self._obeyed = False

    def correct(self, block: int, cos: float, rate: float) -> str:
        """The bits to send in `block`, if any, given the direction then and its change a block."""
        setup = self._setup
        if setup.tx.cells == 1:
            return ""
        arrival = block + setup.feedback_delay_blocks
        horizon = arrival + setup.frame_blocks - 1
        drift = setup.tx.offset(self._copy.cos(horizon), cos + rate * (horizon - block))
        if self._obeyed and abs(drift) <= TOLERANCE * setup.tx.beamwidth:
            return ""
        bits = self._copy.course_bits(cos + rate * (arrival - block), rate)
        if self._obeyed and bits == self._copy.course_bits(self._copy.cos(arrival), rate):
            return ""  # beyond the sector's edge there is nothing better to say
        self._copy.hear(bits, arrival)
        self._arrival, self._obeyed = arrival, True
        return bits
