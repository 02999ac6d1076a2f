"""The recorder of a run on radios."""

import os
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from beamlink.blocks.plumbing.base import guarded
from beamlink.blocks.plumbing.codec import optional, unpack
from beamlink.blocks.plumbing.joined_blocks import JoiningBlock
from beamlink.blocks.recorder import add_data_beams
from beamlink.files.recording import RecordingWriter, Slot
from beamlink.link.messages import Report
from beamlink.link.periodic import PeriodicFrame
from beamlink.pilots import Samples
from beamlink.protocol import Pilot
from beamlink.radios.testbed import Testbed


class RadioRecorder(JoiningBlock):
    """Writes each pilot's raw samples with its measurement. Its owner must finish or discard `writer`."""

    def __init__(self, testbed: Testbed, path: str | os.PathLike[str], scenario: Mapping[str, Any]) -> None:
        super().__init__("Recorder", testbed.link.setup)
        self.writer = RecordingWriter(path, testbed.timing.sample_rate_hz, testbed.carrier_hz, scenario)
        self._frame, self._written = testbed.link.frame, 0
        self._heard: deque[tuple[int, Samples, Pilot]] = deque()
        self.add_input("feedback", self.on_feedback)

    def add(self, pilots: Sequence[tuple[int, Samples, Pilot]]) -> None:
        """Queue pilots for writing. The radio's thread calls this, and must not wait for a disk."""
        self._heard += pilots

    def take(self, blocks: Sequence[tuple[Report, int]]) -> None:
        add_data_beams(self.writer, blocks)
        self._write_pilots()

    @guarded
    def on_feedback(self, message: Any) -> None:
        if bits := optional(message, "bits"):
            frame, block = self._frame, optional(message, "block")
            if isinstance(frame, PeriodicFrame):
                block = int(frame.occasion_s(*unpack(message, "occasion")) / self._setup.block_s + 1e-9)
            self.writer.add_rows("feedback", [{"block": block, "bits": bits}])

    def stop(self) -> bool:
        self.drain(self.on_feedback)
        self._write_pilots()
        return super().stop()

    @guarded
    def _write_pilots(self) -> None:
        heard, slots = [self._heard.popleft() for _ in range(len(self._heard))], []
        blocks, _ = self._frame.times_of([slot for slot, _, _ in heard])
        for block, (slot, samples, (_, time_s, tx_beam, rx_beam, y, _)) in zip(blocks, heard, strict=True):
            place = self._written, len(samples), slot, block, time_s
            slots.append(Slot(*place, tx_beam, rx_beam, f"tx {tx_beam}, rx {rx_beam}", (y.real, y.imag)))
            self._written += len(samples)
        if heard:
            self.writer.add(np.concatenate([samples for _, samples, _ in heard]), slots)
