"""The link beside stock blocks: it keeps its beam or says why not, and never hangs."""

import random
import runpy
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, filter, gr, zeromq

import beamlink
from beamlink.blocks import (
    Beamformer,
    Combiner,
    Recorder,
    V2IChannel,
    read_message,
    run_flowgraph,
)
from beamlink.blocks.plumbing.padding import Padding
from beamlink.blocks.scorer import Scorer
from beamlink.files.recording import read_recording

SIZE = gr.sizeof_gr_complex
LOW_PASS = filter.firdes.low_pass(1, 1, 0.25, 0.1)


def socket_pair(pass_tags):
    sink = zeromq.push_sink(SIZE, 1, "tcp://127.0.0.1:*", 20, pass_tags)
    return [sink, zeromq.pull_source(SIZE, 1, sink.last_endpoint(), 20, pass_tags)]


STOCK = {
    "channel model": lambda: [channels.channel_model(0.3, 1e-4)],
    "FFT filter": lambda: [filter.fft_filter_ccc(1, [1])],
    "long FFT filter": lambda: [filter.fft_filter_ccf(1, LOW_PASS)],
    "low-pass": lambda: [filter.fir_filter_ccf(1, LOW_PASS)],
    "delay": lambda: [blocks.delay(SIZE, 37)],
    "gain": lambda: [blocks.multiply_const_cc(0.1)],
    "ZeroMQ": lambda: socket_pair(True),
}


def put_before_correlator(graph, chain):
    graph.chain = chain
    graph.disconnect(graph.combiner, graph.correlator)
    graph.connect(graph.combiner, chain[0])
    graph.connect(chain[-1], graph.correlator)


def aligned(rows):
    return np.mean([row.loss_db <= 3 for row in rows])


@pytest.mark.parametrize(
    ("name", "timing"), [*((name, "ideal") for name in STOCK), ("long FFT filter", "nr")]
)
def test_a_stock_block_before_the_correlator_leaves_the_link_aligned(small_link, name, timing):
    _, graph, rows = small_link("blocks=300", "road.start_m=-10", f"timing={timing}")
    put_before_correlator(graph, STOCK[name]())
    graph.run()
    assert (len(rows), graph.raf_controller.failure) == (300, None)
    assert aligned(rows) >= 0.95


def test_a_gain_before_the_combiner_is_measured_too(small_link):
    _, graph, rows = small_link("blocks=200", "road.start_m=-10")
    graph.gain = blocks.multiply_const_vcc([0.05] * 8)
    graph.disconnect(graph.channel, graph.combiner)
    graph.connect(graph.channel, graph.gain, graph.combiner)
    graph.run()
    assert aligned(rows) >= 0.95


@pytest.mark.parametrize(
    ("chain", "cause"),
    [
        (lambda: socket_pair(False), "no slot tags"),
        (lambda: [blocks.null_sink(SIZE), socket_pair(True)[1]], "source is silent"),
        (lambda: [filter.fir_filter_ccf(1, [0] * 3000 + [1])], "may delay by up to"),
    ],
)
def test_a_stream_that_cannot_work_ends_the_flowgraph_with_its_cause(small_link, chain, cause):
    _, graph, _ = small_link()
    graph.raf_controller.timeout_s = 0.5
    put_before_correlator(graph, chain())
    graph.run()
    assert cause in str(graph.correlator.failure or graph.raf_controller.failure)


@pytest.mark.parametrize("timing", ["ideal", "nr"])
def test_a_lost_message_on_any_port_of_the_loop_changes_no_result(small_link, timing):
    (_, clean, expected), (_, graph, rows) = (
        small_link(f"timing={timing}", "feedback.loss=0.2") for _ in range(2)
    )
    losses = {"feedback": (0, 4), "pilots": (2,), "slots": (6,), "track": (3,), "plan": (5,), "out": (8,)}
    for block in graph.raf_controller, graph.tx_controller, graph.correlator, graph.tracker, graph.feedback:
        counts = {}

        def publish(port, message, onward=block.publish, counts=counts):
            counts[port] = counts.get(port, -1) + 1
            if counts[port] not in losses.get(port, ()):
                onward(port, message)

        block.publish = publish
    run_flowgraph(clean)
    run_flowgraph(graph)
    assert repr(rows) == repr(expected) != "[]"


