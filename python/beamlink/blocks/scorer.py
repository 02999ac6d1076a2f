"""The scorer: the only block, beside the channel, that sees the truth."""

import os
from collections import deque
from collections.abc import Sequence
from typing import Any

import pmt

from beamlink.blocks import messages
from beamlink.blocks.codec import unpack
from beamlink.blocks.guard import GuardedBlock, guarded
from beamlink.errors import BadMessage
from beamlink.files.output import OutputFile
from beamlink.link.config import Link
from beamlink.link.exchange import Report
from beamlink.link.scoring import Row, Scoring, Totals, Truth
from beamlink.link.trace import TraceWriter

MAX_BACKLOG = 1 << 21  # blocks that one end may be ahead of the other


class Scorer(GuardedBlock):
    """Joins the vehicle's `reports` with the beams that the base station `held`, and publishes `scores`.

    Without a `channel` it only counts. `trace` names a CSV file; `verbose` prints the totals at the end.
    """

    def __init__(
        self,
        link: Link,
        channel: Truth | None = None,
        *,
        trace: str | os.PathLike[str] | None = None,
        verbose: bool = False,
    ) -> None:
        super().__init__("Scorer")
        self._setup, self._verbose = link.setup, verbose
        self.scoring = Scoring(link.setup, channel, [self._publish_scores])
        self._trace = TraceWriter(OutputFile(trace)) if trace else None
        if self._trace:
            self.scoring.listeners.append(self._trace.add)
        self._reports: deque[Report] = deque()
        self._held: deque[int] = deque()
        self._joined = 0
        self.add_input("reports", self.on_reports)
        self.add_input("held", self.on_held)
        self.add_outputs("scores")

    @property
    def totals(self) -> Totals:
        return self.scoring.totals

    @guarded
    def on_reports(self, message: Any) -> None:
        reports = messages.read_reports(message, self._setup)
        self._join(self._reports, reports[0].block if reports else -1, reports)

    @guarded
    def on_held(self, message: Any) -> None:
        block, beams = unpack(message, "block", "tx_beams")
        messages.check_beams(self._setup.tx, beams)
        self._join(self._held, block, beams)

    def _join(self, queue: deque[Any], first_block: int, items: Sequence[Any]) -> None:
        if first_block != self._joined + len(queue):
            raise BadMessage(f"it starts at block {first_block}, and {self._joined + len(queue)} is next")
        if len(queue) > MAX_BACKLOG:
            raise BadMessage("its other input is silent; connect both reports and held")
        queue += items
        ready = min(len(self._reports), len(self._held))
        self._joined += ready
        self.scoring.add([(self._reports.popleft(), self._held.popleft()) for _ in range(ready)])
        if self.is_connected("scores"):  # somebody is watching
            self.scoring.flush()

    def _publish_scores(self, rows: Sequence[Row]) -> None:
        if self.is_connected("scores"):
            self.publish("scores", messages.write_scores(rows))

    def stop(self) -> bool:
        self._finish()
        if self._trace:
            self._trace.output.discard()
        return super().stop()

    @guarded
    def _finish(self) -> None:
        # The news that the run is over can overtake its last messages.
        for port, handler in (("reports", self.on_reports), ("held", self.on_held)):
            for _ in range(self.gateway.nmsgs(pmt.intern(port))):
                handler(self.gateway.delete_head_nowait(pmt.intern(port)))
        if self.failure:
            return
        self.scoring.flush()
        if self._trace:
            self._trace.finish()
        if self._verbose:
            print(self.totals, flush=True)
