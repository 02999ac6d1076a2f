"""`raf-plus`: a search that lands on the beam."""

from beamlink.search.plus.search import RafPlus

__all__ = ["RafPlus"]
