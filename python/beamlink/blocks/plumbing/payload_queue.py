"""The user's samples, waiting for the frame's data time."""

import logging
import threading
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt

from beamlink.blocks.plumbing.base import GuardedBlock
from beamlink.pilots import Samples

PATIENCE_S = 0.5  # a source that takes longer to fill a block is idle, and is not waited for
FULL_WAIT_S = 0.05  # a full queue returns to the scheduler this often, so that it can be stopped
ROOM_BLOCKS, LEAST_ROOM = 4, 1 << 16  # the queue holds this many blocks, and at least this many samples


def write_tags(tags: Sequence[tuple[int, Any]]) -> Any:
    """The user's tags, each after its place in a run, as the deframer reads them."""
    carried = pmt.PMT_NIL
    for place, tag in reversed(tags):
        carried = pmt.cons(pmt.make_tuple(pmt.from_long(place), tag.key, tag.value, tag.srcid), carried)
    return carried


class PayloadQueue(GuardedBlock):
    """Queues the user's samples for the framer, whose thread calls `take`.

    It is a sink of its own, so that a source that is idle or has ended does not delay the pilots.

    Samples that are not finite become zeros, and are counted in `not_finite`.
    """

    def __init__(self, block_samples: int, patience_s: float = PATIENCE_S) -> None:
        super().__init__("Framer", inputs=[np.complex64])
        self._room = max(LEAST_ROOM, ROOM_BLOCKS * block_samples)
        self._patience_s = patience_s
        self._changed = threading.Condition()
        self._parts: deque[Samples] = deque()
        self._tags: deque[tuple[int, Any]] = deque()  # each with the number of its sample
        self._received = self.taken = self.not_finite = 0
        self._idle = self._stopped = False

    def start(self) -> bool:
        self._stopped = False
        return super().start()

    def stop(self) -> bool:
        with self._changed:
            self._stopped = True
            self._changed.notify_all()
        return super().stop()

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        with self._changed:
            if not self._changed.wait_for(lambda: self._received - self.taken < self._room, FULL_WAIT_S):
                return 0
            samples, first = self._finite(input_items[0]), self.gateway.nitems_read(0)
            tags = self.gateway.get_tags_in_range(0, first, first + len(samples))
            self._tags += sorted(
                ((self._received + tag.offset - first, tag) for tag in tags), key=lambda each: each[0]
            )
            self._parts.append(samples)
            self._received += len(samples)
            self._changed.notify_all()
        self.gateway.consume(0, len(samples))
        return 0

    def take(self, count: int, ahead: int) -> tuple[Samples, list[tuple[int, Any]]]:
        """Up to `count` samples and a copy of the `ahead` after them, padded with zeros; and their tags."""

        def filled() -> bool:
            return self._received - self.taken >= count + ahead

        with self._changed:
            self._changed.wait_for(lambda: filled() or self._stopped or self._idle, self._patience_s)
            self._idle, count = not filled(), min(count, self._received - self.taken)
            parts, size = [], 0
            while self._parts and size < count + ahead:
                parts.append(self._parts.popleft())
                size += len(parts[-1])
            joined = np.concatenate([*parts, np.zeros(ahead, np.complex64)])
            if len(rest := joined[count : len(joined) - ahead]):
                self._parts.appendleft(rest)
            tags = []
            while self._tags and self._tags[0][0] < self.taken + count:
                number, tag = self._tags.popleft()
                tags.append((number - self.taken, tag))
            self.taken += count
            self._changed.notify_all()
        return joined[: count + ahead], tags

    def _finite(self, samples: Samples) -> Samples:
        good = np.isfinite(samples)
        if not good.all():
            if not self.not_finite:
                logging.getLogger("beamlink").warning(
                    "the payload has samples that are not finite; they are sent as 0"
                )
            self.not_finite += len(samples) - int(good.sum())
        return np.asarray(np.where(good, samples, 0), np.complex64)
