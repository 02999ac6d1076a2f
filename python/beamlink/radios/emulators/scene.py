"""The air between emulated radios. Times are those of `host_time`."""

import bisect
import math
import threading
from collections.abc import Iterator
from typing import Generic, Protocol, TypeVar

import numpy as np

from beamlink.arrays import ComplexArray, RealArray
from beamlink.channels import Channel
from beamlink.channels.paths import stream
from beamlink.errors import BadInput
from beamlink.radios.settings import Emulation, Radio
from beamlink.radios.waveforms import PERIOD, one_period

NOISE_DBFS = -50.0  # at one element, with no gain
HISTORY = 4096  # changes that a timeline keeps

T = TypeVar("T")


class Timeline(Generic[T]):
    """A setting that changes, in the order of time."""

    def __init__(self, first: T) -> None:
        self._times_s, self._values, self._lock = [-math.inf], [first], threading.Lock()

    def set(self, time_s: float, value: T) -> None:
        with self._lock:
            self._times_s.append(max(time_s, self._times_s[-1]))
            self._values.append(value)
            if len(self._values) > 2 * HISTORY:
                del self._times_s[1:HISTORY], self._values[1:HISTORY]

    def runs(self, start_s: float, count: int, rate_hz: float) -> Iterator[tuple[slice, T, float]]:
        """The stretches of `count` samples, each with its value and the time since which that has held."""
        with self._lock:
            first = bisect.bisect_right(self._times_s, start_s) - 1
            end = bisect.bisect_right(self._times_s, start_s + (count - 1) / rate_hz)
            times_s, values = self._times_s[first:end], self._values[first:end]
        edges = [0, *(math.ceil((time_s - start_s) * rate_hz) for time_s in times_s[1:]), count]
        return zip(map(slice, edges, edges[1:]), values, times_s, strict=True)


class Source(Protocol):
    @property
    def detuned_hz(self) -> float:
        """Above the nominal carrier."""

    def emit(self, start_s: float, count: int, rate_hz: float) -> ComplexArray:
        """[sample, element], of unit power in all at the usual level."""


class FreeSource:
    """The scenario's tone or pilot, from a fixed antenna."""

    detuned_hz = 0.0

    def __init__(self, signal: str, weights: ComplexArray) -> None:
        self._period, self._weights = one_period(signal), weights

    def emit(self, start_s: float, count: int, rate_hz: float) -> ComplexArray:
        sent = self._period[(round(start_s * rate_hz) + np.arange(count)) % PERIOD]
        return np.asarray(np.outer(sent, self._weights))


class Wiring:
    """How the receiver's elements differ from what its driver believes."""

    def __init__(self, faults: Emulation, elements: int) -> None:
        for key in ("element_phase_deg", "element_gain", "positions"):
            if len(getattr(faults, key)) not in (0, elements):
                raise BadInput(f"radio.emulator.{key} needs {elements} entries, one an element")
        gain = np.array(faults.element_gain or [1.0] * elements)
        phase = np.radians(faults.element_phase_deg or [0.0] * elements)
        self._errors = gain / np.sqrt(np.mean(gain**2)) * np.exp(1j * phase)
        self._places = np.array(faults.positions or range(1, elements + 1)) - 1

    def carry(self, arriving: ComplexArray) -> ComplexArray:
        return np.asarray(arriving[..., self._places] * self._errors)


class Scene:
    """The channel's time stands at 0 until `epoch_s` is set. `parked_deg` puts the source at one angle."""

    def __init__(self, channel: Channel, radio: Radio) -> None:
        self._channel, self._wiring = channel, Wiring(radio.emulator, channel.rx.elements)
        self._per_sample = radio.capture_samples**-0.5  # so that one capture has the channel's SNR
        self._random, self._phase = stream(channel.seed, "emulator"), 0.0
        self._facing = channel.tx.weights(channel.tx.beam_towards(0.0))
        self.elements = channel.rx.elements
        self.source: Source = FreeSource(radio.signal, self._facing)
        self.epoch_s = math.inf
        self.parked_deg: float | None = None

    def arriving(self, start_s: float, count: int, rate_hz: float, detuned_hz: float) -> ComplexArray:
        """[sample, element] without noise, for a receiver tuned `detuned_hz` above the nominal carrier."""
        effects = self._channel.effects
        offset_hz = effects.frequency_offset_hz + self.source.detuned_hz - detuned_hz
        field = self.source.emit(start_s, count, rate_hz)
        if abs(offset_hz) >= rate_hz / 2 or not field.any():
            return np.zeros((count, self.elements), complex)
        step_rad = math.radians(effects.phase_noise_deg) / math.sqrt(1e-3 * rate_hz)
        steps = 2 * np.pi * offset_hz / rate_hz + step_rad * self._random.standard_normal(count)
        phase = self._phase + np.cumsum(steps)
        self._phase = float(phase[-1] % (2 * np.pi))
        coupling = self._coupling(np.array([max(0.0, start_s - self.epoch_s)]))
        return np.asarray(field @ coupling * (self._per_sample * np.exp(1j * phase))[:, None])

    def noise(self, *shape: int) -> ComplexArray:
        return np.asarray(self._random.standard_normal((*shape, 2)).view(complex)[..., 0] * 0.5**0.5)

    def _coupling(self, times_s: RealArray) -> ComplexArray:
        """Hᵀ, to the elements as the driver counts them."""
        gain, tx, rx = (factor[0] for factor in self._channel.factors(times_s))
        if self.parked_deg is not None:
            gain, tx = np.abs(gain).max(keepdims=True), self._facing[None]
            rx = self._channel.rx.manifold([math.cos(math.radians(self.parked_deg))])
        return self._wiring.carry((tx.conj().T * gain) @ rx)


def digitised(samples: ComplexArray, gain_db: float) -> RealArray:
    """I and Q side by side, from units of the noise to a converter's range of ±1."""
    scaled = np.ascontiguousarray(samples * 10 ** ((NOISE_DBFS + gain_db) / 20))
    return np.asarray(np.clip(scaled.view(float), -1, 1))
