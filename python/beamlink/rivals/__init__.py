"""What users would otherwise run: the standards' sweeps, and hill climbing (docs/rivals.md)."""

from beamlink.rivals.hiepm import HiePm
from beamlink.rivals.searches import NrSearch, SectorSearch
from beamlink.rivals.trackers import HillClimb, NrTracker, SectorTracker

__all__ = ["HiePm", "HillClimb", "NrSearch", "NrTracker", "SectorSearch", "SectorTracker"]
