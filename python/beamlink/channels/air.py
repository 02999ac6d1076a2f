"""A channel with what is drawn afresh for each pilot: the oscillators' phase and the noise."""

import math
from collections.abc import Sequence

import numpy as np

from beamlink.arrays import ComplexArray, RealArray
from beamlink.channels.channel import Channel
from beamlink.channels.paths import complex_normal, stream

REMEMBERED = 1 << 13  # slots whose phase noise is kept, in case they are sent again
PHASE_NOISE_S = 1e-3  # `phase_noise_deg` is the drift over this time


class Air:
    """The noise has unit power."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._noise, self._jitter = stream(channel.seed, "noise"), stream(channel.seed, "phase noise")
        self._time_s = self._phase = 0.0
        self._phases: dict[float, float] = {}

    def sound(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: Sequence[float]
    ) -> list[complex]:
        """One noisy measurement a pilot, without the samples."""
        times = np.array(times_s)
        y = self._channel.sound(tx_beams, rx_beams, times) * self.rotation(times)
        return list((y + complex_normal(self._noise, len(times)) if self._channel.noisy else y).tolist())

    def rotation(self, times_s: RealArray) -> ComplexArray:
        """The phase from the oscillators' offset and noise. A slot that is sent again gets the same one."""
        effects = self._channel.effects
        phase = 2 * np.pi * effects.frequency_offset_hz * times_s
        if effects.phase_noise_deg:
            phase += [self._phase_noise(time_s) for time_s in times_s.tolist()]
        return np.asarray(np.exp(1j * phase))

    def _phase_noise(self, time_s: float) -> float:
        if time_s not in self._phases:
            spread = math.radians(self._channel.effects.phase_noise_deg) * math.sqrt(
                abs(time_s - self._time_s) / PHASE_NOISE_S
            )
            self._time_s, self._phase = time_s, self._phase + spread * self._jitter.standard_normal()
            if len(self._phases) > 2 * REMEMBERED:
                self._phases = dict(list(self._phases.items())[-REMEMBERED:])
            self._phases[time_s] = self._phase
        return self._phases[time_s]
