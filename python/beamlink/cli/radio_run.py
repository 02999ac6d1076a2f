"""What `beamlink run` adds for a scenario with radios."""

import argparse
import json
import math
import sys
from contextlib import ExitStack
from typing import Any

from beamlink.cli.gnuradio_setup import require_gnuradio
from beamlink.cli.interruption import interruption
from beamlink.cli.packet_run import PacketRun
from beamlink.cli.progress import ProgressLine
from beamlink.errors import BadInput
from beamlink.radios import Radio
from beamlink.radios.interfaces import Fault
from beamlink.radios.settings import FLOWGRAPH
from beamlink.radios.testbed import Testbed
from beamlink.scenarios.run import Run
from beamlink.scenarios.scenario import Scenario

ROLES = ("vehicle", "base-station")
PREPARING = "Preparing the radios (the USRP emulator is compiled on its first use)"


def radio_of(scenario: Scenario) -> Radio:
    if scenario.radio is None:
        raise BadInput("this needs a scenario with a radio section, such as the built-in 'phaser'")
    return scenario.radio


def check_flags(arguments: argparse.Namespace, scenario: Scenario) -> None:
    if arguments.emulate or arguments.role:
        radio_of(scenario)
    if arguments.emulate and arguments.role:
        raise BadInput(
            "two hosts share one emulator: start it with 'beamlink emulate', and leave out --emulate"
        )
    if arguments.role == "base-station" and (arguments.trace or arguments.plot or arguments.record):
        raise BadInput("the base station has no trace; give --trace, --plot and --record to the vehicle")


def open_testbed(run: Run, stack: ExitStack, *, emulate: bool = False) -> Testbed:
    scenario, channel = run.scenario, run.channel if emulate else None
    testbed = Testbed(run.link, radio_of(scenario), scenario.carrier_hz, emulate=channel)
    stack.callback(testbed.close)
    return testbed


def build_graph(arguments: argparse.Namespace, run: Run, stack: ExitStack) -> Any:
    from beamlink.blocks.radio import RadioLink, VehicleLink

    testbed = open_testbed(run, stack, emulate=arguments.emulate)
    ends = [testbed.radio.rx] + [testbed.radio.tx] * (not arguments.role)
    if any(end and (end.device == "streams" or end.samples == FLOWGRAPH) for end in ends):
        raise BadInput(
            "these samples come from a flowgraph of your own; build it in Companion, or name a block"
        )
    graph = VehicleLink if arguments.role else RadioLink
    return graph(testbed, blocks=run.blocks, feedback_loss=run.scenario.feedback.loss)


def figures(graph: Any, run: Run, *, emulated: bool) -> dict[str, Any]:
    listener = graph.receiver.listener  # None if the run was stopped before the radio opened
    noise_power = listener and listener.estimator.noise_power
    if noise_power and not listener.estimator.detections:
        print("beamlink: no signal was heard; check the source, its frequency and the gain", file=sys.stderr)
    late = listener and listener.health.discarded[Fault.LATE] / max(1, listener.health.slots)
    ran_s, link_s = graph.receiver.ran_s, graph.scorer.totals.blocks * run.link.setup.block_s
    return {
        **({"realtime_factor": link_s / ran_s} if ran_s else {}),
        "late_fraction": late,
        "measured_pilots": listener.health.slots - listener.health.discarded.total() if listener else 0,
        "first_beam_s": getattr(listener, "first_beam_s", None),
        "emulated": emulated,
        "discarded_slots": {
            fault.value: listener.health.discarded[fault] if listener else 0 for fault in Fault
        },
        "lost_turns": graph.receiver.lost_turns,
        "frequency_offset_hz": listener and listener.estimator.frequency_offset_hz,
        "noise_dbfs": 10 * math.log10(noise_power) if noise_power else None,
    }


def serve_base_station(run: Run, *, as_json: bool) -> int:
    """Run the base station alone. Ctrl-C is its normal end, and gives the exit status 0."""
    require_gnuradio()
    from beamlink.blocks.flowgraph import run_flowgraph
    from beamlink.blocks.radio import BaseStationLink

    radio = radio_of(run.scenario)
    with ExitStack() as stack, interruption() as interrupted:
        with ProgressLine(PREPARING):
            graph = BaseStationLink(open_testbed(run, stack))
        packets = run.scenario.packets and PacketRun(
            graph, run.scenario.packets, run.scenario.seed, "base-station"
        )
        place = f"{radio.host}, ports {radio.port} and {radio.port + 1}"
        print(f"beamlink: the base station listens on {place}; Ctrl-C ends it", file=sys.stderr, flush=True)
        run_flowgraph(graph, lambda: not interrupted.is_set())
    sent = {"packets_sent": packets.sent} if packets else {}
    slots, late = graph.transmitter.slots, graph.transmitter.late_slots
    print(
        json.dumps({"pilots": slots, "late_slots": late} | sent)
        if as_json
        else f"{slots:,} pilots, {late:,} late"
    )
    return 0
