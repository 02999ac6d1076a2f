import numpy as np
import pytest

from beamlink import ULA, Ekf, Setup, follow
from beamlink.protocol import Estimate, Pilot
from beamlink.tracking.ekf import PositionFilter

SETUP = Setup(ULA(16), ULA(32, 0.4), road_distance_m=3, snr_db=10)


def pilot_at(block, cos, y=0j):
    return Pilot(block, block * 1e-3, SETUP.tx.beam_towards(cos), SETUP.rx.beam_towards(-cos), y)


def test_model_matches_the_dense_channel_and_finite_differences(one_path):
    tracker, pilot = PositionFilter(SETUP, Ekf()), pilot_at(0, 0.69)
    state = np.array([3.1, 16.0, 0.7, -1.3])
    value, jacobian = tracker.expected(list(state), pilot)
    cos = 3.1 / np.hypot(3.1, 3)
    dense = one_path(SETUP.tx, SETUP.rx, cos, -cos, 1, None)
    weights = SETUP.tx.weights(pilot.tx_beam), SETUP.rx.weights(pilot.rx_beam)
    assert value == pytest.approx((0.7 - 1.3j) * dense.response(*weights))
    for step, slope in zip(np.eye(4) * 1e-6, jacobian, strict=True):
        above, below = (tracker.expected(list(state + sign * step), pilot)[0] for sign in (1, -1))
        assert slope == pytest.approx((above - below) / 2e-6, abs=1e-6)


def test_process_noise_is_that_of_the_papers_motion():
    tracker = PositionFilter(SETUP, Ekf(speed_noise_mps=1.4))
    tracker.start([3, 16, 1, 0], [0, 0, 0, 0], 0)
    for block in range(1, 21):
        tracker.predict(block * 1e-3)
    speed_changes = np.cumsum(np.random.default_rng(1).normal(0, 1.4, (20, 20000)), axis=0)
    simulated = np.cov(speed_changes.sum(axis=0) * 1e-3, speed_changes[-1])
    np.testing.assert_allclose(tracker.kalman.covariance[:2, :2], simulated, rtol=0.05)
    assert tracker.kalman.covariance[2, 2] == pytest.approx(10 * (1 - 0.995**40) / 2)


def test_covariance_stays_valid_under_wild_pilots():
    rng, tracker = np.random.default_rng(2), PositionFilter(SETUP, Ekf())
    tracker.start([3, 0, 3, 0], [0.01, 400, 5, 5], 0)
    for block in range(3000):
        y = complex(*rng.normal(0, 10 ** rng.uniform(-2, 4), 2))
        tracker.observe(pilot_at(block, tracker.directions(block * 1e-3)[0], y))
    covariance = tracker.kalman.covariance
    np.testing.assert_array_equal(covariance, covariance.T)
    assert np.linalg.eigvalsh(covariance).min() > -1e-9 * covariance.max()


def test_it_starts_on_the_search_result_and_unsure_of_speed():
    tracker = PositionFilter(SETUP, Ekf())
    tracker.restart(Estimate("", SETUP.tx.beam_towards(0.5), SETUP.rx.beam_towards(-0.5), 2j, 1, True), 0)
    assert tracker.directions(0) == pytest.approx((0.5, -0.5), abs=0.01)
    assert tracker.kalman.state[1:] == [0, 0, 2]
    assert tracker.kalman.covariance[1, 1] == 20**2


def test_beacon_interval_is_a_search_then_one_pilot_a_block(one_path):
    array = ULA(16)
    channel = one_path(array, array, 0.25, -0.25, 100, np.random.default_rng(3))
    blocks = list(follow(channel, array, array, blocks=30, method="raf", tracker=Ekf(10), snr_db=40))
    assert [block.state for block in blocks] == (["search"] + ["track"] * 9) * 3
    assert {block.pilots for block in blocks if block.state == "track"} == {1}


def test_tracking_beats_holding_on_a_moving_car(one_path):
    array = ULA(32)

    def aligned(tracker):
        cos = lambda t: (20 * t - 6) / np.hypot(20 * t - 6, 5)  # noqa: E731
        channel = one_path(array, array, cos, lambda t: -cos(t), 100, np.random.default_rng(4))
        blocks = follow(
            channel, array, array, blocks=600, road_distance_m=5, method="raf", tracker=tracker, snr_db=40
        )
        return np.mean([channel.loss_db(block) <= 3 for block in blocks])

    assert aligned("ekf") > max(0.7, aligned("hold") + 0.2)
