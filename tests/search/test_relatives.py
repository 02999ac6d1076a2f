import numpy as np
import pytest

from beamlink import ULA, align
from beamlink.search import bounds

ARRAY = ULA(16)


def search(one_path, method, amplitude, snr_db, seed=0):
    channel = one_path(ARRAY, ARRAY, 0.25, -0.5, amplitude, np.random.default_rng(seed))
    return align(channel, ARRAY, ARRAY, method=method, snr_db=snr_db)


@pytest.mark.parametrize(
    ("method", "pilots", "bits"),
    [("race", 16, 8), ("fixed", 16, 8), ("min-feedback", 16, 8), ("exhaustive", 256, 5)],
)
def test_one_rule_counts_a_clean_search(one_path, method, pilots, bits):
    found = search(one_path, method, 1000, 60)
    assert (found.pilots, found.feedback_bits, found.confident) == (pilots, bits, True)


def test_in_noise_each_pays_in_its_own_way(one_path):
    race, fixed, least = (search(one_path, method, 5, 14) for method in ("race", "fixed", "min-feedback"))
    assert race.feedback_bits == 8 + race.pilots - 16 > 8
    assert (fixed.pilots, fixed.feedback_bits, fixed.confident) == (16, 8, False)
    assert least.pilots > 16
    assert least.feedback_bits == 8


def simulated_error(energies, rng, runs=60_000):
    """The MLD rule on one sufficient statistic a hypothesis, written from the model."""
    energies = np.array(energies)
    gain, *noise = rng.normal(0, 0.5**0.5, (len(energies) + 1, runs, 2)) @ [1, 1j]
    true = rng.integers(len(energies), size=runs)
    y = np.array(noise).T + (true[:, None] == np.arange(len(energies))) * gain[:, None] * np.sqrt(energies)
    likelihood = np.exp(-(np.abs(y) ** 2) / (1 + energies)) / (1 + energies)
    return np.mean((np.log(likelihood) + np.abs(y) ** 2).argmax(axis=1) != true)


@pytest.mark.parametrize("energies", [(1, 1), (0.3, 4), (20, 2)])
def test_the_pairwise_error_is_exact(energies):
    simulated = simulated_error(energies, np.random.default_rng(1))
    assert bounds.upper_bound(energies) == pytest.approx(simulated, abs=0.006)


@pytest.mark.parametrize("energies", [[0.5] * 4, [10] * 4, [2, 2, 2, 30], [5] * 9])
def test_the_bounds_hold(energies):
    simulated = simulated_error(energies, np.random.default_rng(2))
    assert bounds.lower_bound(energies) < simulated < bounds.upper_bound(energies)


def test_errors_over_stages_compound():
    assert bounds.over_stages([0.01] * 6) == pytest.approx(0.0585, abs=1e-4)
