"""From captures to measurements over the noise, with no clock or oscillator shared with the transmitter.

The largest of many noise bins is not noise of unit power. So a signal too weak to detect is read at the
frequency and the timing that stronger ones have shown, and not at its own peak.
"""

from collections.abc import Sequence

import numpy as np

from beamlink.pilots import Correlator, Peak, Samples
from beamlink.radios.clock import DwellTiming
from beamlink.radios.interfaces import Capture
from beamlink.radios.waveforms import CHIRP_RATES, Chirps, references, tuning_offset_hz

NOISE_CAPTURES = 256  # the noise power is a running mean over about this many captures
CLEAR_SENSE = 2.0  # the spectrum is known to be upright or inverted once that matches this much better

# The model of `TimedEstimator`'s Kalman filter.
REACH = len(CHIRP_RATES) / 2  # the largest timing error, in dwells, that the chirps can resolve
LOCK_S = 1.0  # the timing is trusted for this long without a detection
DRIFT = 50e-6  # the deviation of the two clocks' relative speed
WANDER_HZ = 300.0  # the deviation of the frequency offset after one second
FIRST_OFFSET = 0.05  # the deviation of the frequency offset before any pilot, in cycles a sample
PEAK_ERROR_BINS = 0.3  # the deviation of a detected peak's frequency, in DFT bins of the capture


class PilotEstimator:
    """Keeps the noise power and the frequency offset, and whether the spectrum is inverted."""

    def __init__(self) -> None:
        self.inverted: bool | None = None
        """Whether the spectrum is inverted; None until a pilot has shown it."""
        self.noise_power = 0.0
        self.frequency_offset_hz: float | None = None
        self.detections = 0
        self._captures = 0

    def _note(self, peaks: Sequence[Peak]) -> None:
        for peak in peaks:
            self._captures = min(self._captures + 1, NOISE_CAPTURES)
            self.noise_power += (peak.noise_power - self.noise_power) / self._captures
            self.detections += peak.detected

    def _search(self, correlator: Correlator, samples: Samples) -> Peak:
        """Find the strongest peak. Until `inverted` is known, the samples' conjugate is tried too."""
        senses = [False, True] if self.inverted is None else [self.inverted]
        peaks = {sense: correlator.search(samples.conj() if sense else samples) for sense in senses}
        sense = max(peaks, key=lambda each: abs(peaks[each].value))
        strength = {each: abs(peak.value) for each, peak in peaks.items()}
        if peaks[sense].detected and strength[sense] > CLEAR_SENSE * strength.get(not sense, 0.0):
            self.inverted = sense
        return peaks[sense]

    def _read(self, correlator: Correlator, samples: Samples, row: int, frequency: float) -> complex:
        upright = samples.conj() if self.inverted else samples
        return complex(correlator.measure(upright, [0], [row], frequency)[0])

    def _scaled(self, value: complex) -> complex:
        return complex(value / self.noise_power**0.5)


class FreeRunningEstimator(PilotEstimator):
    """Measures a tone or a repeated pilot from a source that follows no schedule."""

    def __init__(self, signal: str, timing: DwellTiming) -> None:
        super().__init__()
        self._correlator = Correlator(references(signal, timing.capture_samples))
        self.inverted = False if signal == "tone" else None  # a tone is the same either way
        self._rate_hz = timing.sample_rate_hz
        self._tuning_hz = tuning_offset_hz(signal, self._rate_hz)
        self._frequency = self._tuning_hz / self._rate_hz

    def measure(self, captures: Sequence[Capture]) -> list[complex]:
        # A receiver's DC offset would pass for a tone.
        centred = [each.samples - each.samples.mean() * bool(self._tuning_hz) for each in captures]
        peaks = [self._search(self._correlator, samples) for samples in centred]
        self._note(peaks)
        if found := [peak for peak in peaks if peak.detected]:
            self._frequency = max(found, key=lambda peak: abs(peak.value)).frequency
            self.frequency_offset_hz = self._frequency * self._rate_hz - self._tuning_hz
        values = [
            peak.value if peak.detected else self._read(self._correlator, samples, 0, self._frequency)
            for peak, samples in zip(peaks, centred, strict=True)
        ]
        return list(map(self._scaled, values))


