"""The default link, and a loop of the same shape whose nine blocks have our base class and do nothing."""

import time
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from beamlink.bench.timing import timed
from beamlink.blocks.flowgraph import SimulatedLink, run_flowgraph
from beamlink.blocks.plumbing.gateway import LeanBlock
from beamlink.scenarios.run import prepare_run
from beamlink.scenarios.scenario import Scenario

IN, OUT, SIDE = map(pmt.intern, ("in", "out", "side"))


def _link(scenario: Scenario) -> tuple[SimulatedLink, int]:
    run = prepare_run(scenario)
    assert run.channel is not None
    graph = SimulatedLink(run.link, run.channel, blocks=run.blocks, pilot_samples=scenario.pilot_samples)
    return graph, run.blocks


def time_link(scenario: Scenario) -> float:
    """Wall time a block, with the flowgraph's start, the first search and the scoring."""
    graph, blocks = _link(scenario)
    return timed(partial(run_flowgraph, graph), blocks)()


def link_latencies_s(scenario: Scenario) -> dict[str, list[float]]:
    """From the correlator's measurements to the vehicle's next beam command, by the link's state."""
    graph, _ = _link(scenario)
    events: list[tuple[str, float]] = []
    for block in graph.correlator, graph.raf_controller:

        def publish(port: str, message: Any, onward: Any = block.publish) -> None:
            events.append((port, time.perf_counter()))
            onward(port, message)

        block.publish = publish  # type: ignore[method-assign]
    run_flowgraph(graph)
    latencies_s: dict[str, list[float]] = {"tracking": [], "search": []}
    measured_s, state = None, "search"
    for port, now_s in events:
        if port == "pilots":
            measured_s, state = now_s, "search"
        elif port == "track":
            state = "tracking"
        elif port == "beams" and measured_s:
            latencies_s[state].append(now_s - measured_s)
    return latencies_s


class _Idle(LeanBlock):
    """Passes on a message or samples, or turns a message into `items` samples, or samples into one."""

    def __init__(self, inputs: int = 0, outputs: int = 0, items: int = 0) -> None:
        super().__init__("idle", [np.complex64] * inputs, [np.complex64] * outputs)
        self._items, self._owed, self._streams = items, 0, inputs + outputs
        self.message_port_register_in(IN)
        self.set_msg_handler(IN, self.on_message)
        self.message_port_register_out(OUT)

    def on_message(self, message: Any) -> None:
        if self._streams:
            self._owed += self._items
        else:
            self.gateway.message_port_pub(OUT, message)

    def general_work(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        if not input_items:
            count, self._owed = self._owed, 0
            return count
        self.gateway.consume(0, len(input_items[0]))
        if output_items:
            return len(input_items[0])
        self.gateway.message_port_pub(OUT, pmt.PMT_T)
        return 0


class _IdleController(_Idle):
    """Consults the tracker and then starts the next turn, as the vehicle does."""

    def __init__(self) -> None:
        super().__init__()
        self.heard = 0
        self.message_port_register_out(SIDE)

    def on_message(self, message: Any) -> None:
        self.heard += 1
        self.gateway.message_port_pub(OUT if self.heard % 2 else SIDE, message)


def time_empty_loop(scenario: Scenario, seconds: float) -> float:
    """Wall time a block, where a round trip serves as many blocks as the link's does while it tracks."""
    frame = scenario.tracker.frame_blocks
    chain = [_Idle(0, 1, frame * scenario.pilot_samples), *(_Idle(1, 1) for _ in range(3)), _Idle(1, 0)]
    graph, vehicle, tracker, base_station, scorer = (
        gr.top_block(),
        _IdleController(),
        _Idle(),
        _Idle(),
        _Idle(),
    )
    graph.connect(*chain)
    for source, target in [
        (vehicle, base_station),
        (base_station, chain[0]),
        (chain[-1], vehicle),
        (tracker, vehicle),
        (vehicle, scorer),
    ]:
        graph.msg_connect(source, OUT, target, IN)
    graph.msg_connect(vehicle, SIDE, tracker, IN)
    graph.start()
    started = time.perf_counter()
    vehicle.gateway._post(IN, pmt.PMT_T)
    time.sleep(seconds)
    block_s = (time.perf_counter() - started) / max(1, frame * (vehicle.heard // 2))
    graph.stop()
    graph.wait()
    return block_s
