"""Beam trackers."""

from collections.abc import Callable

from beamlink.protocol import Tracker
from beamlink.rivals import HillClimb, NrTracker, SectorTracker
from beamlink.tracking.angle_ekf import AngleEkf
from beamlink.tracking.ekf import Ekf
from beamlink.tracking.hold import Hold
from beamlink.tracking.plus import EkfPlus

TRACKERS: dict[str, Callable[..., Tracker]] = {
    "ekf": Ekf,
    "angle-ekf": AngleEkf,
    "ekf-plus": EkfPlus,
    "hold": Hold,
    "nr-sweep": NrTracker,
    "sector-sweep": SectorTracker,
    "hill-climb": HillClimb,
}
DEFAULT_TRACKER = "ekf-plus"

__all__ = ["DEFAULT_TRACKER", "TRACKERS", "AngleEkf", "Ekf", "EkfPlus", "Hold"]
