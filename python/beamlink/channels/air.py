"""A channel with what is drawn afresh for each pilot: the oscillators' phase and the noise."""

import math
from collections.abc import Sequence

import numpy as np

from beamlink.arrays import ComplexArray, RealArray
from beamlink.channels.channel import Channel, Factors
from beamlink.channels.paths import complex_normal, stream


class Air:
    """Ask for each slot once, in order. The noise has unit power at each element."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._noise, self._jitter = stream(channel.seed, "noise"), stream(channel.seed, "phase noise")
        self._time_s = self._phase = 0.0

    def sound(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: Sequence[float]
    ) -> list[complex]:
        """One noisy measurement a pilot, without the samples."""
        times = np.array(times_s)
        clean = self._channel.sound(tx_beams, rx_beams, times) * self._rotation(times)
        return list((clean + self.noise(len(times))).tolist())

    def factors(self, times_s: RealArray) -> Factors:
        """The channel of the slots at `times_s`, for carrying samples."""
        factors = self._channel.factors(times_s)
        return factors._replace(gain=factors.gain * self._rotation(times_s)[:, None])

    def noise(self, *shape: int) -> ComplexArray:
        return complex_normal(self._noise, *shape) if self._channel.noisy else np.zeros(shape, complex)

    def _rotation(self, times_s: RealArray) -> ComplexArray:
        effects = self._channel.effects
        phase = 2 * np.pi * effects.frequency_offset_hz * times_s
        if effects.phase_noise_deg:
            for index, time_s in enumerate(times_s.tolist()):
                spread = math.radians(effects.phase_noise_deg) * math.sqrt(abs(time_s - self._time_s) / 1e-3)
                self._time_s, self._phase = time_s, self._phase + spread * self._jitter.standard_normal()
                phase[index] += self._phase
        return np.asarray(np.exp(1j * phase))
