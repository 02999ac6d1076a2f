"""Moving samples in time by less than one sample, and in frequency."""

import functools

import numpy as np
from numpy.typing import ArrayLike, NDArray

from beamlink.pilots.waveform import Samples

MARGIN = 8  # samples that the filter needs on each side
STEPS = 64  # a delay is rounded to one of this many fractions of a sample
KAISER_BETA = 4.0  # flat to 0.41 of the sample rate, which holds an OFDM signal of 52 in 64 carriers


def advanced(samples: Samples, fraction: float) -> Samples:
    """The signal `fraction` of a sample later, without the `MARGIN` at each end."""
    floats, taps = np.ascontiguousarray(samples).view(np.float32), _taps(round(fraction * STEPS))
    moved = np.empty(len(samples) - 2 * MARGIN, np.complex64)
    moved.real, moved.imag = (
        # NumPy has a fast loop for filters of up to 11 real taps.
        np.correlate(part[1:-MARGIN], taps[:MARGIN]) + np.correlate(part[MARGIN + 1 :], taps[MARGIN:])
        for part in (floats[::2].copy(), floats[1::2].copy())
    )
    return moved


def phasors(radians: ArrayLike) -> Samples:
    """exp(j · radians), in single precision and several times as fast."""
    angles = np.asarray(radians, np.float32)
    turned = np.empty(len(angles), np.complex64)
    turned.real, turned.imag = np.cos(angles), np.sin(angles)
    return turned


@functools.cache
def _taps(step: int) -> NDArray[np.float32]:
    times = np.arange(1 - MARGIN, MARGIN + 1) - step / STEPS
    window = np.i0(KAISER_BETA * np.sqrt(1 - (times / MARGIN) ** 2)) / np.i0(KAISER_BETA)
    return np.asarray(np.sinc(times) * window, np.float32)
