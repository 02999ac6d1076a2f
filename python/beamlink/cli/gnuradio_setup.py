"""Loading the blocks for a command, with a usable error where GNU Radio is missing."""

import importlib.util
import logging
import os
import sys

from beamlink.errors import RunFailed

HOW_TO_GET_IT = (
    "it is not on PyPI: install it with 'sudo apt install gnuradio' or 'conda install -c conda-forge "
    "gnuradio', then install gr-beamlink with that Python. In a checkout, 'make setup' does both"
)


def is_installed() -> bool:
    """The name `gnuradio` alone proves nothing, since our `gnuradio.beamlink` provides it too."""
    spec = importlib.util.find_spec("gnuradio")
    return spec is not None and spec.origin is not None


def require_gnuradio() -> None:
    # GNU Radio logs to standard output by default, where it would corrupt --json.
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")
    os.environ.setdefault("GR_CONF_LOG_LOG_LEVEL", "error")
    # A block's failure is reported once, by the command.
    logging.getLogger("beamlink").addFilter(lambda record: record.levelno != logging.ERROR)
    try:
        importlib.import_module("beamlink.blocks")
    except ImportError as error:
        raise RunFailed(f"GNU Radio does not load in {sys.executable} ({error}); {HOW_TO_GET_IT}") from error
