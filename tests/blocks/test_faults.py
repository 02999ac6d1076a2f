"""What is known to break loops of Python blocks, and damaged samples and messages."""

import gc
import random
import threading
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

from beamlink import ULA, Link, Setup
from beamlink.blocks import (
    BaseStation,
    Combiner,
    PilotSource,
    TxController,
    V2IChannel,
    Vehicle,
    run_flowgraph,
)
from beamlink.blocks.flowgraph import guarded_blocks
from beamlink.blocks.plumbing.codec import pack, unpack
from beamlink.blocks.plumbing.keys import KEYS
from beamlink.blocks.plumbing.messages import write_request
from beamlink.blocks.plumbing.slots import MAX_BACKLOG
from beamlink.errors import RunFailed
from beamlink.link.messages import Request


def grant(turn, slots):
    zeros = [0] * len(slots)
    return pack({"turn": turn, "slots": slots, "blocks": zeros, "times_s": zeros, "acks": zeros})


def test_the_source_sends_only_the_slots_that_it_is_granted():
    graph, source, sink = gr.top_block(), PilotSource(8), blocks.vector_sink_c()
    graph.connect(source, sink)
    graph.start()
    source._post(pmt.intern("slots"), grant(0, [3, 4]))
    while len(sink.data()) < 16:
        time.sleep(0.01)
    time.sleep(0.05)
    graph.stop()
    graph.wait()
    assert len(sink.data()) == 16


def test_a_round_trip_carries_a_whole_decision_or_frame(small_link):
    _, graph, rows = small_link("blocks=200", "search.method=exhaustive")
    graph.run()
    assert graph.tx_controller._turn < 60 < 300 < sum(row.pilots for row in rows)


@pytest.mark.parametrize("count", [1, 2, 31, 129])
def test_a_finite_run_ends_with_exactly_its_number_of_results(small_link, count):
    _, graph, rows = small_link(f"blocks={count}")
    graph.run()
    assert [round(row.time_s * 1000) for row in rows] == list(range(count))


def test_builders_hold_their_blocks_and_a_failure_inside_one_is_raised(small_link):
    run, _, _ = small_link()
    graph = gr.top_block()
    graph.base_station, graph.air, graph.vehicle = (
        BaseStation(run.link),
        V2IChannel(run.channel),
        Vehicle(run.link),
    )
    graph.connect(graph.base_station, graph.air, graph.vehicle)
    graph.msg_connect(graph.vehicle, "feedback", graph.base_station, "feedback")

    def collect_then_break():
        gc.collect()
        if graph.base_station.controller._turn > 50:
            graph.vehicle.combiner.apply = lambda *_: 1 / 0
        return True

    gc.collect()
    with pytest.raises(RunFailed, match="ULA Combiner failed: ZeroDivisionError"):
        run_flowgraph(graph, collect_then_break)


def test_a_handler_that_is_not_a_method_is_refused_at_once():
    with pytest.raises(TypeError, match="must be a method"):
        PilotSource().add_input("other", lambda message: None)


def test_backlogs_are_bounded_and_what_is_refused_is_counted():
    source, combiner, size = PilotSource(), Combiner(ULA(4), scheduled=True), MAX_BACKLOG // 2 + 1
    for turn in range(4):
        slots = range(turn * size, (turn + 1) * size)
        source.on_slots(grant(turn, slots))
        combiner.on_steer(pack({"slots": slots, "beams": [0] * size}))
    assert (len(source.waiting), source.dropped) == (2 * size, 2)
    assert len(combiner._schedule) <= MAX_BACKLOG + 2


def test_setters_do_not_deadlock_a_running_graph(small_link):
    run, graph, rows = small_link("blocks=400", "feedback.loss=0.01")
    ended, calls = threading.Event(), []

    def turn_the_knobs():
        while not ended.is_set():
            graph.beamformer.set_angle_deg(60)
            graph.combiner.set_beam(1)
            graph.correlator.set_noise_power(1)
            graph.feedback.set_loss(0.02)
            graph.raf_controller.set_pace(50)
            run.channel.set_snr_db(25 + len(calls) % 2)
            run.channel.set_speed_mps(25)
            calls.append(time.sleep(0.001))

    knobs = threading.Thread(target=turn_the_knobs)
    knobs.start()
    run_flowgraph(graph)
    ended.set()
    knobs.join()
    assert len(calls) > 1
    assert np.mean([row.loss_db <= 3 for row in rows]) > 0.9


