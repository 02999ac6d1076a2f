"""The arguments that several commands share."""

import argparse
import json
from typing import Any

from beamlink.errors import BadInput, check_number
from beamlink.files.shipped import example_names, file_or_example

FILE_FLAGS = {"rays": "rays.file", "drive": "drive.file", "sweeps": "sweeps.file", "patterns": "rx.patterns"}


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


def add_channel(parser: argparse.ArgumentParser) -> Any:
    """Add the channel's flags. Returns the group that names its file, of which only one may be given."""
    parser.add_argument("--seed", type=int, metavar="N", help="the same seed gives the same result")
    parser.add_argument(
        "--patterns", metavar="FILE", help="the receiver's measured beams: a file, or a folder"
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--rays", metavar="FILE", help="ray-traced paths: CSV, NIST Q-D or a DeepMIMO folder")
    source.add_argument("--drive", metavar="FILE", help="the car's route: CSV, GPX, NMEA or SUMO's FCD")
    source.add_argument(
        "--sweeps", metavar="FILE", help="each beam's measured power: CSV, .npy, .npz or .mat"
    )
    return source


def add_methods(parser: argparse.ArgumentParser, purpose: str) -> None:
    """Add `--search` and `--tracker`. `purpose` starts their help, and has {kind} for the flag's name."""
    for kind in ("search", "tracker"):
        parser.add_argument(
            f"--{kind}",
            action="append",
            default=[],
            metavar="METHOD",
            help=f"{purpose.format(kind=kind)}: a name or FILE.py:Class",
        )


def add_source(parser: argparse.ArgumentParser, *, angle_deg: float | None) -> None:
    """Add the flags of a command that measures a source at rest: `--angle` and `--emulate`."""
    parser.add_argument(
        "--angle",
        type=float,
        default=angle_deg,
        metavar="DEG",
        help="the source's angle from the receive array's axis; broadside is 90",
    )
    parser.add_argument("--emulate", action="store_true", help="use the scenario's emulated radios")


def check_source(arguments: argparse.Namespace) -> None:
    if arguments.angle is not None:
        check_number("--angle (from the array's axis; broadside is 90)", arguments.angle, 0, 180, strict=True)


def overrides_of(arguments: argparse.Namespace) -> list[str]:
    """The values of `--set`, followed by the flags of `add_channel` as KEY=VALUE."""
    overrides = list(arguments.set)
    if arguments.seed is not None:
        overrides.append(f"seed={arguments.seed}")
    for flag, key in FILE_FLAGS.items():
        if (path := getattr(arguments, flag)) is not None:
            overrides.append(f"{key}={json.dumps(path, ensure_ascii=False)}")
    return overrides
