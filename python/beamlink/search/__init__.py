"""Beam searches."""

from collections.abc import Callable

from beamlink.protocol import Search
from beamlink.rivals import HiePm, NrSearch, SectorSearch
from beamlink.search.exhaustive import Exhaustive
from beamlink.search.plus import RafPlus
from beamlink.search.staged import Fixed, MinFeedback, Race, Raf

SEARCHES: dict[str, Callable[..., Search]] = {
    "raf": Raf,
    "race": Race,
    "fixed": Fixed,
    "min-feedback": MinFeedback,
    "exhaustive": Exhaustive,
    "nr-sweep": NrSearch,
    "sector-sweep": SectorSearch,
    "hiepm": HiePm,
    "raf-plus": RafPlus,
}
DEFAULT_SEARCH = "raf-plus"

__all__ = ["DEFAULT_SEARCH", "SEARCHES", "Exhaustive", "Fixed", "MinFeedback", "Race", "Raf", "RafPlus"]
