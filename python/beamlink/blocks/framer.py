"""The framer: the user's samples, between the frame's pilots."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from gnuradio import gr

from beamlink.arrays.phase_centre import PhaseCentre
from beamlink.blocks.pilot_source import PilotSource
from beamlink.blocks.plumbing.codec import pack, unpack, unpack_columns
from beamlink.blocks.plumbing.messages import check_beams
from beamlink.blocks.plumbing.payload_queue import PayloadQueue, write_tags
from beamlink.blocks.plumbing.run_source import Tagged
from beamlink.blocks.plumbing.slots import DATA
from beamlink.channels.wideband import LOOK_AHEAD
from beamlink.errors import BadInput, BadMessage, check_number
from beamlink.link.methods import Link
from beamlink.pilots.waveform import PILOT_SAMPLES
from beamlink.protocol import Setup

MAX_BLOCK_SAMPLES = 1 << 24


class DataRuns:
    """Fills the time that pilots and messages leave in each block with samples from `queue`.

    Each run ends with a copy of the next few samples, for the channel's filter. The deframer drops them.
    """

    def __init__(self, setup: Setup, sample_rate_hz: float) -> None:
        check_number("sample_rate_hz", sample_rate_hz, 0, strict=True)
        self._setup, self._rate_hz, self._per_block = setup, sample_rate_hz, sample_rate_hz * setup.block_s
        if not 1 <= self._per_block <= MAX_BLOCK_SAMPLES:
            raise BadInput(
                f"at sample_rate_hz={sample_rate_hz:g} a block of {setup.block_s:g} s has "
                f"{self._per_block:g} samples, and must have from 1 to {MAX_BLOCK_SAMPLES:,}; change the rate"
            )
        self.queue = PayloadQueue(math.ceil(self._per_block))
        self._centres = PhaseCentre(setup.tx), PhaseCentre(setup.rx)
        self._block, self._owed = 0, 0.0  # the next block to send, and a fraction of a sample carried over

    def runs(self, stream: Any) -> Iterator[Callable[[], Tagged | None]]:
        tx_beams, rx_beams, overheads = unpack_columns(stream, "tx_beams", "rx_beams", "overheads")
        check_beams(self._setup.tx, tx_beams)
        check_beams(self._setup.rx, rx_beams)
        if not all(0 <= overhead <= 1 for overhead in overheads):
            raise BadMessage("overheads must be from 0 to 1")
        for block, each in enumerate(
            zip(tx_beams, rx_beams, overheads, strict=True), *unpack(stream, "block")
        ):
            if block >= self._block:  # a repeated grant brings no data twice
                self._block = block + 1
                yield partial(self._run, block, *each)

    def _run(self, block: int, tx_beam: int, rx_beam: int, overhead: float) -> Tagged | None:
        room, self._owed = divmod(self._owed + (1 - overhead) * self._per_block, 1)
        samples, tags = self.queue.take(int(room), LOOK_AHEAD)
        if len(samples) == LOOK_AHEAD:
            return None
        labels = {
            "block": block,
            "time_s": (block + overhead) * self._setup.block_s,
            "samples": len(samples) - LOOK_AHEAD,
            "sample_rate_hz": self._rate_hz,
            "tx_beam": tx_beam,
            "rx_beam": rx_beam,
            "tx_phase_rad": self._centres[0].phase_rad(tx_beam),
            "rx_phase_rad": self._centres[1].phase_rad(rx_beam),
            "payload_tags": write_tags(tags),
        }
        return Tagged(DATA, pack(labels), samples)


class Framer(gr.hier_block2):
    """A pilot source that also sends its input, at `sample_rate_hz`, in the time between the pilots."""

    def __init__(self, link: Link, sample_rate_hz: float, pilot_samples: int = PILOT_SAMPLES) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "Framer", stream, stream)
        self.source = PilotSource(pilot_samples)
        self.queue = add_payload(self.source, link.setup, sample_rate_hz)
        self.connect(self, self.queue)
        self.connect(self.source, self)
        self.message_port_register_hier_in("slots")
        self.msg_connect(self, "slots", self.source, "slots")


def add_payload(source: PilotSource, setup: Setup, sample_rate_hz: float) -> PayloadQueue:
    """Make `source` a framer, and return the block that takes the user's samples."""
    source.payload = data = DataRuns(setup, sample_rate_hz)
    return data.queue
