"""Measuring what lies between the combiner and the correlator, as a receiver does with a loop-back signal.

Before the first pilot the combiner puts out an impulse amid silence, and then the array's own noise.
"""

import math
from dataclasses import dataclass

import numpy as np

from beamlink.pilots.waveform import Samples

IMPULSE_AT = 64  # samples of silence before the impulse, so a chain may run this far ahead of its tags
IMPULSE = 100.0  # its amplitude, in units of the array's noise
MAX_DELAY = 2048  # the most samples that a chain may delay by, including the length of any filter
QUIET_SAMPLES, NOISE_SAMPLES = IMPULSE_AT + MAX_DELAY, 2048
LOOPBACK_SAMPLES = QUIET_SAMPLES + MAX_DELAY + NOISE_SAMPLES
# A tap counts if its amplitude is above this many deviations of the noise, and above this share of the peak.
TAP_DEVIATIONS, TAP_SHARE = 6.0, 1e-2
SAME_NOISE = 1.25  # a measured noise power within this factor of the expected one is taken to be as expected


def loopback(received: Samples, first: int) -> None:
    """Overwrite the quiet part of `received`, which starts `first` samples into the loop-back signal."""
    received[: max(0, QUIET_SAMPLES - first)] = 0
    if 0 <= IMPULSE_AT - first < len(received):
        received[IMPULSE_AT - first] = IMPULSE


@dataclass(frozen=True, eq=False)
class ReceiveChain:
    taps: Samples
    delay: int = 0
    """The delay of the first tap, in samples after the tags."""
    array_noise: float = 1.0
    """The noise power of one sample before the chain."""
    added_noise: float = 0.0
    """The noise power that the chain adds."""

    @property
    def guard_samples(self) -> int:
        """The silence that keeps one pilot out of the next."""
        return len(self.taps) - 1

    @property
    def tail_samples(self) -> int:
        """The samples that must follow the last pilot for all of it to come through."""
        return max(0, self.delay + self.guard_samples)

    def noise_power(self, reference: Samples) -> float:
        """The noise power after a correlator with this reference, which has unit energy."""
        coloured = np.linalg.norm(np.correlate(reference, self.taps, "full")) ** 2
        return float(self.array_noise * coloured + self.added_noise)


PLAIN = ReceiveChain(np.ones(1, np.complex64))


def measure_chain(heard: Samples) -> ReceiveChain | None:
    """Measure the chain from the whole loop-back signal. None if the impulse did not arrive in time."""
    response = np.nan_to_num(heard[:QUIET_SAMPLES]) / IMPULSE
    power = np.abs(response) ** 2
    floor = float(np.median(power)) / math.log(2)  # the mean of a noise power, from its median
    taps = np.flatnonzero(power > max(TAP_DEVIATIONS**2 * floor, TAP_SHARE**2 * power.max()))
    if not len(taps):
        return None
    response, added = response[taps[0] : taps[-1] + 1], floor * IMPULSE**2
    gain, noise = float(np.linalg.norm(response)) ** 2, float(np.mean(np.abs(heard[-NOISE_SAMPLES:]) ** 2))
    # Measured sweeps have no array noise to measure, so their scale is left as it is.
    differs = (
        math.isfinite(noise)
        and noise > SAME_NOISE * added
        and abs(math.log(noise / (gain + added))) > math.log(SAME_NOISE)
    )
    return ReceiveChain(
        response, int(taps[0]) - IMPULSE_AT, (noise - added) / gain if differs else 1.0, added
    )
