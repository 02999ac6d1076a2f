"""`beamlink grc`: GNU Radio Companion, with our blocks and under our Python."""

import argparse
import os
import sys
from typing import Any, NoReturn

from beamlink.cli import registration
from beamlink.cli.checkup import check_companion
from beamlink.cli.gnuradio_setup import require_gnuradio
from beamlink.errors import BadInput, RunFailed
from beamlink.files.shipped import example_names, file_or_example, shipped_folder
from beamlink.files.text import check_readable


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "grc",
        help="open GNU Radio Companion",
        description="Open Companion with the Beamlink blocks, under the Python that can run them.",
    )
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help=f"a flowgraph, or an example: {', '.join(example_names('.grc'))}",
    )
    choice.add_argument(
        "--register", action="store_true", help="make the blocks work from the system's launcher"
    )
    choice.add_argument("--unregister", action="store_true", help="undo --register")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    environment = dict(os.environ)  # copied before `require_gnuradio` adds its logging settings
    require_gnuradio()
    if arguments.register:
        for path in registration.register():
            print(f"Wrote {path}")
        print("Restart Companion to see the Beamlink blocks. Undo this with: beamlink grc --unregister")
    elif arguments.unregister:
        print("\n".join(f"Removed {path}" for path in registration.unregister()) or "Nothing was registered.")
    else:
        _open([] if arguments.file is None else [file_or_example(arguments.file, ".grc")], environment)
    return 0


def _open(files: list[str], environment: dict[str, str]) -> NoReturn:
    for file in files:
        check_readable(file, 2**30)
    if (companion := check_companion()).fix:
        raise RunFailed(f"Companion {companion.found}; {companion.fix}")
    if sys.platform == "linux" and not (environment.get("DISPLAY") or environment.get("WAYLAND_DISPLAY")):
        raise BadInput("Companion needs a screen, and DISPLAY is not set; over ssh, connect with 'ssh -X'")
    folders = [str(shipped_folder("grc")), environment.get("GRC_BLOCKS_PATH")]
    environment["GRC_BLOCKS_PATH"] = os.pathsep.join(filter(None, folders))
    os.execve(
        sys.executable,
        [sys.executable, "-P", "-m", "gnuradio.grc", *map(os.path.abspath, files)],
        environment,
    )
