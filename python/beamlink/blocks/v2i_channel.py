"""The vehicle-to-infrastructure channel."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamlink.blocks.plumbing.base import GuardedBlock
from beamlink.blocks.plumbing.codec import unpack
from beamlink.blocks.plumbing.slots import slot_runs
from beamlink.channels import Channel
from beamlink.channels.air import Air
from beamlink.channels.channel import Factors
from beamlink.errors import BadMessage


class V2IChannel(GuardedBlock):
    """r = H s + n (n5), with unit noise power at each element.

    H is the channel at the time in the latest slot tag, and at time 0 before the first.
    """

    def __init__(self, channel: Channel) -> None:
        inputs, outputs = ([(np.complex64, (array.elements,))] for array in (channel.tx, channel.rx))
        super().__init__("V2I Channel", inputs, outputs)
        self._air = Air(channel)
        self._current = Factors(*(factor[0] for factor in channel.factors(np.zeros(1))))
        self._time_s = 0.0

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        samples, out = input_items[0], output_items[0]
        count = min(len(samples), len(out))
        runs = list(slot_runs(self, count))
        times_s = [self._slot_time(tag) for _, _, tag in runs if tag is not None]
        fresh = iter(self._air.factors(times_s))
        received = self._air.noise(count, out.shape[1])
        for start, stop, tag in runs:
            if tag is not None:
                self._current = next(fresh)
            gain, tx, rx = self._current
            excited = np.einsum("se,pe->sp", samples[start:stop], tx.conj()) * gain
            received[start:stop] += np.einsum("sp,pe->se", excited, rx)
        out[:count] = received
        self.gateway.consume(0, count)
        return count

    def _slot_time(self, tag: Any) -> float:
        try:
            self._time_s = max(0.0, unpack(tag, "time_s")[0])
        except BadMessage as error:
            self.drop(error)
        return self._time_s
