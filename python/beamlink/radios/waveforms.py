"""What a transmitter sends. All have a constant envelope, and keep clear of the band's edges."""

import numpy as np

from beamlink.arrays import ComplexArray

# The share of the band that a timed pilot sweeps in its dwell. Taken in turn, they tell neighbours apart.
CHIRP_RATES = (0.6, -0.6, 0.3, -0.3, 0.45, -0.45, 0.15, -0.15)
PERIOD = 32  # samples of a signal that runs by itself
TONE_OFFSET = 1 / 8  # of the sample rate: a receiver is tuned this far below a tone, to keep it off DC
AMPLITUDE = 0.5  # of full scale


def chirp(chirp_rate: float, period: int, count: int) -> ComplexArray:
    """The middle `count` samples of a chirp that sweeps `chirp_rate` of the band in `period` samples."""
    n = np.arange(count) - (count - 1) / 2
    return np.asarray(np.exp(1j * np.pi * chirp_rate * n**2 / period))


def one_period(signal: str) -> ComplexArray:
    """Of the "tone" or the "pilot" that a transmitter with no clock repeats."""
    return chirp(0.5 if signal == "pilot" else 0.0, PERIOD, PERIOD)


def references(signal: str, count: int) -> ComplexArray:
    """`count` samples of a repeated signal, a row for each place at which a capture may begin."""
    starts = np.arange(PERIOD if signal == "pilot" else 1)
    return np.asarray(one_period(signal)[(starts[:, None] + np.arange(count)) % PERIOD])


def tuning_offset_hz(signal: str, sample_rate_hz: float) -> float:
    return TONE_OFFSET * sample_rate_hz if signal == "tone" else 0.0
