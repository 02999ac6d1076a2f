"""`beamlink doctor`: what is installed, or what a scenario's radios do, and the fix for each fault."""

import argparse
import json
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from beamlink.cli.checkup import Finding, examine
from beamlink.cli.gnuradio_setup import require_gnuradio
from beamlink.cli.progress import ProgressLine
from beamlink.cli.radio_run import radio_of
from beamlink.cli.scenario_arguments import add_scenario, add_source, check_source
from beamlink.errors import BadInput
from beamlink.radios.diagnosis import ACCEPTED, StepFailed
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "doctor",
        help="check the installation, or a scenario's radios",
        description="Report what is installed, with a fix for each fault. Exits with 1 if a link cannot run. "
        "Given a scenario, try its radios step by step instead, and give the fix for the first that fails.",
    )
    add_scenario(parser, required=False)
    add_source(parser, angle_deg=None)
    parser.add_argument("--json", action="store_true", help="print the findings as one JSON object")
    parser.set_defaults(execute=execute)


def _try_radios(arguments: argparse.Namespace) -> list[Finding]:
    check_source(arguments)
    scenario, findings = load_scenario(arguments.scenario, arguments.set), []
    radio = radio_of(scenario)
    require_gnuradio()
    from beamlink.blocks.radio.first_contact import as_step, try_radios

    try:
        with as_step(ACCEPTED):
            run = prepare_run(scenario)
        channel = run.channel if arguments.emulate else None
        for step, found in try_radios(run.link, radio, scenario.carrier_hz, channel, arguments.angle):
            findings.append(Finding(step, found))
    except StepFailed as failure:
        findings.append(Finding(failure.step, failure.found, failure.fix, essential=True))
    return findings


def execute(arguments: argparse.Namespace) -> int:
    if not arguments.scenario and (arguments.emulate or arguments.set or arguments.angle is not None):
        raise BadInput(
            "--emulate, --set and --angle need a scenario, as in: beamlink doctor usrp_road --emulate"
        )
    with ProgressLine("Trying the radios" if arguments.scenario else "Checking the installation"):
        findings = _try_radios(arguments) if arguments.scenario else list(examine())
    table = Table.grid(padding=(0, 2))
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
