"""Where GNU Radio Companion looks for blocks. Its user folder differs between releases, so it is asked."""

import inspect
from pathlib import Path
from typing import Any

from gnuradio import gr
from gnuradio.grc.core.Config import Config


def config_arguments() -> dict[str, Any]:
    """What Companion's `Config` takes. Release 3.10.11 needs the prefix, which 3.10.5 and 3.10.12 refuse."""
    offered = {"version": gr.version(), "prefs": gr.prefs(), "install_prefix": gr.prefix()}
    return {name: value for name, value in offered.items() if name in inspect.signature(Config).parameters}


def _config() -> Any:
    return Config(**config_arguments())


def user_folder() -> Path:
    return Path(_config().hier_block_lib_dir)


def searched_folders() -> list[Path]:
    return list(map(Path, _config().block_paths))
