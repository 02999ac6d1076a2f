"""One tag for a row of pilots, in place of a `slot` tag on each.

A pilot's tag costs more than its samples do. So the source sends bursts if only our own blocks can see them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import pmt

from beamlink.blocks.plumbing.base import GuardedBlock, blocks_by_name
from beamlink.blocks.plumbing.topology import stream_readers
from beamlink.errors import BadMessage

# The titles of the blocks that read each stream, from the source on. A deframer may read the last as well.
PRIVATE_PATH = "ULA Beamformer", "V2I Channel", "ULA Combiner", "Pilot Correlator"
MAX_SLOTS, MAX_SAMPLES = 64, 4096  # a burst is kept short, so that the watchdog sees a long turn progress


@dataclass(slots=True)
class Burst:
    """What the slots' own tags would say. The beamformer and the combiner fill in their beams."""

    turn: int
    remaining: int
    """Slots of the turn that follow the burst."""
    slot_samples: int
    slots: Sequence[int]
    blocks: Sequence[int]
    times_s: Sequence[float]
    acks: Sequence[int]
    tx_beams: Sequence[int] = ()
    rx_beams: Sequence[int] = ()


class Bursts:
    """The bursts that are on their way along one path. A burst's tag holds only its number."""

    def __init__(self) -> None:
        self._numbers, self._by_number = count(), dict[int, Burst]()

    def tag(self, burst: Burst) -> Any:
        self._by_number[number := next(self._numbers)] = burst
        return pmt.from_long(number)

    def find(self, tag: Any) -> Burst:
        try:
            return self._by_number[pmt.to_long(tag)]
        except (KeyError, ValueError, RuntimeError):
            raise BadMessage("a burst's tag names no burst that is on its way") from None

    def arrived(self, tag: Any) -> None:
        self._by_number.pop(pmt.to_long(tag), None)


class BurstReader:
    """A block that understands bursts. The source gives it `bursts` when it finds the block on its path."""

    bursts = Bursts()


def open_private_path(source: GuardedBlock, bursts: Bursts) -> bool:
    """If the source's stream meets only the link's own blocks, let them read `bursts`, and say so."""
    name = source.gateway.alias()
    readers, ours, path = stream_readers(name), blocks_by_name(), list[Any]()
    for title in PRIVATE_PATH:
        found = [ours.get(reader) for reader in readers.get(name, ())]
        found = [block for block in found if not (block and block.title == "Deframer")]
        if len(found) != 1 or found[0] is None or found[0].title != title:
            return False
        path, name = [*path, found[0]], found[0].gateway.alias()
    for block in path:
        block.bursts = bursts
    return True
