"""What a transmitter sends. All have a constant envelope, and keep clear of the band's edges."""

import hashlib
from dataclasses import dataclass

import numpy as np

from beamlink.pilots import Samples, phasors

# The share of the band that each chirp sweeps in its dwell. Successive pilots take the rates in turn, so that
# neighbours can be told apart. No rate is another's negative, so they also show an inverted spectrum.
CHIRP_RATES = (0.6, -0.525, 0.3, -0.225, 0.45, -0.375, 0.15, -0.075)
PERIOD = 32  # samples in one period of a signal that runs by itself
TONE_OFFSET = 1 / 8  # a receiver is tuned this share of the sample rate below a tone, to keep it off DC
AMPLITUDE = 0.5  # pilots are sent at this share of full scale
SEQUENCES = 256  # on a periodic frame each pilot encodes its slot's number, modulo this
CHIP_SAMPLES = 2  # samples for each bit of such a pilot


@dataclass(frozen=True)
class Chirps:
    """The middle `length` samples of pilots that fill a dwell of `period` samples."""

    period: int
    length: int

    def samples(self, slot: int) -> Samples:
        return _chirp(CHIRP_RATES[slot % len(CHIRP_RATES)], self.period, self.length)


@dataclass(frozen=True)
class NumberedPilots:
    """The short pilots of a periodic frame: minimum-shift keying of pseudo-random bits.

    Each slot has different bits. Unlike a chirp's, their timing error cannot be mistaken for a frequency
    offset.
    """

    length: int

    def samples(self, slot: int, delay: float = 0.0) -> Samples:
        """`delay` is in samples, and less than one."""
        chips = self.length // CHIP_SAMPLES + 2
        digest = hashlib.shake_128(bytes([slot % SEQUENCES])).digest(chips)  # the same on every host
        phases = np.cumsum(np.where(np.frombuffer(digest, np.uint8) & 1, np.pi / 2, -np.pi / 2))
        return phasors(np.interp((np.arange(self.length) + 1 - delay) / CHIP_SAMPLES, range(chips), phases))


def _chirp(rate: float, period: int, count: int) -> Samples:
    n = np.arange(count) - (count - 1) / 2
    return np.asarray(np.exp(1j * np.pi * rate * n**2 / period), np.complex64)


def one_period(signal: str) -> Samples:
    """One period of the "tone" or the "pilot" that a transmitter with no clock repeats."""
    return _chirp(0.5 if signal == "pilot" else 0.0, PERIOD, PERIOD)


def references(signal: str, count: int) -> Samples:
    """`count` samples of a repeated signal, a row for each place at which a capture may begin."""
    starts = np.arange(PERIOD if signal == "pilot" else 1)
    return np.asarray(one_period(signal)[(starts[:, None] + np.arange(count)) % PERIOD])


def tuning_offset_hz(signal: str, sample_rate_hz: float) -> float:
    return TONE_OFFSET * sample_rate_hz if signal == "tone" else 0.0
