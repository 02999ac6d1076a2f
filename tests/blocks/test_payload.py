"""The user's samples over the beam."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, zeromq

from beamlink import BadInput
from beamlink.blocks import BaseStation, V2IChannel, Vehicle, run_flowgraph

RATE_HZ = 1e5
NEAR = "road.start_m=-5", "snr_db=40"


def qpsk(count):
    return np.exp(0.5j * np.pi * np.random.default_rng(1).integers(4, size=count))


def carry(graph, samples, repeat=False, tags=(), sink=None, chunk=()):
    sink = sink or blocks.vector_sink_c()
    graph.carry(blocks.vector_source_c(list(samples), repeat, 1, tags), sink, sample_rate_hz=RATE_HZ)
    graph.run(*chunk) if chunk else run_flowgraph(graph)
    return sink


@pytest.mark.parametrize(("timing", "count"), [("ideal", 60), ("nr", 60), ("11ay", 60), ("usrp", 500)])
def test_each_sample_arrives_once_in_order_with_its_tags(small_link, timing, count):
    _, graph, rows = small_link(*NEAR, f"timing={timing}", f"blocks={count}", "road.speed_mps=3")
    sent = qpsk(70 * count if timing != "usrp" else 30 * count)
    places = [0, 99, 100, 101, 2345, len(sent) - 1]
    tags = [
        gr.tag_utils.python_to_tag((place, pmt.intern("slot"), pmt.from_long(place), pmt.PMT_T))
        for place in places
    ]
    sink = carry(graph, sent, tags=tags)
    turned = np.array(sink.data())[-1000:] / sent[-1000:]
    assert (len(sink.data()), len(rows)) == (len(sent), count)  # the link goes on after the source has ended
    assert np.abs(np.angle(turned[1:] / turned[:-1])).max() < 0.3
    assert [(tag.offset, pmt.to_long(tag.value)) for tag in sink.tags()] == [
        (place, place) for place in places
    ]


def test_a_carrier_keeps_its_phase_and_has_each_blocks_snr(small_link):
    arrays = "tx.elements=64", "rx.elements=64"
    _, graph, rows = small_link(*NEAR, *arrays, "timing=nr", "blocks=200", "road.speed_noise_mps=0")
    received = np.array(carry(graph, [1], repeat=True).data())
    ends = np.floor(np.cumsum([(1 - row.overhead) * RATE_HZ * 1e-3 for row in rows]) + 1e-6).astype(int)
    assert abs(len(received) - ends[-1]) <= 1
    levels_db = [10 * np.log10(np.mean(np.abs(part) ** 2)) for part in np.split(received, ends[:-1])[60:]]
    np.testing.assert_allclose(levels_db, [row.snr_db for row in rows[60:]], atol=0.3)
    assert len({row.tx_beam for row in rows[60:]}) > 30
    steps = np.angle(received[1:] / received[:-1])[ends[60] :]
    doppler_hz = 25 * 3.5 / np.hypot(3.5, 10) * 28e9 / 3e8
    assert np.mean(steps[:200]) * RATE_HZ / (2 * np.pi) == pytest.approx(doppler_hz, rel=0.03)
    assert np.abs(np.diff(steps)).max() < 0.05


def test_the_result_depends_neither_on_buffers_nor_on_a_slow_sink_or_bad_samples(small_link):
    class Slow(gr.sync_block):
        def __init__(self):
            gr.sync_block.__init__(self, "slow", [np.complex64], None)
            self.parts = []

        def work(self, input_items, output_items):
            time.sleep(0.15 * (len(self.parts) < 4))
            self.parts.append(input_items[0][:500].copy())
            return len(self.parts[-1])

    (_, first, expected), (_, second, rows), (_, third, spoilt) = (
        small_link(*NEAR, "blocks=300") for _ in range(3)
    )
    received = carry(first, qpsk(999), repeat=True).data()
    slow = carry(second, qpsk(999), repeat=True, sink=Slow(), chunk=(77,))
    np.testing.assert_array_equal(np.concatenate(slow.parts), np.complex64(received))
    assert np.isfinite(carry(third, [1, np.nan, np.inf], repeat=True).data()).all()
    assert repr(rows) == repr(expected) == repr(spoilt)


def test_pilots_go_on_while_the_source_is_idle(small_link):
    _, graph, rows = small_link()
    unused = zeromq.push_sink(gr.sizeof_gr_complex, 1, "tcp://127.0.0.1:*")
    sink = blocks.vector_sink_c()
    graph.carry(
        zeromq.pull_source(gr.sizeof_gr_complex, 1, unused.last_endpoint(), 20), sink, sample_rate_hz=1e6
    )
    graph.run()
    assert (len(rows), len(sink.data())) == (60, 0)


def test_the_hierarchical_blocks_carry_the_same_samples(small_link):
    run, whole, _ = small_link(*NEAR)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.parts = (
        BaseStation(run.link, sample_rate_hz=RATE_HZ),
        V2IChannel(run.channel),
        Vehicle(run.link, 60, payload=True),
    )
    graph.connect(blocks.vector_source_c(list(qpsk(999)), True), *graph.parts, blocks.null_sink(8))
    graph.connect((graph.parts[2], 1), sink)
    graph.msg_connect(graph.parts[2], "feedback", graph.parts[0], "feedback")
    graph.run()
    assert sink.data() == carry(whole, qpsk(999), repeat=True).data() != []


@pytest.mark.parametrize(
    ("source", "rate_hz", "cause"),
    [
        (lambda: blocks.null_source(8), 0, "sample_rate_hz"),
        (lambda: blocks.null_source(8), float("nan"), "sample_rate_hz"),
        (lambda: blocks.null_source(8), 10, "must have from 1"),
        (lambda: blocks.null_source(4), 1e6, "items of 4 bytes"),
        (lambda: blocks.null_sink(8), 1e6, "no stream"),
        (lambda: [1, 2], 1e6, "must be a GNU Radio block"),
    ],
)
def test_a_wrong_source_or_rate_is_refused(small_link, source, rate_hz, cause):
    with pytest.raises(BadInput, match=cause):
        small_link()[1].carry(source(), blocks.null_sink(8), sample_rate_hz=rate_hz)
