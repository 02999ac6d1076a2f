"""One step of the default tracker's filter, with 64 elements at each end."""

from functools import partial
from typing import Any

import numpy as np

from beamlink.arrays import ULA
from beamlink.bench.timing import Comparison, compare, require_equal, timed
from beamlink.protocol import Estimate, Pilot, Setup
from beamlink.tracking import EkfPlus
from beamlink.tracking.plus.filter import PowerFilter

STEPS, SPEED_MPS, SETUP, MODEL = 200, 25.0, Setup(ULA(64), ULA(64)), EkfPlus()


class _FilterpyKalman:
    """Stands in for `kernel.Kalman`. It calls filterpy's plain functions, which keep no history."""

    def __init__(self, state: list[float], covariance: Any) -> None:
        from filterpy.kalman import predict, update

        self.state, self.covariance, self._predict, self._update = state, covariance, predict, update
        self._no_error = np.zeros(len(state))

    def predict(self, transition: Any, process_noise: Any, state: list[float]) -> None:
        self.covariance = self._predict(self._no_error, self.covariance, transition, process_noise)[1]
        self.state = state

    def update(self, innovations: Any, jacobian_rows: Any, variance: float) -> None:
        """Filters the state's error, which is how a linear update serves an EKF."""
        error, self.covariance = self._update(
            self._no_error, self.covariance, innovations[0], variance, np.array(jacobian_rows)
        )
        self.state = (error + self.state).tolist()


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


def _run(pilots: list[Pilot], *, with_filterpy: bool) -> Any:
    broadside = SETUP.tx.beam_towards(0)
    tracker: Any = PowerFilter(SETUP, MODEL, Estimate("", broadside, broadside, SETUP.snr**0.5, 1, True), 0)
    if with_filterpy:
        tracker.kalman = _FilterpyKalman(tracker.kalman.state, tracker.kalman.covariance)
    kalman = tracker.kalman
    for pilot in pilots:
        tracker.observe(pilot)
    assert tracker.kalman is kalman  # a restarted filter would be ours on both sides
    return kalman.state


def against_filterpy() -> Comparison:
    """filterpy is lent our whole model of the motion and the beams, and does the algebra."""
    pilots = _draw_pilots()
    ours, peer = (partial(_run, pilots, with_filterpy=each) for each in (False, True))
    require_equal("the default filter's state", ours(), peer(), 1e-6)
    return compare(timed(ours, STEPS), timed(peer, STEPS))
