"""`from gnuradio import beamlink`: the library's names and the blocks, as an out-of-tree module has them.

GNU Radio adds every folder named `gnuradio` on Python's path to its package. This folder must have no
`__init__.py`, which would hide GNU Radio itself.
"""

import sys

import beamlink.blocks.radio
from beamlink import *  # noqa: F403
from beamlink import blocks, radios
from beamlink.blocks import *  # noqa: F403
from beamlink.blocks.radio import *  # noqa: F403

__all__ = [*beamlink.__all__, *blocks.__all__, *blocks.radio.__all__]  # not `blocks`, which GNU Radio has too

# For `from gnuradio.beamlink.blocks import ...`.
sys.modules.update({f"gnuradio.{each.__name__}": each for each in (blocks, blocks.radio, radios)})
