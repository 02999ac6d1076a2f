"""Each slot's channel and noise, for carrying a pilot's samples."""

from collections import Counter
from collections.abc import Sequence
from itertools import repeat

import numpy as np

from beamlink.channels.air import Air
from beamlink.channels.channel import Channel, Factors
from beamlink.channels.paths import stream

TICKS_A_SECOND = 10**12  # times are rounded, so that a slot is recognised when it comes
LOOK_AHEAD_BLOCKS = 32  # worked out in one call; a change to a running channel may be this late
LOOK_AHEAD_VALUES = 2**16  # complex numbers in one call, about what a processor's L2 cache holds
USUAL_SHARE = 0.2  # a place in the block is worked out ahead if this share of the blocks had a pilot there
LOOPBACK_TICK = 2**63  # names the loop-back signal's noise, as a slot's time names its own

SlotChannel = tuple[Factors, int, int | None]
"""The factors of several slots, this slot's row of them, and the key of its noise; None for no noise."""


class SlotChannels:
    """A slot's channel and noise depend only on the seed and its time, so a repeat meets the same.

    One call of the channel model costs as much as a hundred slots in it. So each call also covers the next
    blocks, at the places in the block where pilots usually come.
    """

    def __init__(self, channel: Channel) -> None:
        self._channel, self._air = channel, Air(channel)
        self._rotates = bool(channel.effects.frequency_offset_hz or channel.effects.phase_noise_deg)
        self._seed_key = int(stream(channel.seed, "element noise").integers(2**63))
        self._block_ticks = (channel.block_s or 0) * TICKS_A_SECOND
        self._known: dict[int, SlotChannel] = {}
        self._used: list[int] = []  # the slots since the last look ahead
        self._ahead_to = 0  # the first block that has not been looked at
        self._most_ahead = 0  # how many slots fit in LOOK_AHEAD_VALUES

    def at(self, times_s: Sequence[float]) -> list[SlotChannel]:
        ticks = [round(time_s * TICKS_A_SECOND) for time_s in times_s]
        try:
            slots = [self._known[tick] for tick in ticks]
        except KeyError:
            self._work_out(ticks)
            slots = [self._known[tick] for tick in ticks]
        self._used += ticks
        if self._rotates:
            return list(map(_rotated, slots, self._air.rotation(np.array(times_s)).tolist()))
        return slots

    def prepare(self, times_s: Sequence[float]) -> None:
        """Work out several slots in one call, before each is asked for."""
        ticks = [round(time_s * TICKS_A_SECOND) for time_s in times_s]
        if not all(tick in self._known for tick in ticks):
            self._work_out(ticks)

    def with_loopback_noise(self, slot: SlotChannel) -> SlotChannel:
        return slot[0], slot[1], self._seed_key ^ LOOPBACK_TICK if self._channel.noisy else None

    def _work_out(self, ticks: list[int]) -> None:
        first, last = min(ticks), max(ticks)
        self._known = {tick: slot for tick, slot in self._known.items() if tick >= first}
        wanted = [tick for tick in ticks if tick not in self._known] + self._look_ahead(ticks, last)
        factors = self._channel.factors(np.array(wanted, float) / TICKS_A_SECOND)
        keys = [(self._seed_key ^ tick) % 2**64 if self._channel.noisy else None for tick in wanted]
        self._known.update(zip(wanted, zip(repeat(factors), range(len(wanted)), keys), strict=True))
        self._most_ahead = LOOK_AHEAD_VALUES // (factors.tx[0].size + factors.rx[0].size)

    def _look_ahead(self, ticks: list[int], last: int) -> list[int]:
        """The slots to expect after `last`, unless they are known already."""
        period = self._block_ticks
        if not period or (following := int((last + 1) / period) + 1) <= self._ahead_to:
            del self._used[:-LOOK_AHEAD_VALUES]
            return []
        used, self._used = self._used + ticks, []
        starts = [round(int((tick + 1) / period) * period) for tick in used]
        counts = Counter(tick - start for tick, start in zip(used, starts, strict=True))
        least = max(2, USUAL_SHARE * len(set(starts)))
        places = [place for place, count in counts.items() if count >= least]
        blocks = min(LOOK_AHEAD_BLOCKS, self._most_ahead // len(places)) if places else 0
        self._ahead_to = following + blocks
        return [
            round(block * period) + place for block in range(following, self._ahead_to) for place in places
        ]


def _rotated(slot: SlotChannel, rotation: complex) -> SlotChannel:
    (gain, tx, rx), row, noise_key = slot
    own = slice(row, row + 1)
    return Factors(gain[own] * rotation, tx[own], rx[own]), 0, noise_key
