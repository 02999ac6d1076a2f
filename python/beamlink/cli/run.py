"""`beamlink run`: the link, as a GNU Radio flowgraph."""

import argparse
import json
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from beamlink.cli.gnuradio_setup import require_gnuradio
from beamlink.cli.summary import print_summary, summarise
from beamlink.errors import BadInput, RunFailed
from beamlink.files.output import OutputFile
from beamlink.link.assembly import Assembly, assemble
from beamlink.link.scenario import load_scenario
from beamlink.link.trace import TraceWriter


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
    parser.add_argument("--rays", metavar="FILE", help="replace the channel with ray-traced paths")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    overrides = list(arguments.set)
    if arguments.seed is not None:
        overrides.append(f"seed={arguments.seed}")
    if arguments.rays is not None:
        overrides.append(f"rays.file={json.dumps(arguments.rays, ensure_ascii=False)}")
    assembly = assemble(load_scenario(arguments.scenario, overrides))
    _check_distinct([arguments.scenario, assembly.scenario.rays.file], [arguments.trace, arguments.plot])
    with ExitStack() as stack:
        writers = _open_writers(arguments, assembly, stack)
        require_gnuradio()
        with _interruption() as interrupted:
            figures = _run(assembly, writers, interrupted)
            for writer in writers:
                writer.finish()
    if arguments.json:
        print(json.dumps(figures))
    else:
        print_summary(assembly, figures)
    if figures["interrupted"]:
        raise KeyboardInterrupt
    return 0


def _check_distinct(inputs: list[str | None], outputs: list[str | None]) -> None:
    taken = [os.path.realpath(path) for path in inputs if path]
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise BadInput(f"{path} is also an input or another output of this run; choose another name")
        taken.append(os.path.realpath(path))


def _open_writers(arguments: argparse.Namespace, assembly: Assembly, stack: ExitStack) -> list[Any]:
    def opened(path: str) -> OutputFile:
        output = OutputFile(path)
        stack.callback(output.discard)
        return output

    writers: list[Any] = []
    if arguments.trace is not None:
        writers.append(TraceWriter(opened(arguments.trace)))
    if arguments.plot is not None:
        from beamlink.cli.run_plot import RunPlot  # matplotlib is slow to import

        writers.append(RunPlot(opened(arguments.plot), assembly))
    return writers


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


def _run(assembly: Assembly, writers: list[Any], interrupted: threading.Event) -> dict[str, Any]:
    from beamlink.blocks.flowgraph import SimulatedLink, guarded_blocks, run_flowgraph

    scenario = assembly.scenario
    graph = SimulatedLink(
        assembly.link,
        assembly.channel,
        blocks=assembly.blocks,
        pilot_samples=scenario.pilot_samples,
        feedback_loss=scenario.feedback.loss,
    )
    graph.scorer.scoring.listeners += [writer.add for writer in writers]
    totals = graph.scorer.totals
    console = Console(stderr=True)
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
    dropped = sum(block.dropped for block in guarded_blocks(graph))
    return summarise(assembly, totals, wall_s, dropped)
