import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax

from beamlink.kernel import Posterior, reference


@pytest.mark.parametrize(("hypotheses", "pilots"), [(1, 3), (4, 264), (37, 9)])
def test_kernel_and_reference_match_the_dense_formula(
    hypotheses, pilots, snr, rng, complex_normal, dense_log_density
):
    # Hypotheses that differ by about the noise, so that the posterior is spread at every SNR.
    responses = complex_normal(pilots, 1) + complex_normal(pilots, hypotheses) / np.sqrt(1 + snr * pilots)
    y = np.sqrt(snr) * responses[:, 0] + complex_normal(pilots)
    log_prior = rng.normal(size=hypotheses)
    posterior = Posterior(hypotheses, snr, log_prior)
    for response, sample in zip(responses, y, strict=True):
        posterior.update(response, sample)

    dense = dense_log_density(responses, y, snr)
    expected, tolerance = softmax(dense + log_prior), 1e-10 + 1e-14 * snr * pilots
    shared_terms = -pilots * np.log(np.pi) - np.sum(np.abs(y) ** 2)
    assert_allclose(posterior.log_likelihood() + shared_terms, dense, atol=tolerance, rtol=0)
    assert_allclose(posterior.probabilities(), expected, atol=tolerance)
    assert_allclose(reference.posterior(responses, y, snr, log_prior), expected, atol=tolerance)
    assert posterior.best == expected.argmax()
    assert posterior.confidence == pytest.approx(expected.max(), abs=tolerance)
    gains = reference.mmse_gain(*reference.statistics(responses, y), snr)
    assert_allclose([posterior.gain(index) for index in range(hypotheses)], gains)


def test_gain_is_shrunk_towards_zero_by_the_noise():
    posterior = Posterior(1, gain_power=3)
    posterior.update([1j], 4)
    assert posterior.gain(0) == pytest.approx(-3j)


def test_update_one_is_an_update_with_one_response():
    one, full = Posterior(3, 2.0), Posterior(3, 2.0)
    one.update_one(1, 0.5 - 1j, 2 + 1j)
    full.update([0, 0.5 - 1j, 0], 2 + 1j)
    assert_array_equal(one.probabilities(), full.probabilities())


def test_reset_returns_to_the_prior():
    posterior = Posterior(3, 2.0, [-np.inf, 0, np.log(3)])
    posterior.update([1, 1, 0], 50)
    assert posterior.best == 1
    posterior.reset()
    assert_allclose(posterior.probabilities(), [0, 0.25, 0.75])
    assert posterior.gain(1) == 0


@pytest.mark.parametrize(
    "response",
    [
        (1, 2.0, 3 + 0j),
        [np.float32(1), np.int8(2), np.complex64(3)],
        range(1, 4),
        np.array([3, 0, 2, 0, 1], complex)[::-2],
        np.array([1, 2, 3], ">f4"),
        np.frombuffer(b"\0" + np.array([1, 2, 3], complex).tobytes(), complex, offset=1),
    ],
    ids=["tuple", "numpy scalars", "range", "strided", "big-endian", "unaligned"],
)
def test_any_layout_of_numbers_is_read(response):
    posterior = Posterior(3, 1.0)
    posterior.update(response, 1)
    assert_allclose([posterior.gain(index) for index in range(3)], [1 / 2, 2 / 5, 3 / 10])


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("update", ([1, 1], 1), r"response must have shape \[3\], not \[2\]"),
        ("update", (np.ones((3, 1)), 1), "shape"),
        ("update", (1.0, 1), "shape"),
        ("update", ([1, [1, 2], 1], 1), "array of numbers"),
        ("update", (["1", "1", "1"], 1), "array of numbers"),
        ("update", (None, 1), "array of numbers"),
        ("update", ([1, 1, 10**400], 1), "array of numbers"),
        ("update", ([1, 1, np.nan], 1), "response"),
        ("update", ([1, 1, 1], complex(0, np.inf)), "y must"),
        ("update", ([1, 1, 1], 1e200), "y must"),
        ("update_one", (3, 1, 1), "index"),
        ("update_one", (-1, 1, 1), "index"),
        ("update_one", (0, np.nan, 1), "response"),
        ("update_one", (0, 1, np.nan), "y must"),
        ("gain", (3,), "index"),
    ],
)
def test_a_bad_call_changes_nothing(method, arguments, message):
    posterior = Posterior(3, 1.0)
    with pytest.raises(ValueError, match=message):
        getattr(posterior, method)(*arguments)
    assert_array_equal(posterior.log_likelihood(), 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 1.0), "hypotheses"),
        ((2**40, 1.0), "hypotheses"),
        ((2, -1.0), "gain_power"),
        ((2, np.nan), "gain_power"),
        ((2, 1.0, []), "log_prior"),
        ((2, 1.0, [0, np.nan]), "log_prior"),
        ((2, 1.0, [0, np.inf]), "log_prior"),
        ((2, 1.0, [0, 1j]), "real numbers"),
        ((2, 1.0, [-np.inf, -np.inf]), "rules out everything"),
    ],
)
def test_bad_settings_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Posterior(*arguments)
