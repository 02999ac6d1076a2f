"""One step of the default tracker's filter, with 64 elements at each end."""

from functools import partial
from typing import Any

import numpy as np

from beamlink.arrays import ULA
from beamlink.bench.timing import Comparison, compare, require_equal, timed
from beamlink.kernel.tracking import PathFilter
from beamlink.protocol import Pilot, Setup
from beamlink.tracking import EkfPlus
from beamlink.tracking.plus.model import model_of
from beamlink.tracking.plus.reference import ReferenceFilter

STEPS, SPEED_MPS, SETUP, MODEL = 200, 25.0, Setup(ULA(64), ULA(64)), EkfPlus()
BROADSIDE, DEVIATION = SETUP.tx.beam_towards(0), 0.15  # the start, and its error in beamwidths


def _draw_pilots() -> list[Pilot]:
    """Off the true direction on alternate sides, as the tracker probes, and the same for both filters."""
    rng, array, pilots = np.random.default_rng(0), SETUP.tx, []
    for block in range(1, STEPS + 1):
        time_s = block * SETUP.block_s
        cos = SPEED_MPS * time_s / np.hypot(SPEED_MPS * time_s, SETUP.road_distance_m)
        offset = MODEL.probe_offset * array.beamwidth
        tx_beam = array.beam_towards(cos + offset * (-1) ** (block // 2))
        rx_beam = array.beam_towards(-cos + offset * (-1) ** block)
        clean = SETUP.snr**0.5 * array.response(tx_beam, cos)[0] * array.response(rx_beam, -cos)[0]
        pilots.append(Pilot(block, time_s, tx_beam, rx_beam, clean + complex(*rng.normal(0, 0.5**0.5, 2))))
    return pilots


def _ours(pilots: list[Pilot]) -> Any:
    ours = PathFilter(model_of(SETUP, MODEL), BROADSIDE, BROADSIDE, DEVIATION, SETUP.snr**0.5, 0.0)
    for pilot in pilots:
        ours.update([pilot])
    return ours.state


def _with_filterpy(pilots: list[Pilot]) -> Any:
    """Calls filterpy's plain functions, which keep no history, on the state's error."""
    from filterpy.kalman import predict, update

    no_error = np.zeros(5)
    algebra = (
        lambda covariance, transition, noise: predict(no_error, covariance, transition, noise)[1],
        lambda covariance, error, variance, row: update(no_error, covariance, error, variance, row[None]),
    )
    peer = ReferenceFilter(SETUP, MODEL, (BROADSIDE, BROADSIDE), DEVIATION, SETUP.snr**0.5, algebra)
    for pilot in pilots:
        peer.update(pilot)
    return peer.state


def against_filterpy() -> Comparison:
    """filterpy is lent our whole model of the motion and the beams, in NumPy, and does the algebra."""
    pilots = _draw_pilots()
    ours, peer = partial(_ours, pilots), partial(_with_filterpy, pilots)
    require_equal("the default filter's state", ours(), peer(), 1e-6)
    return compare(timed(ours, STEPS), timed(peer, STEPS))
