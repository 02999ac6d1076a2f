"""Beam searches."""

from collections.abc import Callable

from beamlink.protocol import Search
from beamlink.search.plus import RafPlus
from beamlink.search.staged import Raf

SEARCHES: dict[str, Callable[..., Search]] = {"raf": Raf, "raf-plus": RafPlus}
DEFAULT_SEARCH = "raf-plus"

__all__ = ["DEFAULT_SEARCH", "SEARCHES", "Raf", "RafPlus"]
