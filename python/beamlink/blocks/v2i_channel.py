"""The vehicle-to-infrastructure channel."""

import weakref
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from gnuradio import gr

from beamlink.arrays.phase_centre import rotated
from beamlink.blocks.plumbing.base import GuardedBlock, enlarge_buffer
from beamlink.blocks.plumbing.burst import BurstReader
from beamlink.blocks.plumbing.codec import unpack
from beamlink.blocks.plumbing.messages import check_beams
from beamlink.blocks.plumbing.slots import BURST, CLOSE, DATA, LOOPBACK, SLOT, TAG_KEYS, stream_tags
from beamlink.channels import Channel
from beamlink.channels.slot_channels import SlotChannels
from beamlink.channels.wideband import LOOK_AHEAD, WidebandChannel
from beamlink.errors import BadMessage
from beamlink.kernel.samples import carry_slots, combine, spread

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


class V2IChannel(GuardedBlock, BurstReader):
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
        self._channel, self._slot_channels = channel, SlotChannels(channel)
        self._wideband: WidebandChannel | None = None
        self._time_s, self._current = 0.0, self._slot_channels.at([0.0])  # one for each slot of the run
        self._kind, self._slot_samples, self._passed = "", 0, 0  # of the current run
        self._data: DataRun | None = None
        _clocks_s.pop(channel, None)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._data and self._data.is_whole else 1]

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        samples, out, read, written = input_items[0], output_items[0], 0, 0
        if samples.ndim == 1 or out.ndim == 1:  # an array of one element
            samples, out = samples.reshape(-1, self._channel.tx.elements), out.reshape(len(out), -1)
        tags = stream_tags(self, len(samples))[::-1]
        if len(tags) > 1:
            self._look_at_slots([tag.value for _, kind, tag in tags if kind == SLOT])
        if not self._kind:
            self._follow_clock()
        while True:
            if self._data:
                written += self._send_data(self._data, out[written:], written)
            if written == len(out) or read == len(samples):
                break
            while tags and tags[-1][0] == read:
                self._take_tag(*tags.pop()[1:], written)
            stop = tags[-1][0] if tags else len(samples)
            if self._data:
                read += self._gather(self._data, samples[read:stop])
            else:
                count = min(stop - read, len(out) - written)
                self._carry(samples[read : read + count], out[written : written + count])
                read, written = read + count, written + count
        self.gateway.consume(0, read)
        return written

    def _take_tag(self, kind: str, tag: Any, place: int) -> None:
        value = tag.value
        if kind:
            self._kind, self._data, self._passed = kind, None, 0
            try:
                self._start_run(kind, value)
            except BadMessage as error:
                self.drop(error)
        if not self._data:
            self._add_tag(place, tag.key, value, tag.srcid)

    def _add_tag(self, place: int, *parts: Any) -> None:
        self.gateway.add_item_tag(0, self.gateway.nitems_written(0) + place, *parts)

    def _look_at_slots(self, tags: Sequence[Any]) -> None:
        """It is far quicker to work out several slots' channels together."""
        with suppress(BadMessage):  # it is counted when its turn comes
            self._slot_channels.prepare([_slot_time_s(tag) for tag in tags])

    def _follow_clock(self) -> None:
        if (time_s := _clocks_s.get(self._channel, 0.0)) != self._time_s:
            self._time_s, self._current = time_s, self._slot_channels.at([time_s])

    def _start_run(self, kind: str, tag: Any) -> None:
        if kind == BURST:
            burst = self.bursts.find(tag)
            self._start_slots(burst.times_s, burst.slot_samples)
        elif kind == SLOT:
            self._start_slots([_slot_time_s(tag)], 0)
        elif kind == LOOPBACK:
            self._current = [self._slot_channels.with_loopback_noise(self._current[-1])]
        elif kind == DATA:
            self._data = DataRun(tag, self._channel)

    def _start_slots(self, times_s: Sequence[float], slot_samples: int) -> None:
        self._current, self._slot_samples = self._slot_channels.at(times_s), slot_samples
        _clocks_s[self._channel] = self._time_s = times_s[-1]

    def _carry(self, samples: Any, out: Any) -> None:
        if self._kind == CLOSE:  # padding, of a length that depends on the host's load
            out[:] = 0
        else:
            carry_slots(samples, self._current, out, self._slot_samples, self._passed)
            self._passed += len(out)

    def _gather(self, data: DataRun, vectors: Any) -> int:
        part = data.samples[data.gathered : data.gathered + len(vectors)]
        combine(vectors[: len(part)], [data.f], part)
        data.gathered += len(part)
        if data.is_whole:
            self._wideband = self._wideband or WidebandChannel(self._channel)
            received = self._wideband.carry(data.samples, data.time_s, data.rate_hz, data.f, data.w)
            data.samples[: len(received)], data.samples[len(received) :] = received, 0
        return len(part)

    def _send_data(self, data: DataRun, out: Any, place: int) -> int:
        if not (data.is_whole and len(out)):
            return 0
        if not data.sent:
            self._add_tag(place, TAG_KEYS[DATA], data.tag)
        part = data.samples[data.sent : data.sent + len(out)]
        spread(part, [data.w], out[: len(part)])
        data.sent += len(part)
        self._data = None if data.sent == len(data.samples) else data
        return len(part)


def _slot_time_s(tag: Any) -> float:
    return float(max(0.0, *unpack(tag, "time_s")))
