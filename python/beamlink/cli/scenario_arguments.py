"""The arguments that name a scenario."""

import argparse

from beamlink.errors import BadInput
from beamlink.files.shipped import example_names, file_or_example


def _scenario_path(name: str) -> str:
    try:
        return file_or_example(name, ".yml")
    except BadInput as error:  # argparse would replace its message with one of its own
        raise argparse.ArgumentTypeError(str(error)) from error


def add_scenario(parser: argparse.ArgumentParser, *, required: bool) -> None:
    parser.add_argument(
        "scenario",
        nargs=None if required else "?",
        metavar="SCENARIO.yml",
        type=_scenario_path,
        help=f"a scenario file, or a built-in one: {', '.join(example_names('.yml'))}",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one setting, as in snr_db=20, tx.elements=16 or search.method=raf",
    )
