"""The recorder."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from beamlink.blocks.plumbing.base import guarded
from beamlink.blocks.plumbing.codec import optional, unpack
from beamlink.blocks.plumbing.joined_blocks import JoiningBlock
from beamlink.blocks.plumbing.slots import SLOT, runs
from beamlink.errors import BadMessage, check_integer
from beamlink.files.recording import DataBeams, RecordingWriter, Slot
from beamlink.link.messages import Report
from beamlink.link.methods import Link


def add_data_beams(writer: RecordingWriter, blocks: Sequence[tuple[Report, int]]) -> None:
    rows = [{**report._asdict(), "tx_beam": tx_beam} for report, tx_beam in blocks]
    writer.add_rows("data_beams", [{name: row[name] for name in DataBeams.__struct_fields__} for row in rows])


class Recorder(JoiningBlock):
    """Writes the combiner's tagged slots as SigMF. `scenario` is stored for `beamlink run --replay`.

    The data beams are stored too if `reports` and `held` are connected, and the messages if `feedback` is.
    With `keep_open` the owner calls `writer.finish` or `writer.discard` when the graph has ended.
    """

    def __init__(
        self,
        link: Link,
        path: str | os.PathLike[str],
        pilot_samples: int = 8,
        *,
        carrier_hz: float | None = None,
        scenario: Mapping[str, Any] | None = None,
        keep_open: bool = False,
    ) -> None:
        super().__init__("Recorder", link.setup, [np.complex64])
        check_integer("pilot_samples", pilot_samples, 1, 10**6)
        self.writer = RecordingWriter(path, pilot_samples / link.setup.slot_s, carrier_hz, scenario)
        self._length, self._keep_open = pilot_samples, keep_open
        self._tag: list[Any] | None = None
        self._parts: list[Any] = []
        self._written, self._last_slot, self._last_turn = 0, -1, -1
        self.add_input("feedback", self.on_feedback)

    def take(self, blocks: Sequence[tuple[Report, int]]) -> None:
        add_data_beams(self.writer, blocks)

    @guarded
    def on_feedback(self, message: Any) -> None:
        if bits := optional(message, "bits"):
            turn, block = unpack(message, "turn", "block")
            if turn != self._last_turn:
                self.writer.add_rows("feedback", [{"block": block, "bits": bits}])
            self._last_turn = turn

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        samples, whole, slots = input_items[0], [], []
        for start, stop, kind, tag in runs(self, len(samples)):
            if kind:
                self._open(tag if kind == SLOT else None)
            if self._tag is None:
                continue
            self._parts.append(samples[start:stop][: self._length].copy())
            if sum(map(len, self._parts)) >= self._length:
                slot, block, time_s, tx_beam, rx_beam = self._tag
                label = f"tx {tx_beam}, rx {rx_beam}"
                slots.append(Slot(self._written, self._length, slot, block, time_s, tx_beam, rx_beam, label))
                whole.append(np.concatenate(self._parts)[: self._length])
                self._written, self._tag, self._last_slot = self._written + self._length, None, slot
        if slots:
            self.writer.add(np.concatenate(whole), slots)
        self.gateway.consume(0, len(samples))
        return 0

    def _open(self, tag: Any) -> None:
        self._tag, self._parts = None, []
        try:
            if tag is not None and unpack(tag, "slot")[0] > self._last_slot:  # a repeat is kept once
                self._tag = unpack(tag, "slot", "block", "time_s", "tx_beam", "rx_beam")
        except BadMessage as error:
            self.drop(error)

    def stop(self) -> bool:
        self.drain(self.on_feedback)
        if not self._keep_open:
            self._close()
        return super().stop()

    @guarded
    def _close(self) -> None:
        self.writer.discard() if self.failure else self.writer.finish()
