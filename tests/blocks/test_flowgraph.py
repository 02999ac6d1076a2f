import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks

import beamlink
from beamlink.blocks import read_message
from beamlink.blocks.flowgraph import guarded_blocks, run_flowgraph
from beamlink.blocks.plumbing.messages import read_pilots
from beamlink.errors import RunFailed
from beamlink.search import SEARCHES
from beamlink.tracking import TRACKERS

METHODS = [(search, "ekf") for search in SEARCHES] + [(list(SEARCHES)[-1], tracker) for tracker in TRACKERS]


def run_and_listen(run, graph):
    graph.tap = blocks.message_debug()
    graph.msg_connect(graph.correlator, "pilots", graph.tap, "store")
    graph.run()
    messages = map(graph.tap.get_message, range(graph.tap.num_messages()))
    return [pilot for message in messages for pilot in read_pilots(message, run.link.setup)]


@pytest.mark.parametrize(("search", "tracker"), sorted(set(METHODS)))
@pytest.mark.parametrize(("delay", "loss"), [(0, 0), (2, 0.2)])
def test_flowgraph_and_follow_decide_alike_from_the_same_measurements(
    small_link, search, tracker, delay, loss
):
    run, graph, rows = small_link(
        f"search.method={search}",
        f"tracker.method={tracker}",
        f"feedback={{delay_blocks: {delay}, loss: {loss}}}",
    )
    pilots, tx, rx = iter(run_and_listen(run, graph)), run.link.setup.tx, run.link.setup.rx

    def replay(f, w, t):
        pilot = next(pilots)
        assert t == pilot.time_s
        np.testing.assert_array_equal(f, tx.weights(pilot.tx_beam))
        np.testing.assert_array_equal(w, rx.weights(pilot.rx_beam))
        return pilot.y

    timing = {"frame_blocks": 4, "feedback_delay_blocks": delay, "feedback_loss": loss}
    followed = beamlink.follow(replay, tx, rx, blocks=60, method=search, tracker=tracker, seed=1, **timing)
    for block, row in zip(followed, rows, strict=True):
        assert (block.state, block.pilots, block.feedback_bits) == (row.state, row.pilots, row.feedback_bits)
        np.testing.assert_array_equal(block.tx_weights, tx.weights(row.tx_beam))
        np.testing.assert_array_equal(block.rx_weights, rx.weights(row.rx_beam))
    assert next(pilots, None) is None


def test_samples_through_the_arrays_give_the_models_pilot_with_unit_noise(small_link):
    run, graph, _ = small_link("blocks=1500", "channel.rician_k_db=5")
    _, times, tx_beams, rx_beams, y, _ = zip(*run_and_listen(run, graph), strict=True)
    noise = np.array(y) - run.channel.sound(tx_beams, rx_beams, np.array(times))
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(1, abs=0.1)
    assert np.mean(np.abs(y) ** 2) > 20


@pytest.mark.parametrize(("samples", "chunks"), [(8, (1, 3, 13)), (20000, (777,))])
def test_the_result_does_not_depend_on_chunk_size(small_link, samples, chunks):
    def result(*chunk):
        _, graph, rows = small_link(f"pilot_samples={samples}", "blocks=9", "snr_db=40")
        graph.run(*chunk)
        assert len(rows) == 9
        return np.array([row[2:] for row in rows])

    for chunk in chunks:
        np.testing.assert_array_equal(result(chunk), result())


