"""Loads the block library as Companion does, prints our ids, and fails on any warning about them."""

import logging

from gnuradio.grc.core.platform import Platform

from beamlink.blocks.plumbing.companion import config_arguments


class Refuse(logging.Handler):
    def emit(self, record):
        if "beamlink" in record.getMessage():
            raise SystemExit(record.getMessage())


logging.getLogger().addHandler(Refuse(logging.WARNING))
platform = Platform(**config_arguments())
platform.build_library()
print(*(name for name in platform.blocks if "beamlink" in name))
