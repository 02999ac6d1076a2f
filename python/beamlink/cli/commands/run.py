"""`beamlink run`: the link, as a GNU Radio flowgraph."""

import argparse
import json
import threading
import time
from contextlib import ExitStack
from typing import Any

from beamlink.cli import radio_run
from beamlink.cli.gnuradio_setup import require_gnuradio
from beamlink.cli.interruption import interruption
from beamlink.cli.packet_run import PacketRun
from beamlink.cli.progress import ProgressLine
from beamlink.cli.run_outputs import RunOutputs
from beamlink.cli.scenario_arguments import add_channel, add_scenario, overrides_of
from beamlink.cli.summary import describe, print_notes, print_summary, summarise
from beamlink.errors import RunFailed
from beamlink.files.recording import Recording, read_recording
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.replay import prepare_replay
from beamlink.scenarios.run import Run, prepare_run


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "run",
        help="run the link",
        description="Run the link as a GNU Radio flowgraph. With no arguments a car passes a base station.",
    )
    add_scenario(parser, required=False)
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    parser.add_argument("--trace", metavar="OUT.csv", help="write a row for each block")
    parser.add_argument("--plot", metavar="OUT.png", help="plot angles, loss and searches (png, pdf or svg)")
    source = add_channel(parser)
    source.add_argument("--replay", metavar="FILE", help="take the samples and the settings from a recording")
    parser.add_argument("--record", metavar="FILE", help="write the received samples as SigMF")
    parser.add_argument("--emulate", action="store_true", help="run the scenario's radios against emulators")
    parser.add_argument(
        "--role", choices=radio_run.ROLES, help="run only this end; the other has its own host"
    )
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    with ProgressLine("Building the channel" if arguments.replay is None else "Reading the recording"):
        recording = None if arguments.replay is None else read_recording(arguments.replay)
        run = _prepare(arguments, recording)
    title = f"a replay of {arguments.replay}" if recording else describe(run.scenario)
    title += ", emulated" * arguments.emulate
    radio_run.check_flags(arguments, run.scenario)
    if arguments.role == "base-station":
        return radio_run.serve_base_station(run, as_json=arguments.json)
    with ExitStack() as stack:
        outputs = RunOutputs(arguments, run, title, stack)
        on_radio = run.scenario.radio is not None
        with ProgressLine(radio_run.PREPARING if on_radio else "Building the flowgraph"):
            require_gnuradio()
            graph = radio_run.build_graph(arguments, run, stack) if on_radio else _graph(run, recording)
        outputs.attach(graph)
        settings = None if recording else run.scenario.packets
        packets = settings and PacketRun(graph, settings, run.scenario.seed, arguments.role)
        print_notes(run.all_notes)
        with interruption() as interrupted:
            figures = _run(graph, run, interrupted)
            if packets:
                figures |= packets.figures(figures["blocks"] * run.link.setup.block_s)
            if on_radio:
                figures |= radio_run.figures(graph, run, emulated=arguments.emulate)
            with ProgressLine("Writing the files"):
                outputs.finish(complete=not figures["interrupted"])
    if arguments.json:
        print(json.dumps(figures))
    else:
        print_summary(run, title, figures)
    if figures["interrupted"]:
        raise KeyboardInterrupt
    return 0


def _prepare(arguments: argparse.Namespace, recording: Recording | None) -> Run:
    overrides = overrides_of(arguments)
    if recording:
        return prepare_replay(recording, arguments.scenario, overrides)
    return prepare_run(load_scenario(arguments.scenario, overrides))


def _graph(run: Run, recording: Recording | None) -> Any:
    from beamlink.blocks import ReplayedLink, SimulatedLink

    link, scenario, channel, blocks = run.link, run.scenario, run.channel, run.blocks
    if recording:
        return ReplayedLink(
            link, recording, channel=channel, blocks=blocks, feedback_loss=scenario.feedback.loss
        )
    assert channel is not None
    samples = scenario.pilot_samples
    return SimulatedLink(
        link,
        channel,
        blocks=blocks,
        pilot_samples=samples,
        feedback_loss=scenario.feedback.loss,
        feedback_blocked=run.feedback_blocked(),
    )


def _run(graph: Any, run: Run, interrupted: threading.Event) -> dict[str, Any]:
    from beamlink.blocks.flowgraph import guarded_blocks, run_flowgraph

    totals = graph.scorer.totals
    with ProgressLine("Blocks") as progress:

        def keep_going() -> bool:
            progress.count(totals.blocks, run.blocks)
            return not (interrupted.is_set() or (run.scenario.radio and graph.receiver.ended))

        started = time.perf_counter()
        run_flowgraph(graph, keep_going)
        wall_s = time.perf_counter() - started
        progress.count(totals.blocks, run.blocks)
    if totals.blocks != run.blocks and not interrupted.is_set():
        raise RunFailed(f"the flowgraph ended after {totals.blocks} of {run.blocks} blocks")
    return summarise(run, totals, wall_s, sum(block.dropped for block in guarded_blocks(graph)))
