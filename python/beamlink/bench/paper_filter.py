"""One step of the paper's EKF with 64 elements at each end."""

from typing import Any

import numpy as np

from beamlink.arrays import ULA
from beamlink.bench.timing import Comparison, compare, require_equal, timed
from beamlink.protocol import Pilot, Setup
from beamlink.studies import tracking_runs
from beamlink.tracking.ekf import Ekf, PositionFilter

STEPS, SNR_DB = 200, 10
SETUP = Setup(ULA(64), ULA(64), snr_db=SNR_DB, road_distance_m=tracking_runs.DISTANCE_M)
MODEL = Ekf(speed_noise_mps=tracking_runs.SPEED_NOISE_MPS)
START, VARIANCES = [tracking_runs.DISTANCE_M, tracking_runs.SPEED_MPS, 3.0, 0.0], [1e-4, 1.0, 1.0, 1.0]


def _draw_pilots() -> list[Pilot]:
    """On the true direction, so that both filters are given the same ones."""
    (track,), pilots = tracking_runs.draw_tracks(np.random.default_rng(0), 1, ULA(64), SNR_DB, STEPS), []
    for block in range(1, STEPS + 1):
        tx_beam, rx_beam = SETUP.tx.beam_towards(track.cos[block]), SETUP.rx.beam_towards(-track.cos[block])
        time_s = block * SETUP.block_s
        pilots.append(Pilot(block, time_s, tx_beam, rx_beam, track.sound([tx_beam], [rx_beam], [time_s])[0]))
    return pilots


def _ours(pilots: list[Pilot]) -> Any:
    tracker = PositionFilter(SETUP, MODEL)
    tracker.start(START, VARIANCES, 0.0)
    for pilot in pilots:
        tracker.observe(pilot)
    return tracker.kalman.state


def _with_filterpy(pilots: list[Pilot]) -> Any:
    """It is lent our own closed-form beam model, once a step, and its F and Q are made once."""
    from filterpy.kalman import ExtendedKalmanFilter

    ekf, model, dt = ExtendedKalmanFilter(dim_x=4, dim_z=2), PositionFilter(SETUP, MODEL), SETUP.block_s
    rho = MODEL.gain_correlation
    ekf.x, ekf.P, ekf.R = np.array(START), np.diag(VARIANCES), 0.5 * np.eye(2)
    ekf.F, ekf.Q = np.diag([1, 1, rho, rho]), np.diag([0, 0, 1, 1]) * SETUP.snr * (1 - rho**2) / 2
    ekf.F[0, 1], ekf.Q[:2, :2] = dt, MODEL.speed_noise_mps**2 * np.outer([dt, 1], [dt, 1])
    for pilot in pilots:
        ekf.predict()
        expected, jacobian = model.expected(ekf.x.tolist(), pilot)
        parts = np.array([pilot.y, expected, *jacobian]).view(float).reshape(-1, 2)
        ekf.update(parts[0], lambda _, parts=parts: parts[2:].T, lambda _, parts=parts: parts[1])
    return ekf.x


def against_filterpy() -> Comparison:
    pilots = _draw_pilots()
    require_equal("the EKF's state", _ours(pilots), _with_filterpy(pilots), 1e-6)
    return compare(timed(lambda: _ours(pilots), STEPS), timed(lambda: _with_filterpy(pilots), STEPS))
