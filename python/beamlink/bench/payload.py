"""A payload through beamformer, channel and combiner, and the same job in GNU Radio's stock blocks."""

import math
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import analog, blocks, filter, gr

from beamlink.arrays import ULA
from beamlink.bench.streams import ANGLE_DEG, jobs, time_chain
from beamlink.bench.timing import Comparison, compare, timed
from beamlink.blocks import Beamformer, Combiner, SimulatedLink, V2IChannel, run_flowgraph
from beamlink.blocks.plumbing.codec import pack
from beamlink.blocks.plumbing.slots import DATA, TAG_KEYS
from beamlink.channels import Road, make_channel
from beamlink.channels.wideband import LOOK_AHEAD
from beamlink.protocol import Setup
from beamlink.scenarios.run import prepare_run
from beamlink.scenarios.scenario import Scenario

ELEMENTS, RATE_HZ, BLOCK_SAMPLES, BLOCKS = 64, 1e7, 10_000, 40
LINK_BLOCKS = 300  # enough for the first search not to count for much
PEER_TAPS = 32  # the length of our own filter when there is one path


def against_stock() -> Comparison:
    """The peer is lent our way of filtering once, between both beams, and need never change its taps."""
    return compare(partial(_sample_s, _ours), partial(_sample_s, _stock), rounds=3)


def block_s(rate_hz: float) -> float:
    """Wall time a block, for the default link while it carries a tone at this sample rate."""
    run = prepare_run(Scenario(blocks=LINK_BLOCKS))
    assert run.channel is not None
    graph, tone = SimulatedLink(run.link, run.channel, blocks=run.blocks), [1 + 0j] * BLOCK_SAMPLES
    graph.carry(
        blocks.vector_source_c(tone, True), blocks.null_sink(gr.sizeof_gr_complex), sample_rate_hz=rate_hz
    )
    return timed(partial(run_flowgraph, graph), run.blocks)()


def _ours() -> list[Any]:
    array = ULA(ELEMENTS)
    channel = make_channel(Setup(array, array), Road(start_m=10 / math.tan(math.radians(ANGLE_DEG))))
    return [Beamformer(array, scheduled=True), V2IChannel(channel), Combiner(array, scheduled=True)]


def _stock() -> list[Any]:
    spread, combine = (jobs(ELEMENTS)[f"{name}_{ELEMENTS}"][1] for name in ("beamformer", "combiner"))
    path = [filter.fir_filter_ccc(1, [1 / PEER_TAPS] * PEER_TAPS), blocks.rotator_cc(1e-3), _Noise()]
    return [*spread(), *combine(), *path, *spread(), *combine()]


class _Noise(gr.hier_block2):
    def __init__(self) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "noise", stream, stream)
        self.source, self.adder = analog.fastnoise_source_c(analog.GR_GAUSSIAN, 1), blocks.add_cc()
        self.connect(self, self.adder, self)
        self.connect(self.source, (self.adder, 1))


def _sample_s(make: Any) -> float:
    array, cos, length = ULA(ELEMENTS), math.cos(math.radians(ANGLE_DEG)), BLOCK_SAMPLES + LOOK_AHEAD
    labels = {"samples": BLOCK_SAMPLES, "sample_rate_hz": RATE_HZ, "tx_phase_rad": 0, "rx_phase_rad": 0}
    labels |= {"tx_beam": array.beam_towards(cos), "rx_beam": array.beam_towards(-cos)}
    tags = [
        gr.tag_utils.python_to_tag(
            (block * length, TAG_KEYS[DATA], pack(labels | {"time_s": block / 1e3}), pmt.PMT_F)
        )
        for block in range(BLOCKS)
    ]
    samples = np.exp(1j * np.arange(BLOCKS * length) ** 2.0).tolist()
    source = blocks.vector_source_c(samples, False, 1, tags if make is _ours else [])
    return time_chain([source, *make(), blocks.null_sink(gr.sizeof_gr_complex)]) / (BLOCKS * BLOCK_SAMPLES)