DAMAGE = {
    "NaN": lambda samples: samples * np.nan,
    "infinite": lambda samples: np.full_like(samples, np.inf),
    "huge": lambda samples: samples * 1e7,
    "zero": lambda samples: samples * 0,
    "clipped": lambda samples: np.clip(samples.view(np.float32), -0.01, 0.01).view(np.complex64),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("from_s", [0, 0.1], ids=["in the search", "in tracking"])
def test_the_link_recovers_from_damaged_samples(small_link, damage, from_s):
    _, graph, rows = small_link("blocks=400", "road.start_m=-10", "slot_s=2e-5")
    process = graph.channel.process

    def damaged(input_items, output_items):
        count = process(input_items, output_items)
        if from_s <= graph.channel._time_s < from_s + 0.03:
            output_items[0][:count] = DAMAGE[damage](output_items[0][:count])
        return count

    graph.channel.process = damaged
    run_flowgraph(graph)
    assert max(row.loss_db for row in rows[-100:]) <= 3
    assert (graph.correlator.damaged > 0) == (damage in ("NaN", "infinite"))


def random_message(rng):
    """Any keys. Their values are of the right types, or else of any."""
    numbers = [rng.randrange(10**6, 10**9) for _ in range(rng.randrange(4))]
    values = [rng.randrange(10**6, 10**9), rng.random(), True, "x", numbers, [0.5] * len(numbers), [1j], None]
    names = [key for key in KEYS if KEYS[key].description != "a dictionary"]
    keys = rng.sample(names, rng.choice([1, 5, len(names)]))
    if rng.random() < 0.5:
        return pmt.to_pmt({key: rng.choice(values) for key in keys})
    fitting = {
        "a whole": values[0],
        "a finite": 0.5,
        "true": False,
        "a vector of 0": "01",
        "a vector of s": ["x"],
        "a vector of b": ["x"],
    }
    return pack(
        {
            key: next((v for start, v in fitting.items() if KEYS[key].description.startswith(start)), numbers)
            for key in keys
        }
    )


@pytest.mark.parametrize("noise", ["duplicated", "reordered", "random"])
def test_stray_messages_on_every_port_do_not_stop_the_link(small_link, noise):
    _, graph, rows = small_link("blocks=300", "road.start_m=-10", "feedback.loss=1e-9")
    for seed, block in enumerate(guarded_blocks(graph)):
        rng, sent = random.Random(seed), {}

        def publish(port, message, onward=block.publish, rng=rng, sent=sent):
            sent.setdefault(port, []).append(message)
            if noise == "reordered" and sent[port][:-1]:
                onward(port, rng.choice(sent[port][:-1]))
            elif noise == "random":
                onward(port, random_message(rng))
            onward(port, message)
            if noise == "duplicated":
                onward(port, message)

        block.publish = publish
    run_flowgraph(graph)
    assert len(rows) == 300
    assert np.mean([row.loss_db <= 3 for row in rows]) > 0.95
    assert all(
        block.dropped for block in (graph.source, graph.tx_controller, graph.raf_controller, graph.scorer)
    )


@pytest.mark.parametrize("numbered", [True, False])
def test_a_remote_base_station_ignores_a_repeat_and_serves_a_new_vehicle(numbered):
    controller, granted = TxController(Link(Setup(ULA(8), ULA(8)), "exhaustive"), remote=True), []
    controller.publish = lambda port, message: port == "beams" and granted.extend(unpack(message, "beams")[0])
    for session, turn in [(1, 0), (1, 0), (1, 1), (1, 2), (1, 2), (1, 1), (1, 4), (2, 0), (2, 1)]:
        request = write_request(Request(turn, "", 0, [turn], 0, 0))
        controller.on_feedback(pack({"session": session}, request) if numbered else request)
    assert (granted, controller.dropped) == ([0, 1, 2, 3, 0, 1], 3)
