"""`beamlink doctor`: what is installed, and the fix for each fault."""

import argparse
import json
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from beamlink.cli.checkup import examine


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "doctor",
        help="check the installation",
        description="Report what is installed, with a fix for each fault. Exits with 1 if a link cannot run.",
    )
    parser.add_argument("--json", action="store_true", help="print the findings as one JSON object")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    findings, table = list(examine()), Table.grid(padding=(0, 2))
    for _ in range(3):
        table.add_column(overflow="fold")
    for subject, found, fix, essential in findings:
        mark = (
            Text("ok", "green") if not fix else Text("FAULT", "red") if essential else Text("note", "yellow")
        )
        table.add_row(mark, subject, Text(found + f"\nFix: {fix}" * bool(fix)))
    if arguments.json:
        print(json.dumps({each.subject: {"found": each.found, "fix": each.fix or None} for each in findings}))
    else:
        Console().print(table)
    return int(any(each.fix and each.essential for each in findings))
