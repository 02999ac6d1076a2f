"""`beamlink run`: the link, as a GNU Radio flowgraph."""

import argparse
import json
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from beamlink.cli.gnuradio_setup import require_gnuradio
from beamlink.cli.run_outputs import RunOutputs
from beamlink.cli.summary import describe, print_summary, summarise
from beamlink.errors import RunFailed
from beamlink.files.recording import Recording, read_recording
from beamlink.link.assembly import Assembly, assemble
from beamlink.link.replay import assemble_replay
from beamlink.link.scenario import load_scenario

FILE_FLAGS = {"rays": "rays.file", "drive": "drive.file", "sweeps": "sweeps.file", "patterns": "rx.patterns"}


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "run",
        help="run the link",
        description="Run the link as a GNU Radio flowgraph. With no arguments a car passes a base station.",
    )
    parser.add_argument("scenario", nargs="?", metavar="SCENARIO.yml", help="a scenario file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one setting, as in snr_db=20, tx.elements=16 or search.method=raf",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="the same seed gives the same result")
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    parser.add_argument("--trace", metavar="OUT.csv", help="write a row for each block")
    parser.add_argument("--plot", metavar="OUT.png", help="plot angles, loss and searches (png, pdf or svg)")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--rays", metavar="FILE", help="take the channel from ray-traced paths")
    source.add_argument("--drive", metavar="FILE", help="take the car's route from CSV, GPX or SUMO's FCD")
    source.add_argument("--sweeps", metavar="FILE", help="take each beam's power from measured sweeps")
    source.add_argument("--replay", metavar="FILE", help="take the samples and the settings from a recording")
    parser.add_argument("--patterns", metavar="FILE", help="the receiver is this table of measured beams")
    parser.add_argument("--record", metavar="FILE", help="write the received samples as SigMF")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    recording = None if arguments.replay is None else read_recording(arguments.replay)
    assembly = _assemble(arguments, recording)
    title = f"a replay of {arguments.replay}" if recording else describe(assembly.scenario)
    with ExitStack() as stack:
        outputs = RunOutputs(arguments, assembly, title, stack)
        require_gnuradio()
        graph = _graph(assembly, recording)
        outputs.attach(graph)
        for note in assembly.channel.notes if assembly.channel else ():
            print(f"beamlink: {note}", file=sys.stderr)
        with _interruption() as interrupted:
            figures = _run(graph, assembly, interrupted)
            outputs.finish(complete=not figures["interrupted"])
    if arguments.json:
        print(json.dumps(figures))
    else:
        print_summary(assembly, title, figures)
    if figures["interrupted"]:
        raise KeyboardInterrupt
    return 0


def _assemble(arguments: argparse.Namespace, recording: Recording | None) -> Assembly:
    overrides = list(arguments.set)
    if arguments.seed is not None:
        overrides.append(f"seed={arguments.seed}")
    for flag, key in FILE_FLAGS.items():
        if (path := getattr(arguments, flag)) is not None:
            overrides.append(f"{key}={json.dumps(path, ensure_ascii=False)}")
    if recording:
        return assemble_replay(recording, arguments.scenario, overrides)
    return assemble(load_scenario(arguments.scenario, overrides))


def _graph(assembly: Assembly, recording: Recording | None) -> Any:
    from beamlink.blocks import ReplayedLink, SimulatedLink

    link, scenario, channel, blocks = assembly.link, assembly.scenario, assembly.channel, assembly.blocks
    if recording:
        return ReplayedLink(
            link, recording, channel=channel, blocks=blocks, feedback_loss=scenario.feedback.loss
        )
    assert channel is not None
    samples = scenario.pilot_samples
    return SimulatedLink(
        link, channel, blocks=blocks, pilot_samples=samples, feedback_loss=scenario.feedback.loss
    )


@contextmanager
def _interruption() -> Iterator[threading.Event]:
    """Turn Ctrl-C and SIGTERM into a flag, so that the output files are finished."""
    interrupted = threading.Event()
    stops = (signal.SIGINT, signal.SIGTERM)
    before = {number: signal.signal(number, lambda *_: interrupted.set()) for number in stops}
    try:
        yield interrupted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _run(graph: Any, assembly: Assembly, interrupted: threading.Event) -> dict[str, Any]:
    from beamlink.blocks.flowgraph import guarded_blocks, run_flowgraph

    totals, console = graph.scorer.totals, Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("blocks", total=assembly.blocks)

        def keep_going() -> bool:
            progress.update(task, completed=totals.blocks)
            return not interrupted.is_set()

        started = time.perf_counter()
        run_flowgraph(graph, keep_going)
        wall_s = time.perf_counter() - started
    if totals.blocks != assembly.blocks and not interrupted.is_set():
        raise RunFailed(f"the flowgraph ended after {totals.blocks} of {assembly.blocks} blocks")
    return summarise(assembly, totals, wall_s, sum(block.dropped for block in guarded_blocks(graph)))
