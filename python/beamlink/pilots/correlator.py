"""The matched filter that turns a pilot's samples into one measurement. Frequencies are cycles a sample."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from beamlink import kernel
from beamlink.pilots.interpolation import phasors
from beamlink.pilots.waveform import Samples

FALSE_ALARM = 1e-6  # the probability that noise alone is detected as a pilot, in one call of `search`
PADDING = 2  # the FFT of the coarse frequency search is this many times as long as the pilot
FINE_STEPS = np.linspace(-0.5, 0.5, 11)  # offsets tried within its best bin; they miss at most 0.01 dB


class Peak(NamedTuple):
    row: int
    frequency: float
    value: complex
    noise_power: float
    detected: bool


class Correlator:
    """`references` is the expected pilot, or has a row for each pilot that may arrive.

    Each is scaled to unit energy, so white noise has the same power in a measurement as in one sample.
    """

    def __init__(self, references: ArrayLike) -> None:
        rows = np.atleast_2d(references)
        self.references = np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True), np.complex64)
        self.reference, self.length = self.references[0], self.references.shape[1]

    def measure(
        self, samples: ArrayLike, starts: ArrayLike, rows: ArrayLike | None = None, frequency: float = 0.0
    ) -> NDArray[np.complex128]:
        """A measurement for each pilot that starts at one of `starts`, with its row of the references."""
        rows = np.zeros_like(starts) if rows is None else rows
        return kernel.correlate(samples, self.references, starts, rows, frequency)

    def search(self, samples: Samples, rows: ArrayLike | None = None) -> Peak:
        """The best match to one pilot's samples, among `rows` or all, and over all frequencies."""
        tried, bins = (
            np.arange(len(self.references)) if rows is None else np.asarray(rows),
            PADDING * self.length,
        )
        spectra = np.abs(np.fft.fft(samples * self.references[tried].conj(), bins))
        best, place = divmod(int(spectra.argmax()), bins)
        row, near = int(tried[best]), ((place + FINE_STEPS) / bins + 0.5) % 1 - 0.5
        values = [complex(self.measure(samples, [0], [row], frequency)[0]) for frequency in near]
        frequency, value = max(zip(near.tolist(), values, strict=True), key=lambda each: abs(each[1]))
        turns = phasors(2 * np.pi * frequency * (np.arange(self.length) - (self.length - 1) / 2))
        noise = noise_power(samples - value * self.references[row] * turns)
        return Peak(
            row, frequency, value, noise, abs(value) ** 2 > noise * math.log(spectra.size / FALSE_ALARM)
        )


def noise_power(residual: Samples) -> float:
    """The noise power, from the median of the band's middle half. Spurs and filter edges do not move that."""
    window, quarter = np.hanning(len(residual)), len(residual) // 4
    power = np.abs(np.fft.fft(residual * window)) ** 2 / (window @ window)
    return max(float(np.median(np.roll(power, quarter)[: 2 * quarter])) / math.log(2), 1e-24)
