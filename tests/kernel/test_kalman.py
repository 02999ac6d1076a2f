import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from beamlink.kernel import Kalman, reference


@pytest.mark.parametrize("layout", [np.ndarray.tolist, np.asfortranarray])
@pytest.mark.parametrize(("states", "measurements"), [(1, 1), (4, 2), (5, 7), (12, 3)])
def test_steps_match_the_matrix_form(states, measurements, layout, rng):
    state, covariance = rng.normal(size=states), np.eye(states)
    kalman = Kalman(layout(state), layout(covariance))
    for _ in range(20):
        transition, root = rng.normal(size=(2, states, states)) / np.sqrt(states)
        kalman.predict(layout(transition), layout(root @ root.T))
        state, covariance = transition @ state, transition @ covariance @ transition.T + root @ root.T

        innovations, jacobian = rng.normal(size=measurements), rng.normal(size=(measurements, states))
        state, covariance, squared = reference.kalman_update(state, covariance, innovations, jacobian, 0.5)
        assert kalman.update(layout(innovations), layout(jacobian), 0.5) == pytest.approx(squared)
        assert_allclose(kalman.state, state, atol=1e-9)
        assert_allclose(kalman.covariance, covariance, atol=1e-9)
        assert_array_equal(kalman.covariance, kalman.covariance.T)


def test_a_given_state_overrides_the_linear_prediction():
    kalman = Kalman([1], [[1]])
    kalman.predict([[2]], [[0.5]], state=[7])
    assert (kalman.state, kalman.covariance.tolist()) == ([7.0], [[4.5]])


def test_properties_are_copies_and_can_be_set():
    kalman = Kalman([1, 2], np.eye(2))
    kalman.state[0] = kalman.covariance[0, 0] = 9
    assert (kalman.state[0], kalman.covariance[0, 0]) == (1, 1)
    kalman.state, kalman.covariance = np.array([3, 4]), [[2, 1], [1, 2]]
    assert (kalman.state, kalman.covariance.tolist()) == ([3, 4], [[2, 1], [1, 2]])


def test_a_far_sharper_measurement_leaves_its_own_variance():
    kalman = Kalman([0, 0], [[1e10, 1e9], [1e9, 1e10]])
    kalman.update([1], [[1, 0]], 1e-10)
    assert kalman.covariance[0, 0] == pytest.approx(1e-10, rel=1e-6, abs=0)
    assert np.linalg.det(kalman.covariance) > 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda k: k.predict(np.eye(3), np.eye(2)), "transition"),
        (lambda k: k.predict([[1, 0], [0]], np.eye(2)), "transition"),
        (lambda k: k.predict([[1, 0], [0, np.nan]], np.eye(2)), "transition"),
        (lambda k: k.predict(np.eye(2), -np.eye(2)), "negative variance"),
        (lambda k: k.predict(np.eye(2), np.eye(2), [0, np.nan]), "state"),
        (lambda k: k.predict(1e90 * np.eye(2), np.eye(2)), "the new covariance"),
        (lambda k: k.update([], np.empty((0, 2)), 1), "innovations"),
        (lambda k: k.update([1, np.nan], np.eye(2), 1), "innovations"),
        (lambda k: k.update([1], np.eye(2), 1), "jacobian_rows"),
        (lambda k: k.update([1], [[1j, 0]], 1), "real numbers"),
        (lambda k: k.update([1], [[1, 0]], 0), "variance"),
        (lambda k: setattr(k, "state", [1, 2, 3]), "state"),
        (lambda k: setattr(k, "covariance", [[1, 0.5], [0, 1]]), "symmetric"),
        (lambda _: Kalman(np.zeros(13), np.eye(13)), "from 1 to 12"),
        (lambda _: Kalman([0, 0], [[1, 9], [9, 1]]).update([1], [[1, -1]], 1), "semi-definite"),
    ],
)
def test_a_bad_call_changes_nothing(call, message):
    kalman = Kalman([1, 2], np.eye(2))
    with pytest.raises(ValueError, match=message):
        call(kalman)
    assert (kalman.state, kalman.covariance.tolist()) == ([1, 2], [[1, 0], [0, 1]])
