"""`beamlink study`: Monte-Carlo studies."""

import argparse
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "study",
        help="run a Monte-Carlo study",
        description="Run a study, and write its CSV file and plot. After an interruption, run it again.",
    )
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="a study or a group; leave it out for the list"
    )
    parser.add_argument("--runs", type=int, default=3000, metavar="N", help="runs a point (default: 3000)")
    parser.add_argument("--seed", type=int, default=1, metavar="N")
    parser.add_argument("--out", default="results", metavar="FOLDER", help="(default: results)")
    parser.add_argument(
        "--data", metavar="FOLDER", help="for the study 'data': holds sweeps/, rays/, drives/"
    )
    parser.add_argument("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    for kind in ("search", "tracker"):
        parser.add_argument(
            f"--{kind}",
            action="append",
            default=[],
            metavar="METHOD",
            help=f"add a {kind}: a name or FILE.py:Class",
        )
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    from beamlink.studies import Findings, run_study  # SciPy and matplotlib are slow to import

    if arguments.name is None:
        _print_list()
        return 0
    errors = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    # No refresh thread: the workers are forked.
    bar = Progress(
        *columns, console=errors, transient=True, auto_refresh=False, disable=not errors.is_terminal
    )
    task, logged = bar.add_task(""), set()

    def progress(name: str, done: int, total: int) -> None:
        if errors.is_terminal:
            bar.start()
            bar.update(task, description=name, completed=done, total=total, refresh=True)
        elif (step := (name, total, 4 * done // total)) not in logged:
            logged.add(step)
            errors.print(f"{name}: {done} of {total} batches")

    def finished(name: str, findings: Findings) -> None:
        _stop(bar)
        for note in findings.notes:
            errors.print(Text(f"beamlink: {note}"), soft_wrap=True)
        table = Table(
            "", "Ours (95 % interval)", findings.reference, title=findings.title, title_justify="left"
        )
        for claim in findings.claims:
            table.add_row(*map(Text, claim))
        Console().print(table, Text(f"Wrote {Path(arguments.out, name)}.csv, .png and .pdf\n"))

    try:
        run_study(
            arguments.name,
            out=arguments.out,
            runs=arguments.runs,
            seed=arguments.seed,
            searches=_labelled(arguments.search),
            trackers=_labelled(arguments.tracker),
            data=arguments.data,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            progress=progress,
            finished=finished,
        )
    finally:
        _stop(bar)
    return 0


def _stop(bar: Progress) -> None:
    if bar.live.is_started:
        bar.stop()


def _labelled(methods: list[str]) -> dict[str, str]:
    return {method.rpartition(":")[2]: method for method in methods}


def _print_list() -> None:
    from beamlink.studies.catalogue import GROUPS, STUDIES

    table = Table.grid(padding=(0, 2))
    for name, study in STUDIES.items():
        table.add_row(name, (study.__doc__ or "").partition("\n")[0])
    for name, members in GROUPS.items():
        table.add_row(name, f"The {len(members)} studies from {members[0]} to {members[-1]}.")
    Console().print(table)
