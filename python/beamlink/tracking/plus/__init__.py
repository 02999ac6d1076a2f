"""`ekf-plus`: a tracker that keeps the beam."""

from beamlink.tracking.plus.tracker import EkfPlus

__all__ = ["EkfPlus"]
