"""The default tracker's compiled parts. `beamlink.tracking.plus` builds and runs them."""

from beamlink.kernel._native import (
    PathFilter,
    TrackingCodebook,
    TrackingModel,
    TrackingReceiver,
    TrackingSchedule,
)

__all__ = ["PathFilter", "TrackingCodebook", "TrackingModel", "TrackingReceiver", "TrackingSchedule"]
