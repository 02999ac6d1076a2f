"""The `beamlink` command."""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import NoReturn

from beamlink.cli import commands as command_modules
from beamlink.errors import BadInput, RunFailed

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BadInput(f"{message}; see '{self.prog} --help'")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="beamlink", description="Find and hold a millimetre-wave beam to a moving vehicle.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    try:
        for module in pkgutil.iter_modules(command_modules.__path__):
            importlib.import_module(f"{command_modules.__name__}.{module.name}").register(commands)
        arguments = parser.parse_args(argv)
        status: int = arguments.execute(arguments)
        sys.stdout.flush()
        return status
    except (BadInput, RunFailed) as error:
        if os.environ.get("BEAMLINK_DEBUG"):
            raise
        print(f"beamlink: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, BadInput) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
        return FAILED
