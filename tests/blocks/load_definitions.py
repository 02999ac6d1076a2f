"""Loads the block library as Companion does, prints our ids, and fails on any warning about them."""

import logging

from gnuradio import gr
from gnuradio.grc.core.platform import Platform


class Refuse(logging.Handler):
    def emit(self, record):
        if "beamlink" in record.getMessage():
            raise SystemExit(record.getMessage())


logging.getLogger().addHandler(Refuse(logging.WARNING))
platform = Platform(version=gr.version(), prefs=gr.prefs())
platform.build_library()
print(*(name for name in platform.blocks if "beamlink" in name))
