import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.special import softmax

from beamlink.kernel import PowerPosterior, reference

pytestmark = pytest.mark.usefixtures("instruction_set")


def rician_log_density(amplitudes, row_gain, col_gain, magnitude, model_error):
    sigma = np.sqrt((1 + model_error * amplitudes**2) / 2)[:, None, None]
    expected = np.einsum("l,r,c->lrc", amplitudes, row_gain, col_gain)
    return stats.rice.logpdf(magnitude, expected / sigma, scale=sigma)


@pytest.mark.parametrize("model_error", [0, 0.02])
@pytest.mark.parametrize(("rows", "cols"), [(1, 1), (1, 7), (19, 1), (5, 33), (16, 128)])
def test_kernel_and_reference_match_scipy(rows, cols, model_error, snr, rng, complex_normal):
    spread = 0.3 / np.sqrt(1 + snr)  # cells that differ by about the noise
    amplitudes = np.sqrt(snr) * np.array([0, 1 - spread, 1, 1 + spread, 2])
    priors = [rng.normal(size=size) for size in (len(amplitudes), rows, cols)]
    posterior = PowerPosterior(
        rows,
        cols,
        amplitudes,
        amplitude_log_prior=priors[0],
        row_log_prior=priors[1],
        col_log_prior=priors[2],
    )
    by_scipy = by_reference = sum(np.ix_(*priors))
    for _ in range(10):
        row_gain, col_gain = ((1 - spread * rng.random(2 * size))[::2] for size in (rows, cols))
        magnitude = abs(np.sqrt(snr) * row_gain[0] * col_gain[0] + complex_normal())
        pilot = (row_gain, col_gain, magnitude, model_error)
        posterior.update(*pilot)
        by_scipy = by_scipy + rician_log_density(amplitudes, *pilot)
        by_reference = by_reference + reference.power_log_likelihood(amplitudes, *pilot)

    expected = softmax(by_scipy)
    assert_allclose(reference.normalise(by_reference), expected, atol=1e-9)
    tolerance = {"rtol": 5e-5 + 2e-6 * np.sqrt(snr), "atol": 1e-9}
    assert_allclose(posterior.joint(), expected, **tolerance)
    assert_allclose(posterior.probabilities(), expected.sum(axis=0), **tolerance)


def test_the_bessel_term_is_accurate_over_its_whole_range():
    one = np.ones(1)
    for magnitude in 2.0 ** np.arange(-8, 30):
        # Noise as strong as the path keeps every cell in play, and powers of two are exact in float32.
        gains, amplitudes = np.linspace(0, 2, 257), np.array([magnitude])
        for model_error in (0, 0.01, 1):
            posterior = PowerPosterior(1, len(gains), amplitudes)
            posterior.update(one, gains, magnitude, model_error)
            expected = softmax(reference.power_log_likelihood(amplitudes, one, gains, magnitude, model_error))
            assert_allclose(posterior.joint(), expected, rtol=1e-5, atol=1e-12)


def test_reading_it_between_pilots_changes_nothing(rng):
    read, unread = (PowerPosterior(3, 5, [0, 2, 4]) for _ in range(2))
    for _ in range(50):
        pilot = (rng.random(3), rng.random(5), rng.rayleigh())
        read.update(*pilot)
        unread.update(*pilot)
        assert read.probabilities().sum() == pytest.approx(1, abs=1e-6)
    assert_array_equal(read.joint(), unread.joint())


def test_the_limits_of_its_range_give_a_distribution(rng):
    posterior = PowerPosterior(4, 4, [0, 1e-20, 1, 1e12], amplitude_log_prior=[-np.inf, 0, 0, 0])
    gains, extremes = [0, 1e-30, 1, 1e3], [0, 1e-9, 1e12]
    for _ in range(200):
        posterior.update(rng.choice(gains, 4), rng.choice(gains, 4), *rng.choice(extremes, 2))
        assert posterior.joint()[1:].sum() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "bad",
    [
        {"row_gain": [1, 1, 1]},
        {"row_gain": [1, -1]},
        {"col_gain": [1, 1, np.nan]},
        {"col_gain": np.ones(3, complex)},
        {"magnitude": -1},
        {"magnitude": np.inf},
        {"model_error": np.nan},
    ],
    ids=str,
)
def test_a_bad_pilot_changes_nothing(bad):
    posterior = PowerPosterior(2, 3, [1, 2])
    with pytest.raises(ValueError, match=next(iter(bad))):
        posterior.update(**{"row_gain": [1, 0], "col_gain": [1, 0, 1], "magnitude": 2} | bad)
    assert_allclose(posterior.joint(), 1 / 12, rtol=1e-6)


@pytest.mark.parametrize(
    "bad",
    [{"rows": 0}, {"cols": 2**62}, {"amplitudes": []}, {"amplitudes": [-1]}, {"amplitude_log_prior": [0]}],
    ids=str,
)
def test_bad_settings_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        PowerPosterior(**{"rows": 2, "cols": 3, "amplitudes": [1, 2]} | bad)
