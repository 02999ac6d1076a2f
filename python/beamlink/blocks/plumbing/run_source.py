"""A source of tagged runs of samples."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pmt

from beamlink.blocks.plumbing.base import WORK_DONE, GuardedBlock
from beamlink.blocks.plumbing.slots import TAG_KEYS
from beamlink.pilots import Samples

SLOTS_PORT = pmt.intern("slots")


class Tagged(NamedTuple):
    kind: str
    tag: Any
    samples: Samples


class RunSource(GuardedBlock):
    """Sends what is put in `waiting`, and nothing otherwise. A function there is called when its turn comes.

    A free-running source would be thousands of slots ahead by the time that feedback arrived.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name, outputs=[np.complex64])
        self.waiting: deque[Tagged | Callable[[], Tagged | None]] = deque()
        self._sent = 0  # samples already sent of the first waiting run

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        out, written, first = output_items[0], 0, self.gateway.nitems_written(0)
        while self.waiting and written < len(out):
            run = self.waiting[0]
            if not isinstance(run, Tagged):
                self.waiting.popleft()
                self.waiting.extendleft(filter(None, [run()]))
                continue
            if self._sent == 0:
                self.gateway.add_item_tag(0, first + written, TAG_KEYS[run.kind], run.tag)
            part = run.samples[self._sent : self._sent + len(out) - written]
            out[written : written + len(part)] = part
            written, self._sent = written + len(part), (self._sent + len(part)) % len(run.samples)
            if self._sent == 0:
                self.waiting.popleft()
        over = not written and self.gateway.finished() and not self.gateway.nmsgs(SLOTS_PORT)
        return WORK_DONE if over else written
