"""The tags that cut a link's stream into runs. Each is on its run's first sample."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pmt

SLOT = "slot"  # a pilot, and any guard after it
DATA = "beamlink_data"  # one block's payload
LOOPBACK = "beamlink_loopback"  # the signal that measures the receive chain
CLOSE = "beamlink_close"  # the end of a turn, with the base station's acknowledgements; silence follows
TAG_KEYS = {name: pmt.intern(name) for name in (SLOT, DATA, LOOPBACK, CLOSE)}
MAX_BACKLOG = 1 << 16  # slots that a block keeps waiting before it refuses more


class Run(NamedTuple):
    start: int
    stop: int
    kind: str
    """Empty for samples that continue the run before."""
    tag: Any = None


def stream_tags(block: Any, count: int) -> list[tuple[int, str, Any]]:
    """The tags on the next `count` input items, in order, each after its place and its kind if it is ours.

    Blocks that split a vector and join it again repeat a tag for each element. Ours are given once.
    """
    first, placed, seen = block.gateway.nitems_read(0), [], set[int]()
    for tag in block.gateway.get_tags_in_range(0, first, first + count):
        place, kind = tag.offset - first, _kind(tag.key)
        if not (kind and place in seen):
            placed.append((place, kind, tag))
            seen.update([place] if kind else ())
    return sorted(placed, key=lambda each: each[0])


def runs(block: Any, count: int) -> Iterator[Run]:
    """The next `count` input items, cut at our tags."""
    start, kind, value = 0, "", None
    for place, next_kind, tag in stream_tags(block, count):
        if next_kind:
            if place > start:
                yield Run(start, place, kind, value)
            start, kind, value = place, next_kind, tag.value
    if count > start:
        yield Run(start, count, kind, value)


def _kind(key: Any) -> str:
    name = pmt.symbol_to_string(key) if pmt.is_symbol(key) else ""
    return name if name in TAG_KEYS else ""
