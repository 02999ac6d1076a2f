"""Finding a known signal, at an unknown frequency, in one capture. Frequencies are in cycles a sample."""

import math
from typing import NamedTuple

import numpy as np

from beamlink.arrays import ComplexArray

FALSE_ALARM = 1e-6  # for one capture
PADDING = 2
FINE_STEPS = np.linspace(-0.5, 0.5, 11)  # of a padded bin: the peak is missed by at most 0.01 dB


class Peak(NamedTuple):
    reference: int
    frequency: float
    value: complex
    """The correlation, scaled to have one sample's noise power."""
    noise_power: float
    detected: bool


def correlate(samples: ComplexArray, reference: ComplexArray, frequency: float) -> complex:
    return complex(np.vdot(reference * _tone(frequency, len(samples)), samples)) / math.sqrt(len(samples))


def strongest(samples: ComplexArray, references: ComplexArray) -> Peak:
    """The best match among the rows of `references`, and over all frequencies."""
    count = len(samples)
    spectra = np.abs(np.fft.fft(samples * references.conj(), PADDING * count))
    row, place = divmod(int(spectra.argmax()), PADDING * count)
    near = ((place + FINE_STEPS) / (PADDING * count) + 0.5) % 1 - 0.5
    values = [correlate(samples, references[row], frequency) for frequency in near]
    best = int(np.abs(values).argmax())
    frequency, value = float(near[best]), values[best]
    noise = noise_power(samples - value / math.sqrt(count) * references[row] * _tone(frequency, count))
    return Peak(row, frequency, value, noise, abs(value) ** 2 > noise * math.log(spectra.size / FALSE_ALARM))


def noise_power(residual: ComplexArray) -> float:
    """From the median of the spectrum's middle half, which neither spurs nor the filter's edges move."""
    window, quarter = np.hanning(len(residual)), len(residual) // 4
    power = np.abs(np.fft.fft(residual * window)) ** 2 / (window @ window)
    return max(float(np.median(np.roll(power, quarter)[: 2 * quarter])) / math.log(2), 1e-24)


def _tone(frequency: float, count: int) -> ComplexArray:
    return np.asarray(np.exp(2j * np.pi * frequency * (np.arange(count) - (count - 1) / 2)))