class TimedEstimator(PilotEstimator):
    """Measures pilots that each fill one dwell of the transmitter's clock.

    A chirp that is heard late by d dwells looks like a tone at f − rate · d. Chirps of different rates
    therefore separate the frequency offset f from the delay d, and a Kalman filter tracks both.
    """

    def __init__(self, timing: DwellTiming) -> None:
        super().__init__()
        self._timing = timing
        chirps = Chirps(timing.dwell_samples, timing.capture_samples)
        self._correlator = Correlator([chirps.samples(slot) for slot in range(len(CHIRP_RATES))])
        self._state = np.zeros(2)  # f, and the receiver's clock minus the transmitter's in dwells
        self._covariance = np.zeros((2, 2))
        self._heard_s = self._updated_s = -np.inf

    def clock_offset_s(self, coarse_s: float, now_s: float) -> float:
        """The receiver's clock minus the transmitter's: from the pilots while locked, or else `coarse_s`."""
        timing, coarse = self._timing, coarse_s / self._timing.dwell_s
        if now_s - self._heard_s < LOCK_S and abs(coarse - self._state[1]) < REACH:
            elapsed_s = now_s - self._updated_s
            wander = (WANDER_HZ / timing.sample_rate_hz) ** 2 * elapsed_s
            self._covariance += np.diag([wander, (DRIFT * elapsed_s / timing.dwell_s) ** 2])
        else:
            self._state[1], self._covariance, self._heard_s = (
                coarse,
                np.diag([FIRST_OFFSET, REACH]) ** 2,
                -np.inf,
            )
        self._updated_s = now_s
        return float(self._state[1] * timing.dwell_s)

    def measure(
        self, captures: dict[int, Capture], starts_s: Sequence[float], chirps: Sequence[int]
    ) -> dict[int, complex]:
        """Pilot i starts at `starts_s[i]` on the transmitter's clock. Those that were missed are left out."""
        dwell_s, rate_hz = self._timing.dwell_s, self._timing.sample_rate_hz
        middles_s = np.array(starts_s) + (self._timing.dwell_samples - 1) / 2 / rate_hz
        peaks = {index: self._search(self._correlator, each.samples) for index, each in captures.items()}
        self._note(list(peaks.values()))
        for index, peak in peaks.items():
            same = (captures[index].time_s - middles_s[np.array(chirps) == peak.row]) / dwell_s
            if peak.detected and len(same):
                self._update(peak, same[np.abs(same - self._state[1]).argmin()])
                self._heard_s = captures[index].time_s
        values = {}
        for index, capture in captures.items():
            peak, row = peaks[index], chirps[index]
            late = self._state[1] - (capture.time_s - middles_s[index]) / dwell_s
            if abs(late) * dwell_s > self._timing.tolerance_s or (peak.detected and peak.row != row):
                continue
            frequency = self._state[0] - CHIRP_RATES[row] * late
            weak = self._read(self._correlator, capture.samples, row, frequency)
            values[index] = self._scaled(peak.value if peak.detected else weak)
        return values

    def _update(self, peak: Peak, apparent: float) -> None:
        """`apparent` is the clock offset at which the capture would be in the middle of its pilot."""
        slope = np.array([1, -CHIRP_RATES[peak.row]])
        surprise = peak.frequency - slope @ (self._state - [0, apparent])
        spread = self._covariance @ slope
        gain = spread / (slope @ spread + (PEAK_ERROR_BINS / self._timing.capture_samples) ** 2)
        self._state += gain * surprise
        self._covariance -= np.outer(gain, spread)
        self.frequency_offset_hz = float(self._state[0] * self._timing.sample_rate_hz)
