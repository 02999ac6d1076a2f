"""Where GNU Radio Companion looks for blocks. Its user folder differs between releases, so it is asked."""

from pathlib import Path
from typing import Any

from gnuradio import gr
from gnuradio.grc.core.Config import Config


def _config() -> Any:
    return Config(version=gr.version(), prefs=gr.prefs())


def user_folder() -> Path:
    return Path(_config().hier_block_lib_dir)


def searched_folders() -> list[Path]:
    return list(map(Path, _config().block_paths))