@pytest.mark.parametrize("how", ["lock", "restart"])
def test_locking_or_restarting_at_any_moment_never_stalls(small_link, tmp_path, how):
    run, graph, _ = small_link("blocks=1e9", "road.speed_mps=0", "road.start_m=3")
    graph.traced = Scorer(run.link, trace=tmp_path / "trace.csv")
    graph.msg_connect(graph.raf_controller, "reports", graph.traced, "reports")
    graph.msg_connect(graph.tx_controller, "held", graph.traced, "held")
    graph.record(Recorder(run.link, tmp_path / "r"))
    rng = random.Random(1)
    graph.start()
    for _ in range(100):
        time.sleep(rng.uniform(0, 0.003))
        if how == "lock":
            graph.lock()
            graph.unlock()
        else:
            graph.stop()
            graph.wait()
            graph.start()
        turn = graph.tx_controller._turn
        while graph.tx_controller._turn < turn + 2:  # the test's time limit finds a stall
            assert graph.raf_controller.failure is None
            time.sleep(0.001)
    graph.stop()
    graph.wait()
    assert graph.scorer.totals.aligned_fraction > 0.95
    assert len((tmp_path / "trace.csv").read_text().splitlines()) == graph.traced.totals.blocks + 1 > 500
    assert len(read_recording(tmp_path / "r").data_beams) > 500


def test_vector_to_streams_and_back_drops_nothing(small_link):
    (_, clean, expected), (_, graph, rows) = small_link(), small_link()
    graph.split, graph.join = blocks.vector_to_streams(SIZE, 8), blocks.streams_to_vector(SIZE, 8)
    graph.disconnect(graph.channel, graph.combiner)
    graph.connect(graph.channel, graph.split)
    graph.connect(graph.join, graph.combiner)
    for element in range(8):
        graph.connect((graph.split, element), (graph.join, element))
    clean.run()
    graph.run()
    assert (repr(rows), graph.combiner.dropped) == (repr(expected), 0)


def test_an_array_can_have_a_stream_for_each_element():
    array, graph, sink = beamlink.ULA(4), gr.top_block(), blocks.vector_sink_c()
    spread, combine = Beamformer(array, 60, streams=True), Combiner(array, 60, streams=True)
    second = blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c([1, 1j]), spread)
    for element in range(4):
        graph.connect((spread, element), (combine, element))
    graph.connect((spread, 1), second)
    graph.connect(combine, sink)
    graph.run()
    np.testing.assert_allclose([*sink.data(), *second.data()], [1, 1j, -0.5j, 0.5], atol=1e-6)


def test_beam_gives_each_change_and_steers_a_second_chain_on_the_links_clock(small_link):
    run, graph, rows = small_link("blocks=600", "road.start_m=-10")
    setup, taps = run.link.setup, {"tx": blocks.message_debug(), "rx": blocks.message_debug()}
    own = Beamformer(setup.tx), V2IChannel(run.channel), Combiner(setup.rx)
    for end, controller in (("tx", graph.tx_controller), ("rx", graph.raf_controller)):
        graph.msg_connect(controller, "beam", taps[end], "store")
    graph.msg_connect(graph.raf_controller, "reports", taps["rx"], "store")
    graph.run()
    reports = [taps["rx"].get_message(index) for index in range(taps["rx"].num_messages())]
    assert sum(len(read_message(each).get("blocks", ())) for each in reports) == 600
    for (end, tap), block in zip(taps.items(), own[::2], strict=True):
        told = [tap.get_message(index) for index in range(tap.num_messages())]
        told = [each for each in told if "beam" in read_message(each)]
        beams = [getattr(row, f"{end}_beam") for row in rows]
        changes = [
            (row.time_s, beam)
            for row, beam, before in zip(rows, beams, [None, *beams], strict=False)
            if beam != before
        ]
        assert [(each["time_s"], each["beam"]) for each in map(pmt.to_python, told)] == changes
        block.on_steer(told[-1])
    second, sink = gr.top_block(), blocks.vector_sink_c()
    second.connect(blocks.vector_source_c([1] * 500), *own, sink)
    second.run()
    assert 10 * np.log10(np.mean(np.abs(sink.data()) ** 2)) == pytest.approx(rows[-1].snr_db, abs=0.5)


def test_the_controller_runs_on_a_users_own_measurements(root):
    angles = runpy.run_path(root / "examples/own_measurements.py")["run"](source_deg=65)
    assert angles[-1] == pytest.approx(65, abs=1.5)


def test_a_busy_host_does_not_make_the_padding_run_away():
    padding = Padding()
    for _ in range(50):
        for _ in range(30):
            padding.answered(measure_again=False)
        padding.unanswered(1)
    assert padding.samples == 0
    for attempt in range(1, 50):
        padding.unanswered(attempt)
    assert 4096 <= padding.samples <= 2**14
    for _ in range(1000):
        padding.answered(measure_again=False)
    assert padding.samples == 0
