"""The channel as a payload meets it: each path with its delay, its Doppler and both arrays' beam squint."""

import math

import numpy as np
from numpy.typing import NDArray

from beamlink.arrays import Array, ComplexArray, RealArray
from beamlink.channels.channel import Channel
from beamlink.channels.path_channel import PathChannel
from beamlink.channels.paths import complex_normal, stream
from beamlink.errors import BadInput
from beamlink.kernel.samples import add_path

MAX_SQUINT = 16  # the most samples of delay from an array's centre to its edge, summed over both ends
INTERPOLATOR_REACH = 16  # samples either side that the kernel's fractional-delay filter reads, at each end
LOOK_AHEAD = 2 * INTERPOLATOR_REACH + MAX_SQUINT  # later samples of the input that an output sample needs
HISTORY = 1 << 14  # past samples that are kept, which bounds a path's delay after the first arrival
INSTANT_S = 1e-7  # a path's Doppler is taken from its change of phase over this time
NEGLIGIBLE = 1e-4  # a path below this share of the strongest one's amplitude through the beams is left out

Samples = NDArray[np.complex64]


def element_delays_s(array: Array, cosines: tuple[RealArray, RealArray], carrier_hz: float) -> RealArray:
    """When each path reaches each element after the array's centre, [path, element]; 0 for a table."""
    delays_s = np.zeros((len(cosines[0]), 1))
    for axis, cos in zip(array.axes, cosines, strict=False):
        if not hasattr(axis, "spacing"):
            return np.zeros((len(cos), array.elements))
        along_s = (
            np.outer(cos, np.arange(axis.elements) - (axis.elements - 1) / 2) * axis.spacing / carrier_hz
        )
        delays_s = (along_s[:, :, None] + delays_s[:, None, :]).reshape(len(cos), -1)
    return delays_s


class WidebandChannel:
    """Carries one run of samples after another between two beams, and adds noise of unit power.

    It removes what a receiver's synchronisation would: the delay of the first arrival, and the strongest
    path's change of phase while pilots interrupt the data. Phases are referred to the arrays' centres.
    """

    def __init__(self, channel: Channel) -> None:
        if not isinstance(channel, PathChannel):
            raise BadInput("a payload needs a channel with paths; measured sweeps hold only powers")
        self._channel = channel
        self._noise, self._jitter = (stream(channel.seed, f"payload {name}") for name in ("noise", "phase"))
        self._history: Samples = np.zeros(0, np.complex64)
        self._end_s: float | None = None
        self._phase_rad = 0.0  # common to all paths

    def carry(
        self, samples: Samples, time_s: float, rate_hz: float, f: ComplexArray, w: ComplexArray
    ) -> Samples:
        """Carry `samples`, which start at `time_s`. The last `LOOK_AHEAD` are read, but give no output."""
        channel, count = self._channel, len(samples) - LOOK_AHEAD
        duration_s = count / rate_hz
        times_s = time_s + duration_s / 2 + np.array([0, INSTANT_S])
        paths = channel.paths(times_s)
        tx = (channel.tx.manifold(paths.tx_cos, paths.tx_v) * channel.tx_errors).conj() * f
        rx = channel.rx.manifold(paths.rx_cos, paths.rx_v) * channel.rx_errors * w.conj()
        seen = paths.gain * tx.sum(axis=2) * rx.sum(axis=2)
        strongest = int(np.abs(seen[0]).argmax())
        # Steering vectors refer to the first element, which adds a false Doppler to a path that turns.
        turning_hz = _frequency_hz(seen)
        drift_hz = turning_hz[strongest] - _frequency_hz(paths.gain)[strongest]
        doppler_hz = turning_hz - drift_hz + channel.effects.frequency_offset_hz
        gap_s = 0.0 if self._end_s is None else time_s - self._end_s
        self._phase_rad -= 2 * math.pi * turning_hz[strongest] * gap_s
        start = np.exp(1j * (self._phase_rad - math.pi * turning_hz * duration_s))
        self._phase_rad += 2 * math.pi * (channel.effects.frequency_offset_hz - drift_hz) * duration_s
        self._end_s = time_s + duration_s

        tx_delays = -rate_hz * element_delays_s(
            channel.tx, (paths.tx_cos[0], paths.tx_v[0]), channel.carrier_hz
        )
        rx_delays = rate_hz * element_delays_s(
            channel.rx, (paths.rx_cos[0], paths.rx_v[0]), channel.carrier_hz
        )
        present = paths.gain[0] != 0
        delays = rate_hz * (paths.delay_s[0] - np.min(paths.delay_s[0], initial=math.inf, where=present))
        heard = np.flatnonzero(present & (np.abs(paths.gain[0]) >= NEGLIGIBLE * abs(seen[0, strongest])))
        longest = float(delays[heard].max(initial=0))
        if longest > HISTORY - LOOK_AHEAD or tx_delays.max() + rx_delays.max() > MAX_SQUINT:
            raise BadInput(
                f"at sample_rate_hz={rate_hz:g} a path comes over {HISTORY - LOOK_AHEAD:,} samples after the "
                f"first, or takes over {2 * MAX_SQUINT} to cross the arrays; lower the sample rate"
            )
        known, out = np.concatenate([self._history, samples]), np.zeros(count, np.complex64)
        for path in heard.tolist():
            add_path(
                known,
                len(self._history),
                out,
                gain=paths.gain[0, path] * start[path],
                delay=delays[path],
                doppler=doppler_hz[path] / rate_hz,
                tx_shares=tx[0, path],
                tx_delays=tx_delays[path],
                rx_shares=rx[0, path],
                rx_delays=rx_delays[path],
            )
        self._history = known[:-LOOK_AHEAD][-HISTORY:]
        return np.asarray(
            self._with_phase_noise(out, rate_hz) + complex_normal(self._noise, count), np.complex64
        )

    def _with_phase_noise(self, samples: Samples, rate_hz: float) -> Samples:
        if not (walk_deg := self._channel.effects.phase_noise_deg):
            return samples
        walk = self._jitter.normal(
            0, math.radians(walk_deg) / math.sqrt(1e-3 * rate_hz), len(samples)
        ).cumsum()
        self._phase_rad += walk[-1]
        return np.asarray(samples * np.exp(1j * walk), np.complex64)


def _frequency_hz(gains: ComplexArray) -> RealArray:
    """The frequency from two gains `INSTANT_S` apart. It is rounded, since NumPy's last bit can vary."""
    return np.asarray(np.round(np.angle(gains[1] * gains[0].conj()) / (2 * math.pi * INSTANT_S), 2))
