"""`beamlink emulate`: a scenario's emulated radios, for other processes to use."""

import argparse
import time
from contextlib import closing
from typing import Any

from beamlink.cli.interruption import interruption
from beamlink.cli.progress import ProgressLine
from beamlink.cli.radio_run import radio_of
from beamlink.cli.scenario_arguments import add_scenario
from beamlink.radios import host_time
from beamlink.radios.emulators.radios import EmulatedRadios
from beamlink.radios.testbed import Testbed
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "emulate",
        help="serve a scenario's emulated radios",
        description="Serve the scenario's radios on loopback until Ctrl-C, and print their addresses.",
    )
    add_scenario(parser, required=True)
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    with ProgressLine("Building the channel"):
        run = prepare_run(load_scenario(arguments.scenario, arguments.set))
    scenario, channel = run.scenario, run.channel
    assert channel is not None
    radio = Testbed(run.link, radio_of(scenario), scenario.carrier_hz).radio
    with (
        interruption() as interrupted,
        closing(EmulatedRadios(radio, scenario.carrier_hz, channel)) as emulator,
    ):
        emulator.start(host_time.now())
        settings = (
            f"radio.{end}.{key}={place}"
            for end, keys in emulator.addresses.items()
            for key, place in keys.items()
        )
        print(" ".join(f"--set {setting}" for setting in settings), flush=True)
        while not interrupted.is_set():
            time.sleep(0.1)
    return 0
