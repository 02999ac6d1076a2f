"""Finding and following the base station's frame in the vehicle's samples, and measuring its pilots."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from beamlink.pilots import Correlator, Samples
from beamlink.radios.estimators import PilotEstimator
from beamlink.radios.periodic.layout import Layout
from beamlink.radios.waveforms import CHIP_SAMPLES, SEQUENCES

FRACTIONS = 4  # references are kept at this many delays within a sample; the nearest loses under 0.05 dB
SHORTLIST = 3  # this many of the likeliest pilots get a full search
CLEAR_POWER = 25.0  # a pilot with this power over the noise can set or correct the timing and the frequency

# The loops that follow the timing, its drift and the frequency. Each corrects this share of its error.
TIMING_GAIN, DRIFT_GAIN, FREQUENCY_GAIN = 0.4, 0.03, 0.2
LOCK_S = 1.0  # the timing is trusted for this long without a clear pilot
MOST_DRIFT = 50e-6  # the largest relative difference between the two sample clocks
LEAST_STEP_S = 0.01  # timing errors that are closer together than this say little about the drift
FREQUENCY_PROBE_BINS = 0.25  # the frequency's error is found by correlating this far either side

# The first noise estimate is this quantile of the windows' energy. Such windows hold only noise, and lie this
# many deviations below its mean.
QUIET_QUANTILE, QUIET_DEVIATIONS = 0.05, 1.6
NOISE_GAIN, MOST_NOISE_GAIN = 0.005, 0.5  # the weight of each later pilot in it, and of a whole turn at most
QUIET_POWER = 5  # a slot with more power a sample than this, over the noise, is left out of it


class Synchroniser(PilotEstimator):
    """Locks to the frame's timing and frequency.

    `offset` is the index, among the vehicle's samples, of the base station's sample 0.
    """

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self._layout, self._length = layout, layout.length
        delays = np.arange(FRACTIONS) / FRACTIONS
        self._correlator = Correlator(
            [layout.waveform.samples(n, d) for d in delays for n in range(SEQUENCES)]
        )
        steps = _steps(self._correlator.references[:SEQUENCES])
        self._steps = (steps - steps.mean(axis=1, keepdims=True)).conj()
        self._offset = self._drift = 0.0  # the drift is in samples a second
        self.frequency = 0.0
        """The frequency offset, in cycles a sample."""
        self._heard_s: float | None = None

    def offset(self, time_s: float) -> float:
        return self._offset + (0.0 if self._heard_s is None else self._drift * (time_s - self._heard_s))

    def is_locked(self, time_s: float) -> bool:
        return self._heard_s is not None and time_s < self._heard_s + LOCK_S

    def assume(self, offset: float) -> None:
        """Drop the lock. `offset` need only be right to within half a round of the pilots' numbers."""
        self._offset, self._heard_s = offset, None

    def reach(self, time_s: float) -> int:
        """The number of samples by which the timing may be out at `time_s`."""
        return 2 + int(MOST_DRIFT * self._layout.rate_hz * max(0.0, time_s - (self._heard_s or time_s)))

    def acquire(self, samples: Samples, first: int) -> bool:
        """Lock to the strongest pilot in `samples`, the first of which is the vehicle's sample `first`."""
        length, layout, samples = self._length, self._layout, np.nan_to_num(samples)
        sums = np.cumsum(samples.real**2 + samples.imag**2, dtype=float)
        energy = sums[length:] - sums[:-length]
        quietest = float(np.quantile(energy[::length], QUIET_QUANTILE))
        quiet = quietest / (length - QUIET_DEVIATIONS * math.sqrt(length))
        self.noise_power = max(quiet, 1e-24)
        # The energy may peak anywhere from one strong pilot to the next.
        slot_samples = min(layout.sample_at(layout.slot_s), 2 * length)
        low = max(0, int(energy.argmax()) - slot_samples // 2)
        windows = sliding_window_view(samples[low : low + slot_samples + length], length)
        steps = _steps(windows)
        # The step in phase over a chip is the same at any frequency offset, and its negative if inverted.
        match = np.abs(steps @ self._steps.T)
        guesses = np.unravel_index(np.argpartition(match, -SHORTLIST, axis=None)[-SHORTLIST:], match.shape)
        found = [
            (self._correlator.search(windows[lag].conj() if sense else windows[lag], [row]), lag, sense)
            for lag, row in zip(*guesses, strict=True)
            for sense in (False, True)
        ]
        peak, lag, inverted = max(found, key=lambda each: abs(each[0].value))
        power, unexplained = (
            abs(peak.value) ** 2,
            float(np.linalg.norm(windows[lag])) ** 2 - abs(peak.value) ** 2,
        )
        # A wrong pilot of a strong signal also stands over the noise, but explains little of that signal.
        if power < max(CLEAR_POWER * self.noise_power, unexplained - length * self.noise_power):
            return False
        start = first + low + int(lag)
        near = layout.frame.first_slot((start - self._offset) / layout.rate_hz)
        slot = near + (peak.row - near + SEQUENCES // 2) % SEQUENCES - SEQUENCES // 2
        self._offset, self._heard_s = start - layout.pilot_start(slot), layout.frame.slot_time_s(slot)
        self.inverted, self.frequency = inverted, peak.frequency
        self._note_detection()
        return True

    def starts(self, slots: Sequence[int]) -> NDArray[np.float64]:
        """Where these slots' pilots start among the vehicle's samples."""
        starts = np.array(list(map(self._layout.pilot_start, slots)))
        return np.asarray(starts + self.offset(starts.mean() / self._layout.rate_hz))

    def measure(self, samples: Samples, first: int, slots: Sequence[int]) -> NDArray[np.complex128]:
        """Each slot's pilot over the noise. `samples` must extend `reach` beyond the pilots at both ends."""
        upright = samples.conj() if self.inverted else samples
        heard = sliding_window_view(upright, self._length)[self._place(first, slots, len(samples))[0]]
        energy = np.sum(heard.real**2 + heard.imag**2, axis=1)
        loudest = np.sort(np.nan_to_num(energy).argsort()[-SHORTLIST:])
        self._follow(upright, first, [slots[index] for index in loudest])
        starts, rows = self._place(first, slots, len(samples))
        values = self._correlator.measure(upright, starts, rows, self.frequency)
        left = energy - np.abs(values) ** 2
        # The residual of a strong pilot is mostly its own distortion, and not noise.
        if (quiet := left[energy < QUIET_POWER * self._length * self.noise_power]).size:
            gain = min(MOST_NOISE_GAIN, NOISE_GAIN * len(quiet))
            self.noise_power += gain * (
                max(float(quiet.mean()), 1e-24) / (self._length - 1) - self.noise_power
            )
        return np.asarray(values / math.sqrt(self.noise_power))

    def _place(
        self, first: int, slots: Sequence[int], count: int
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Each pilot's start in whole samples, and its reference for the fraction that is left."""
        whole, fraction = np.divmod(np.rint((self.starts(slots) - first) * FRACTIONS).astype(int), FRACTIONS)
        return whole.clip(0, count - self._length), fraction * SEQUENCES + np.asarray(slots) % SEQUENCES

    def _follow(self, samples: Samples, first: int, slots: Sequence[int]) -> None:
        """Correct the timing and the frequency by the strongest pilot, if it is clear."""
        time_s, measure = self._layout.frame.slot_time_s(slots[0]), self._correlator.measure
        (starts, rows), reach = self._place(first, slots, len(samples)), self.reach(time_s)
        tried = (starts[:, None] + np.arange(-reach, reach + 1)).clip(0, len(samples) - self._length)
        sizes = np.abs(measure(samples, tried.ravel(), rows.repeat(tried.shape[1]), self.frequency))
        sizes = np.nan_to_num(sizes).reshape(tried.shape)
        pilot, lag = divmod(int(sizes[:, 1:-1].argmax()), 2 * reach - 1)
        early, best, late = sizes[pilot, lag : lag + 3]
        if best**2 < CLEAR_POWER * self.noise_power or self._heard_s is None:
            return
        error, elapsed_s = lag + 1 - reach + _vertex(early, best, late), time_s - self._heard_s
        self._offset = self.offset(time_s) + error * (TIMING_GAIN if abs(error) < 1 else 1)
        most = MOST_DRIFT * self._layout.rate_hz
        self._drift = min(max(self._drift + DRIFT_GAIN * error / max(elapsed_s, LEAST_STEP_S), -most), most)
        step, place = FREQUENCY_PROBE_BINS / self._length, ([tried[pilot, lag + 1]], [rows[pilot]])
        below, above = (abs(measure(samples, *place, self.frequency + each)[0]) for each in (-step, step))
        self.frequency += FREQUENCY_GAIN * step * _vertex(below, best, above)
        self._heard_s = time_s
        self._note_detection()

    def _note_detection(self) -> None:
        self.detections += 1
        self.frequency_offset_hz = self.frequency * self._layout.rate_hz


def _steps(pilots: Samples) -> Samples:
    return np.asarray(pilots[:, CHIP_SAMPLES:] * pilots[:, :-CHIP_SAMPLES].conj())


def _vertex(before: float, middle: float, after: float) -> float:
    """Where the parabola through three equally spaced values peaks, in steps from the middle one."""
    bend = 2 * middle - before - after
    return float(np.clip((after - before) / (2 * bend), -2, 2)) if bend > 0 else 0.0
