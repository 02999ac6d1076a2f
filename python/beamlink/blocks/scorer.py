"""The scorer: the only block, beside the channel, that sees the truth."""

import os
from collections.abc import Sequence

from beamlink.blocks.plumbing import messages
from beamlink.blocks.plumbing.base import guarded
from beamlink.blocks.plumbing.joined_blocks import JoiningBlock
from beamlink.errors import check_number
from beamlink.files.output import OutputFile
from beamlink.link.messages import Report
from beamlink.link.methods import Link
from beamlink.scoring import OUTAGE_DB, Row, Scoring, Totals, Truth
from beamlink.scoring.trace import TraceWriter


class Scorer(JoiningBlock):
    """Joins the vehicle's `reports` with the beams that the base station `held`, and publishes `scores`.

    Without a `channel` it only counts. `trace` names a CSV file; `verbose` prints the totals at the end.
    A block whose data beams give an SNR below `outage_db` is in outage.
    """

    def __init__(
        self,
        link: Link,
        channel: Truth | None = None,
        *,
        trace: str | os.PathLike[str] | None = None,
        verbose: bool = False,
        outage_db: float = OUTAGE_DB,
    ) -> None:
        super().__init__("Scorer", link.setup)
        check_number("outage_db", outage_db, -200, 200)
        self._verbose = verbose
        self.scoring = Scoring(link.setup, channel, outage_db=outage_db)
        self._trace = TraceWriter(OutputFile(trace)) if trace else None
        if self._trace:
            self.scoring.listeners.append(self._trace.add)
        self.add_outputs("scores")

    @property
    def totals(self) -> Totals:
        return self.scoring.totals

    def take(self, blocks: Sequence[tuple[Report, int]]) -> None:
        watched = self.is_connected("scores")
        if watched and self._publish_scores not in self.scoring.listeners:
            self.scoring.listeners.append(self._publish_scores)
        self.scoring.add(blocks)
        if watched:
            self.scoring.flush()

    def _publish_scores(self, rows: Sequence[Row]) -> None:
        self.publish("scores", messages.write_scores(rows))

    def start(self) -> bool:
        self._resume()
        return super().start()

    @guarded
    def _resume(self) -> None:
        if self._trace:
            self._trace.resume()

    def stop(self) -> bool:
        self._finish()
        if self._trace:
            self._trace.output.discard()
        return super().stop()

    @guarded
    def _finish(self) -> None:
        self.drain()
        if self.failure:
            return
        self.scoring.flush()
        if self._trace:
            self._trace.finish()
        if self._verbose:
            print(self.totals, flush=True)
