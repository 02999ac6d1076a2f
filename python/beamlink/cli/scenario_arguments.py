"""The arguments that name a scenario."""

import argparse


def add_scenario(parser: argparse.ArgumentParser, *, required: bool) -> None:
    parser.add_argument(
        "scenario", nargs=None if required else "?", metavar="SCENARIO.yml", help="a scenario file"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one setting, as in snr_db=20, tx.elements=16 or search.method=raf",
    )
