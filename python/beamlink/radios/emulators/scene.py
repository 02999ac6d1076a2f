"""The air between emulated radios. Times are those of `host_time`."""

import bisect
import math
import threading
from collections.abc import Iterator
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from beamlink.arrays import ComplexArray, RealArray
from beamlink.channels import Channel
from beamlink.channels.paths import stream
from beamlink.errors import BadInput
from beamlink.pilots import Samples, phasors
from beamlink.radios.settings import Emulation, Radio
from beamlink.radios.waveforms import PERIOD, one_period

NOISE_DBFS = -50.0  # the noise level at one element, with no gain
NOISE_SAMPLES = 1 << 19  # the least size of the store that noise is taken from
DOPPLER_STEP_S = 1e-6  # the Doppler shift is found from the change of phase over this time
CHANNEL_STEP_S = 2e-3  # the channel is worked out this often, and only its phase turns in between
CHANNEL_STEPS = 32  # steps that are worked out at once
HISTORY = 8192  # the least number of changes that a timeline keeps

T = TypeVar("T")


class Timeline(Generic[T]):
    """The history of a setting. Changes must be given in order of time."""

    def __init__(self, first: T) -> None:
        self._times_s, self._values, self._lock = [-math.inf], [first], threading.Lock()

    def set(self, time_s: float, value: T) -> None:
        with self._lock:
            self._times_s.append(max(time_s, self._times_s[-1]))
            self._values.append(value)
            if len(self._values) > 2 * HISTORY:
                del self._times_s[1:HISTORY], self._values[1:HISTORY]

    def runs(self, start_s: float, count: int, rate_hz: float) -> Iterator[tuple[slice, T, float]]:
        """Split `count` samples into runs of one value. Yields each run, its value, and when that was set."""
        with self._lock:
            first = bisect.bisect_right(self._times_s, start_s) - 1
            end = bisect.bisect_right(self._times_s, start_s + (count - 1) / rate_hz)
            times_s, values = self._times_s[first:end], self._values[first:end]
        edges = [0, *(math.ceil((time_s - start_s) * rate_hz) for time_s in times_s[1:]), count]
        return zip(map(slice, edges, edges[1:]), values, times_s, strict=True)


class Emission(NamedTuple):
    """A transmitted signal, usually of unit power. Sample n leaves with the weights in row `rows[n]`."""

    signal: Samples
    rows: NDArray[np.intp]
    weights: ComplexArray


class Arrival(Emission):
    """As an `Emission`, with the gain to each receiving element in the place of the weights."""

    def at_elements(self) -> ComplexArray:
        """[sample, element]."""
        return np.asarray(self.signal[:, None] * self.weights[self.rows])

    def through(self, elements: NDArray[np.intp]) -> Samples:
        """The signal at the element `elements[n]` for each sample n. An index past the last gives silence."""
        gains = np.zeros((len(self.weights), self.weights.shape[1] + 1), np.complex64)
        gains[:, :-1] = self.weights
        return np.asarray(self.signal * gains.take(self.rows * gains.shape[1] + elements))


class Source(Protocol):
    @property
    def detuned_hz(self) -> float:
        """How far the source is above the nominal carrier."""

    def emit(self, start_s: float, count: int, rate_hz: float) -> Emission | None:
        """The `count` samples sent from `start_s`, or None for silence."""


