"""Pairing the vehicle's account of each block with the beam that the base station held."""

from collections.abc import Callable, Sequence
from typing import Any

import pmt

from beamlink.blocks.plumbing import messages
from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.blocks.plumbing.codec import unpack
from beamlink.errors import BadMessage
from beamlink.link.messages import Report
from beamlink.protocol import Setup

MAX_BACKLOG = 1 << 21  # blocks that one end may be ahead of the other
MAX_MISSED = 4096  # the longest gap from lost messages that is filled with copies of the next block


class JoiningBlock(GuardedBlock):
    """Takes `reports` and `held`, and calls `take` with the blocks that both have told of."""

    def __init__(self, name: str, setup: Setup, inputs: Sequence[Any] = ()) -> None:
        super().__init__(name, inputs)
        self._setup = setup
        self._reports: list[Report] = []
        self._held: list[int] = []
        self._joined = 0
        self.add_input("reports", self.on_reports)
        self.add_input("held", self.on_held)

    def take(self, blocks: Sequence[tuple[Report, int]]) -> None:
        raise NotImplementedError

    @guarded
    def on_reports(self, message: Any) -> None:
        reports = messages.read_reports(message, self._setup)
        self._join(self._reports, reports[0].block if reports else -1, reports)

    @guarded
    def on_held(self, message: Any) -> None:
        block, beams = unpack(message, "block", "tx_beams")
        messages.check_beams(self._setup.tx, beams)
        self._join(self._held, block, beams)

    def drain(self, *more: Callable[[Any], None]) -> None:
        """Handle what is still queued. The news that a run is over can overtake its last messages."""
        for handler in (self.on_reports, self.on_held, *more):
            port = pmt.intern(handler.__name__.removeprefix("on_"))
            for _ in range(self.gateway.nmsgs(port)):
                handler(self.gateway.delete_head_nowait(port))

    def _join(self, queue: list[Any], first_block: int, items: Sequence[Any]) -> None:
        missed = first_block - self._joined - len(queue)
        if not (items and 0 <= missed <= MAX_MISSED):
            raise BadMessage(f"it starts at block {first_block}, and {self._joined + len(queue)} is next")
        if len(queue) > MAX_BACKLOG:
            raise BadMessage("its other input is silent; connect both reports and held")
        queue += [items[0]] * missed if queue is self._held else _stand_ins(items[0], missed)
        queue += items
        ready = list(zip(self._reports, self._held, strict=False))
        del self._reports[: len(ready)], self._held[: len(ready)]
        self._joined += len(ready)
        self.take(ready)


def _stand_ins(following: Report, count: int) -> list[Report]:
    free = following._replace(pilots=0, feedback_bits=0, searches=0, acquisitions=0)
    return [free._replace(block=block) for block in range(following.block - count, following.block)]
