"""`ekf-plus`: the default tracker, which follows several paths by the power of pilots."""

from beamlink.tracking.plus.tracker import EkfPlus

__all__ = ["EkfPlus"]
