"""`beamlink study`: Monte-Carlo studies."""

import argparse
from collections import Counter
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from beamlink.cli.progress import ProgressLine
from beamlink.cli.scenario_arguments import add_methods
from beamlink.cli.summary import print_notes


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
    add_methods(parser, "add a {kind}")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    from beamlink.studies import Findings, run_study  # SciPy and matplotlib are slow to import

    if arguments.name is None:
        _print_list()
        return 0
    line = ProgressLine(arguments.name)

    def progress(name: str, done: int, total: int) -> None:
        line.describe(f"Batches of {name}")
        line.show()
        line.count(done, total)

    def finished(name: str, findings: Findings) -> None:
        line.hide()
        print_notes(findings.notes)
        table = Table(
            "", "Ours (95 % interval)", findings.reference, title=findings.title, title_justify="left"
        )
        for claim in findings.claims:
            table.add_row(*map(Text, claim))
        Console().print(table, Text(f"Wrote {Path(arguments.out, name)}.csv, .png and .pdf\n"))

    with line:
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
    return 0


def _labelled(methods: list[str]) -> dict[str, str]:
    """Label each method with its class's name, or with its file too where two classes share a name."""
    names = {method: method.rpartition(":")[2] for method in methods}
    uses = Counter(names.values())
    return {name if uses[name] == 1 else method: method for method, name in names.items()}


def _print_list() -> None:
    from beamlink.studies.catalogue import GROUPS, STUDIES

    table = Table.grid(padding=(0, 2))
    for name, study in STUDIES.items():
        table.add_row(name, (study.__doc__ or "").partition("\n")[0])
    for name, members in GROUPS.items():
        table.add_row(name, f"The {len(members)} studies from {members[0]} to {members[-1]}.")
    Console().print(table)