class FreeSource:
    """The scenario's tone or pilot, from a fixed antenna."""

    detuned_hz = 0.0

    def __init__(self, signal: str, weights: ComplexArray) -> None:
        self._period, self._weights = one_period(signal), weights

    def emit(self, start_s: float, count: int, rate_hz: float) -> Emission:
        sent = self._period[(round(start_s * rate_hz) + np.arange(count)) % PERIOD]
        return Emission(sent, np.zeros(count, np.intp), self._weights[None])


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
    """The channel between the radios. Its time stays at 0 until `epoch_s` is set.

    While `parked_deg` is set, the source stands at that angle instead.
    """

    def __init__(self, channel: Channel, radio: Radio) -> None:
        self._channel, self._wiring = channel, Wiring(radio.emulator, channel.rx.elements)
        self._per_sample = radio.capture_samples**-0.5  # so that one capture has the channel's SNR
        self._random, self._phase = stream(channel.seed, "emulator"), 0.0
        self._facing = channel.tx.weights(channel.tx.beam_towards(0.0))
        self._noise, self._inverted = np.zeros(0, np.complex64), radio.emulator.inverted
        self._batch: tuple[int, ComplexArray, RealArray] = -1, np.zeros(0, complex), np.zeros(0)
        self.elements = channel.rx.elements
        self.source: Source = FreeSource(radio.signal, self._facing)
        self.epoch_s = math.inf
        self.parked_deg: float | None = None
        self._coupling(0.0)  # the first call is slow, and must not delay the first pilot

    def arrival(self, start_s: float, count: int, rate_hz: float, detuned_hz: float) -> Arrival | None:
        """The signal without noise, at a receiver that is tuned `detuned_hz` above the nominal carrier."""
        effects = self._channel.effects
        offset_hz = effects.frequency_offset_hz + self.source.detuned_hz
        # An inverting mixer comes first, and so the radio's own tuning moves the signal the other way.
        offset_hz -= -detuned_hz if self._inverted else detuned_hz
        emission = self.source.emit(start_s, count, rate_hz)
        if abs(offset_hz) >= rate_hz / 2 or emission is None:
            return None
        coupling, doppler_hz = self._coupling(start_s - self.epoch_s)
        step_rad = math.radians(effects.phase_noise_deg) / math.sqrt(1e-3 * rate_hz)
        walk = np.cumsum(self.noise(count).real) * (step_rad * 2**0.5)
        turn = 2 * np.pi * (offset_hz + doppler_hz) / rate_hz
        gains = emission.weights @ coupling * (self._per_sample * np.exp(1j * self._phase))
        self._phase = (self._phase + 2 * np.pi * offset_hz / rate_hz * count + float(walk[-1])) % (2 * np.pi)
        signal = emission.signal * phasors(walk + np.arange(count, dtype=np.float32) * turn)
        if self._inverted:
            return Arrival(signal.conj(), emission.rows, gains.conj())
        return Arrival(signal, emission.rows, gains)

    def noise(self, *shape: int) -> Samples:
        """Noise of unit power, from a random place in a store. Drawing it afresh would not keep up."""
        count = math.prod(shape)
        if len(self._noise) < max(NOISE_SAMPLES, 4 * count):
            drawn = self._random.standard_normal(2 * max(NOISE_SAMPLES, 4 * count), np.float32)
            self._noise = (drawn * np.float32(0.5**0.5)).view(np.complex64)
        first = int(self._random.random() * (len(self._noise) - count))
        return self._noise[first : first + count].reshape(shape)

    def _coupling(self, time_s: float) -> tuple[ComplexArray, float]:
        """Hᵀ, to the elements as the driver counts them, and the strongest path's Doppler shift."""
        if self.parked_deg is not None:  # with the gain at the middle of the pass
            middle_s = self._channel.duration_s / 2 if math.isfinite(self._channel.duration_s) else 0.0
            gain = np.abs(self._channel.factors(np.array([middle_s])).gain).max()
            rx = self._channel.rx.manifold([math.cos(math.radians(self.parked_deg))])
            return self._wiring.carry(gain * self._facing.conj()[:, None] * rx), 0.0
        step, since_s = divmod(max(0.0, time_s), CHANNEL_STEP_S)
        batch, place = divmod(int(step), CHANNEL_STEPS)
        if batch != self._batch[0]:
            self._batch = (
                batch,
                *self._couplings((batch * CHANNEL_STEPS + np.arange(CHANNEL_STEPS)) * CHANNEL_STEP_S),
            )
        doppler_hz = float(self._batch[2][place]) * (time_s > 0)
        return self._batch[1][place] * np.exp(2j * np.pi * doppler_hz * since_s), doppler_hz

    def _couplings(self, times_s: RealArray) -> tuple[ComplexArray, RealArray]:
        gain, tx, rx = self._channel.factors(times_s)
        strongest = np.arange(len(gain)), np.abs(gain).argmax(axis=1)
        later = self._channel.factors(times_s + DOPPLER_STEP_S).gain
        turns = (
            np.angle(later[strongest] * gain[strongest].conj()) if later.shape == gain.shape else 0 * times_s
        )
        couplings = (tx.conj() * gain[..., None]).transpose(0, 2, 1) @ rx
        return self._wiring.carry(couplings), np.asarray(turns / (2 * np.pi * DOPPLER_STEP_S))


def digitised(samples: NDArray[Any], gain_db: float) -> NDArray[Any]:
    """Scale samples from units of the noise to a converter's range, and clip I and Q, interleaved, at ±1."""
    scaled = np.ascontiguousarray(samples * 10 ** ((NOISE_DBFS + gain_db) / 20))
    return np.asarray(scaled.view(scaled.real.dtype).clip(-1, 1))
