"""The vehicle-to-infrastructure channel."""

import weakref
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from beamlink.arrays.phase_centre import rotated
from beamlink.blocks.plumbing.base import GuardedBlock, enlarge_buffer
from beamlink.blocks.plumbing.codec import unpack
from beamlink.blocks.plumbing.messages import check_beams
from beamlink.blocks.plumbing.slots import CLOSE, DATA, LOOPBACK, SLOT, TAG_KEYS, stream_tags
from beamlink.channels import Channel
from beamlink.channels.air import Air
from beamlink.channels.channel import Factors
from beamlink.channels.wideband import LOOK_AHEAD, WidebandChannel
from beamlink.errors import BadMessage
from beamlink.kernel.samples import add_plane_waves, combine, spread

# The time that each channel model's link has reached.
_clocks_s: "weakref.WeakKeyDictionary[Channel, float]" = weakref.WeakKeyDictionary()


class DataRun:
    """One block's payload. It is taken from the transmit beam, filtered, and put into the receive beam."""

    def __init__(self, tag: Any, channel: Channel) -> None:
        count, self.time_s, self.rate_hz = unpack(tag, "samples", "time_s", "sample_rate_hz")
        beams, phases_rad = unpack(tag, "tx_beam", "rx_beam"), unpack(tag, "tx_phase_rad", "rx_phase_rad")
        check_beams(channel.tx, beams[:1])
        check_beams(channel.rx, beams[1:])
        self.f, self.w = map(rotated, (channel.tx, channel.rx), beams, phases_rad)
        self.tag, self.samples = tag, np.zeros(count + LOOK_AHEAD, np.complex64)
        self.gathered = self.sent = 0

    @property
    def is_whole(self) -> bool:
        return self.gathered == len(self.samples)


class V2IChannel(GuardedBlock):
    """r = H s + n (eq. 2), with unit noise power at each element.

    H is narrowband, and is the channel at the time in the latest slot tag. Samples with no tags follow the
    clock of the link that runs on the same channel model. A framer's data meets the wideband channel, and
    only the part of r that its receive beam sees is produced.
    """

    def __init__(self, channel: Channel) -> None:
        inputs, outputs = ([(np.complex64, (array.elements,))] for array in (channel.tx, channel.rx))
        super().__init__("V2I Channel", inputs, outputs)
        enlarge_buffer(self, channel.rx.elements)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._channel, self._air = channel, Air(channel)
        self._wideband: WidebandChannel | None = None
        self._current = Factors(*(factor[0] for factor in channel.factors(np.zeros(1))))
        self._time_s = 0.0
        self._kind = ""  # of the run that is passing
        self._data: DataRun | None = None
        _clocks_s.pop(channel, None)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._data and self._data.is_whole else 1]

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        samples, out = input_items[0], output_items[0].reshape(len(output_items[0]), -1)
        samples = samples.reshape(len(samples), self._channel.tx.elements)
        tags, read, written = stream_tags(self, len(samples))[::-1], 0, 0
        times_s = {place: self._slot_time(tag.value) for place, kind, tag in reversed(tags) if kind == SLOT}
        factors = dict(zip(times_s, self._air.factors(list(times_s.values())), strict=True))
        self._follow_clock()
        while (written := written + self._send_data(out[written:], written)) < len(out) and read < len(
            samples
        ):
            while tags and tags[-1][0] == read:
                _, kind, tag = tags.pop()
                if kind:
                    self._start_run(kind, tag.value, times_s.get(read), factors.get(read))
                if not self._data:
                    self._add_tag(written, tag.key, tag.value, tag.srcid)
            part = samples[read : tags[-1][0] if tags else len(samples)]
            if self._data:
                read += self._gather(self._data, part)
            else:
                count = min(len(part), len(out) - written)
                self._carry(part[:count], out[written : written + count])
                read, written = read + count, written + count
        self.gateway.consume(0, read)
        return written

    def _add_tag(self, place: int, *parts: Any) -> None:
        self.gateway.add_item_tag(0, self.gateway.nitems_written(0) + place, *parts)

    def _slot_time(self, tag: Any) -> float:
        try:
            return float(max(0.0, *unpack(tag, "time_s")))
        except BadMessage as error:
            self.drop(error)
            return self._time_s

    def _follow_clock(self) -> None:
        if not self._kind and (time_s := _clocks_s.get(self._channel, 0.0)) != self._time_s:
            self._time_s, self._current = time_s, self._air.factors([time_s])[0]

    def _start_run(self, kind: str, tag: Any, time_s: float | None, factors: Factors | None) -> None:
        self._kind, self._data = kind, None
        if time_s is not None and factors is not None:
            _clocks_s[self._channel] = self._time_s = time_s
            self._current = factors
            self._air.start_noise(time_s)
        elif kind == LOOPBACK:
            self._air.start_noise(kind)
        elif kind == DATA:
            try:
                self._data = DataRun(tag, self._channel)
            except BadMessage as error:
                self.drop(error)

    def _carry(self, samples: Any, out: Any) -> None:
        if self._kind == CLOSE:  # padding, of a length that depends on the host's load
            out[:] = 0
            return
        out[:] = self._air.noise(*out.shape)
        add_plane_waves(*self._current, samples, out)

    def _gather(self, data: DataRun, vectors: Any) -> int:
        part = data.samples[data.gathered : data.gathered + len(vectors)]
        combine(vectors[: len(part)], data.f, part)
        data.gathered += len(part)
        if data.is_whole:
            self._wideband = self._wideband or WidebandChannel(self._channel)
            received = self._wideband.carry(data.samples, data.time_s, data.rate_hz, data.f, data.w)
            data.samples[: len(received)], data.samples[len(received) :] = received, 0
        return len(part)

    def _send_data(self, out: Any, place: int) -> int:
        data = self._data
        if not (data and data.is_whole and len(out)):
            return 0
        if not data.sent:
            self._add_tag(place, TAG_KEYS[DATA], data.tag)
        part = data.samples[data.sent : data.sent + len(out)]
        spread(part, data.w, out[: len(part)])
        data.sent += len(part)
        self._data = None if data.sent == len(data.samples) else data
        return len(part)
