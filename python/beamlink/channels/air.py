"""A channel with what is drawn afresh for each pilot: the oscillators' phase and the noise."""

import hashlib
import math
from collections.abc import Sequence

import numpy as np

from beamlink.arrays import ComplexArray, RealArray
from beamlink.channels.channel import Channel, Factors
from beamlink.channels.paths import complex_normal, stream

LOOK_AHEAD, AHEAD_VALUES = 32, 2**16  # blocks, and the most complex numbers that they may take
REMEMBERED = 1 << 13  # slots whose phase noise is kept, in case they are sent again


class Air:
    """The noise has unit power at each element. A slot sent again meets the same channel and noise."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._noise, self._jitter = stream(channel.seed, "noise"), stream(channel.seed, "phase noise")
        self._noise_state = self._noise.bit_generator.state
        self._time_s = self._phase = 0.0
        self._phases: dict[float, float] = {}
        self._known: dict[float, Factors] = {}
        self._look_ahead = 0

    def start_noise(self, name: object) -> None:
        """The noise that follows depends only on the seed and on `name`."""
        digest = hashlib.blake2b(repr((self._channel.seed, name)).encode(), digest_size=16).digest()
        self._noise_state["state"]["state"] = int.from_bytes(digest, "little")
        self._noise.bit_generator.state = self._noise_state

    def sound(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: Sequence[float]
    ) -> list[complex]:
        """One noisy measurement a pilot, without the samples."""
        times = np.array(times_s)
        clean = self._channel.sound(tx_beams, rx_beams, times) * self._rotation(times)
        return list((clean + self.noise(len(times))).tolist())

    def factors(self, times_s: Sequence[float]) -> list[Factors]:
        """The channel of each slot, for carrying samples."""
        if missing := [time_s for time_s in times_s if time_s not in self._known]:
            self._work_out(missing, since_s=min(times_s))
        slots = [self._known[time_s] for time_s in times_s]
        effects = self._channel.effects
        if not (effects.frequency_offset_hz or effects.phase_noise_deg):
            return slots
        turns = self._rotation(np.array(times_s))
        return [slot._replace(gain=slot.gain * turn) for slot, turn in zip(slots, turns, strict=True)]

    def _work_out(self, times_s: list[float], since_s: float) -> None:
        """A call costs far more than a slot, so add the next blocks' first slots: tracking uses them."""
        self._known = {time_s: slot for time_s, slot in self._known.items() if time_s >= since_s}
        if block_s := self._channel.block_s:
            following = int(max(times_s) / block_s + 1e-6) + 1
            if following * block_s not in self._known:
                times_s = times_s + [(following + step) * block_s for step in range(self._look_ahead)]
        factors = self._channel.factors(np.array(times_s))
        self._known.update(zip(times_s, map(Factors, *factors), strict=True))
        self._look_ahead = min(LOOK_AHEAD, AHEAD_VALUES // (factors.tx[0].size + factors.rx[0].size))

    def noise(self, *shape: int) -> ComplexArray:
        return complex_normal(self._noise, *shape) if self._channel.noisy else np.zeros(shape, complex)

    def _rotation(self, times_s: RealArray) -> ComplexArray:
        effects = self._channel.effects
        phase = 2 * np.pi * effects.frequency_offset_hz * times_s
        if effects.phase_noise_deg:
            phase += [self._phase_noise(time_s) for time_s in times_s.tolist()]
        return np.asarray(np.exp(1j * phase))

    def _phase_noise(self, time_s: float) -> float:
        if time_s not in self._phases:
            spread = math.radians(self._channel.effects.phase_noise_deg) * math.sqrt(
                abs(time_s - self._time_s) / 1e-3
            )
            self._time_s, self._phase = time_s, self._phase + spread * self._jitter.standard_normal()
            if len(self._phases) > 2 * REMEMBERED:
                self._phases = dict(list(self._phases.items())[-REMEMBERED:])
            self._phases[time_s] = self._phase
        return self._phases[time_s]
