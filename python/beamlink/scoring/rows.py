"""What is known of one block once it has met the true channel."""

import math
from typing import NamedTuple

import numpy as np

from beamlink.arrays import RealArray

ALIGNED_DB, CLOSE_DB = 3.0, 1.0  # the losses up to which a block counts as aligned, and as `within_1db`
OUTAGE_DB = 0.0  # by default, a block with a lower data SNR is in outage
WORST_DB = 60.0  # a beam on an exact null would otherwise make the mean loss infinite


class Row(NamedTuple):
    """One block of the trace. What cannot be known is NaN."""

    time_s: float
    state: str
    pilots: int
    feedback_bits: int
    loss_db: float
    snr_db: float
    tx_beam: int
    rx_beam: int
    tx_angle_deg: float
    rx_angle_deg: float
    true_tx_angle_deg: float
    true_rx_angle_deg: float
    range_m: float
    rate_bps_hz: float = math.nan
    best_rate_bps_hz: float = math.nan
    """With the best beams, and no overhead."""
    overhead: float = math.nan
    outage: float = math.nan
    """1 or 0, as is `within_1db`."""
    within_1db: float = math.nan
    tx_elevation_deg: float = math.nan
    """The data beam's, above the array's own horizon. It is 0 for an array of one axis."""
    rx_elevation_deg: float = math.nan
    true_tx_elevation_deg: float = math.nan
    true_rx_elevation_deg: float = math.nan
    tracks: str = ""
    """The paths that the tracker follows, for `protocol.tracks.parse_tracks`."""


class Scores(NamedTuple):
    """The scores of a batch of blocks. Each has the meaning that `Row` gives it."""

    loss_db: RealArray
    snr_db: RealArray
    rate_bps_hz: RealArray
    best_rate_bps_hz: RealArray
    overhead: RealArray
    outage: RealArray
    within_1db: RealArray


def rate_bps_hz(snr: RealArray, overhead: RealArray | float = 0.0) -> RealArray:
    """Shannon's rate, over the share of the time that is left for data."""
    return np.asarray((1 - overhead) * np.log2(1 + snr))