@pytest.mark.parametrize(
    "settings",
    [
        ["search.method=exhaustive"],
        ["timing=nr", "feedback.loss=0.2"],
        ["channel={phase_noise_deg: 5, frequency_offset_hz: 300, rician_k_db: 5}", "pilot_samples=1500"],
    ],
    ids=["long turns", "nr", "long pilots"],
)
def test_a_stock_block_sees_every_tag_and_message_and_changes_no_result(small_link, settings):
    (_, private, expected), (run, graph, rows) = small_link(*settings), small_link(*settings)
    graph.sink, graph.tap = blocks.vector_sink_c(), blocks.message_debug()
    graph.connect(graph.combiner, graph.sink)
    for block in guarded_blocks(graph):
        for port in block._is_urgent.keys() - {"schedule"}:  # that one would tell the block it has a radio
            graph.msg_connect(block, port, graph.tap, "store")
    private.run()
    graph.run()
    assert (private.source._in_bursts, graph.source._in_bursts) == (True, False)
    assert repr(rows) == repr(expected)
    tags = [read_message(tag.value) for tag in graph.sink.tags() if str(tag.key) == "slot"]
    told = [read_message(graph.tap.get_message(index)) for index in range(graph.tap.num_messages())]
    heard = {
        pilot for each in told if "y" in each for pilot in zip(each["times_s"], each["rx_beams"], strict=True)
    }
    assert {(tag["time_s"], tag["rx_beam"]) for tag in tags} == heard
    assert len(heard) >= run.blocks / 2


def test_a_block_that_is_added_during_a_run_gets_its_tags_and_messages(small_link):
    _, graph, _ = small_link("blocks=1e9")
    graph.sink, graph.tap = blocks.tag_debug(8, "", "slot"), blocks.message_debug()
    graph.sink.set_display(False)
    graph.start()
    while graph.tx_controller._turn < 20:
        time.sleep(0.001)
    graph.lock()
    graph.connect(graph.combiner, graph.sink)
    graph.msg_connect(graph.correlator, "pilots", graph.tap, "store")
    graph.unlock()
    while graph.tap.num_messages() < 20 or not graph.sink.num_tags():  # the test's time limit finds a stall
        time.sleep(0.001)
    graph.stop()
    graph.wait()
    assert "y" in read_message(graph.tap.get_message(0))
    assert not any(block.failure for block in guarded_blocks(graph))


def test_the_controller_can_run_the_tracker_itself(small_link):
    (_, wired, expected), (_, alone, rows) = small_link(), small_link()
    alone.msg_disconnect(alone.raf_controller, "track", alone.tracker, "track")
    alone.msg_disconnect(alone.tracker, "plan", alone.raf_controller, "plan")
    wired.run()
    alone.run()
    assert repr(rows) == repr(expected) != "[]"  # NaN is not equal to itself


def test_malformed_messages_on_every_port_change_nothing(small_link):
    (_, clean, expected), (_, graph, rows) = small_link(), small_link("feedback.loss=1e-9")
    junk = [
        pmt.PMT_NIL,
        pmt.intern("x"),
        pmt.cons(pmt.PMT_T, pmt.PMT_F),
        pmt.to_pmt({"turn": "x", "slots": 1.5}),
    ]
    expected_drops = {}
    for block in guarded_blocks(graph):
        expected_drops[block] = len(junk) * len(block.msg_handlers)
        for port in block.msg_handlers:
            for message in junk:
                block._post(port, message)
    clean.run()
    graph.run()
    assert repr(rows) == repr(expected) != "[]"  # NaN is not equal to itself
    assert {block: block.dropped for block in expected_drops} == expected_drops


@pytest.mark.parametrize(
    ("block", "part"),
    [
        ("source", "process"),
        ("beamformer", "apply"),
        ("channel", "process"),
        ("combiner", "apply"),
        ("correlator", "_take_burst"),
        ("raf_controller", "_take_turn"),
        ("tracker", "publish"),
        ("tx_controller", "publish"),
        ("scorer", "take"),
    ],
)
def test_an_exception_in_any_block_ends_an_endless_graph(small_link, block, part):
    _, graph, _ = small_link("blocks=1e9")
    setattr(getattr(graph, block), part, lambda *_: 1 / 0)
    with pytest.raises(RunFailed, match="ZeroDivisionError"):
        run_flowgraph(graph)
