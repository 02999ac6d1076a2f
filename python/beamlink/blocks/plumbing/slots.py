"""The tags that cut a link's stream into runs. Each is on its run's first sample."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any, NamedTuple

import pmt

SLOT = "slot"  # a pilot, and any guard after it
BURST = "beamlink_burst"  # a row of slots; see burst.py
DATA = "beamlink_data"  # one block's payload
LOOPBACK = "beamlink_loopback"  # the signal that measures the receive chain
CLOSE = "beamlink_close"  # the end of a turn, with the base station's acknowledgements; silence follows
TAG_KEYS = {name: pmt.intern(name) for name in (SLOT, BURST, DATA, LOOPBACK, CLOSE)}
_KINDS = {id(key): name for name, key in TAG_KEYS.items()}  # a symbol that is held has one Python object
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
    first = block.gateway.nitems_read(0)
    tags = block.gateway.get_tags_in_range(0, first, first + count)
    placed = [(tag.offset - first, _KINDS.get(id(tag.key), ""), tag) for tag in tags]
    if len(placed) < 2:
        return placed
    once, seen = [], set[int]()
    for place, kind, tag in sorted(placed, key=itemgetter(0)):
        if not (kind and place in seen):
            once.append((place, kind, tag))
            seen.update([place] if kind else ())
    return once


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
