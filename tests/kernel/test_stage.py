import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from beamlink.kernel import Stage, reference, simulate_stage

SWEEP, REPEAT, OVER = 0, 1, 2
SETTINGS = {"policy": "raf", "gain_power": 1.0, "target_error": 0.01, "max_pilots": 264}


def sweep(stage, y_of_first_pair, pilots=4):
    return [stage.observe(q % 2, q // 2 % 2, 0 if q % 4 else y_of_first_pair) for q in range(pilots)]


@pytest.fixture
def rayleigh_paths(rng, complex_normal):
    """Paths in a random pair each: their responses, that pair, and their gain's power."""

    def draw(tx_gain, rx_gain, gain_power, runs):
        tx, rx = rng.integers(len(tx_gain), size=runs), rng.integers(len(rx_gain), size=runs)
        gain = np.sqrt(gain_power) * complex_normal(runs)
        responses = np.zeros((runs, len(tx_gain), len(rx_gain)), complex)
        responses[np.arange(runs), tx, rx] = gain * np.outer(tx_gain, rx_gain)[tx, rx]
        return responses, (tx, rx), np.abs(gain) ** 2

    return draw


@pytest.mark.parametrize(
    ("policy", "y", "action"),
    [
        ("fixed", 1, OVER),
        ("race", 1, REPEAT),
        ("min-feedback", 2.5, SWEEP),
        ("raf", 1, SWEEP),  # the MMSE gain is 0.5, so L = 12.4
        ("raf", 2.5, REPEAT),  # L = 2.9
        ("raf", 100, OVER),
    ],
)
def test_the_policy_decides_only_after_the_first_sweep(policy, y, action):
    assert sweep(Stage([1, 1], [1, 1], **SETTINGS | {"policy": policy}), y) == [SWEEP] * 3 + [action]


def test_raf_sweeps_until_the_bound_and_then_only_repeats():
    stage = Stage([1, 1], [1, 1], **SETTINGS, gain_estimate="true", known_gain_power=0.5)
    assert sweep(stage, 0.1, pilots=8) == [SWEEP] * 6 + [REPEAT] * 2  # L = 4 / log2(1.5) = 6.8
    stage = Stage([1, 1], [1, 1], **SETTINGS)
    assert sweep(stage, 2.5)[-1] == stage.observe(0, 0, -2.5) == REPEAT


def test_an_outage_ends_the_stage_and_its_decision_stands():
    stage = Stage([1, 1], [1, 1], **SETTINGS | {"max_pilots": 5})
    assert sweep(stage, 1, pilots=5)[-1] == stage.observe(1, 1, 100) == OVER
    assert (stage.best, stage.pilots, stage.confident) == ((0, 0), 5, False)


def test_the_prior_follows_the_widths_and_the_gain_undoes_the_beams():
    stage = Stage([0.5], [1, 3**-0.5], **SETTINGS | {"gain_power": 1e8})
    assert (stage.best, stage.confidence) == ((0, 1), pytest.approx(0.75))
    assert [stage.observe(0, 0, 50j), stage.observe(0, 1, 0)] == [SWEEP, OVER]
    assert (stage.best, stage.gain, stage.confident) == ((0, 0), pytest.approx(100j), True)


def test_without_phase_each_pilot_counts_by_its_power():
    stage = Stage([1, 1], [1], **SETTINGS | {"gain_power": 3.0}, coherent=False)
    for child, y in (0, 1.5), (1, 0.5j), (0, -1.5):
        stage.observe(child, 0, y)
    lit, dark = stats.expon(scale=4).pdf, stats.expon.pdf
    odds = lit(2.25) ** 2 * dark(0.25) / (dark(2.25) ** 2 * lit(0.25))
    assert stage.confidence == pytest.approx(odds / (1 + odds))


def test_the_gain_power_handed_on_is_the_posterior_mean():
    stage = Stage([1], [1], **SETTINGS, known_gain_power=3)
    stage.observe(0, 0, 2j)
    assert stage.gain_power == pytest.approx(1.5**2 + 0.75)


def test_observe_takes_keywords_and_numpy_scalars():
    stage = Stage([1, 1], [1], **SETTINGS)
    stage.observe(np.int64(0), 0, np.float32(0))
    assert stage.observe(1, y=np.complex64(8j), rx_child=0) == OVER
    assert (stage.best, stage.gain) == ((1, 0), 4j)
    with pytest.raises(TypeError):
        stage.observe(0.5, 0, 1j)


@pytest.mark.parametrize("pilot", [(2, 0, 1j), (0, -1, 1j), (0, 0, complex("nan")), (0, 0, np.inf)])
def test_a_bad_pilot_is_not_counted(pilot):
    stage = Stage([1, 1], [1, 1], **SETTINGS)
    with pytest.raises(ValueError, match="must be from"):
        stage.observe(*pilot)
    assert (stage.pilots, stage.confidence) == (0, 0.25)


@pytest.mark.parametrize(
    "bad",
    [
        {"tx_gain": []},
        {"tx_gain": [1, 0]},
        {"rx_gain": [np.nan]},
        {"policy": "fastest"},
        {"gain_estimate": "median"},
        {"gain_estimate": "true"},
        {"known_gain_power": -1.0},
        {"target_error": 1.5},
        {"max_pilots": 0},
    ],
)
def test_bad_settings_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Stage(**{"tx_gain": [1, 1], "rx_gain": [1, 1]} | SETTINGS | bad)


@pytest.mark.parametrize("gains", [([1, 1], [1, 1]), ([0.5, 0.5, 0.7], [0.6, 1]), ([1], [1, 1, 1])])
@pytest.mark.parametrize(
    "variant",
    [{"policy": policy} for policy in ("raf", "race", "fixed", "min-feedback")]
    + [{"gain_estimate": "mean"}, {"gain_estimate": "true"}],
    ids=str,
)
def test_simulation_matches_a_plain_numpy_loop_run_by_run(gains, variant, rayleigh_paths):
    settings = SETTINGS | variant | {"max_pilots": 60}
    responses, _, power = rayleigh_paths(*gains, 1.0, runs=40)
    expected = [
        reference.run_stage(
            *gains, responses[run], reference.stage_noise(5, run), **settings, known_gain_power=power[run]
        )
        for run in range(40)
    ]
    outcomes = simulate_stage(*gains, responses, **settings, known_gain_power=power, seed=5)
    np.testing.assert_allclose(np.transpose(outcomes), expected, rtol=1e-9)


def test_the_noise_is_circular_gaussian_and_differs_by_seed_and_run():
    streams = [reference.stage_noise(seed, run) for seed in range(50) for run in range(50)]
    noise = np.array([list(itertools.islice(stream, 4)) for stream in streams]).ravel()
    assert len(set(noise)) == len(noise)
    assert stats.kstest(np.abs(noise) ** 2, "expon").pvalue > 0.01
    assert stats.kstest(np.angle(noise), "uniform", (-np.pi, 2 * np.pi)).pvalue > 0.01


@pytest.mark.parametrize(
    ("snr_db", "error", "pilots", "race_bits", "raf_bits"),
    [
        (-15, 0.39, 234, 232, {"mean": 231, "mmse": 102, "true": 93}),
        (-5, 0.077, 93, 91, {"mean": 89, "mmse": 78, "true": 63}),
        (5, 0.008, 19, 18, {"mean": 19, "mmse": 18, "true": 14}),
        (15, 0.002, 6, 4.3, {"mean": 4.3, "mmse": 4.2, "true": 3.6}),
    ],
)
def test_costs_match_an_independent_simulation(snr_db, error, pilots, race_bits, raf_bits, rayleigh_paths):
    """The expected figures come from 4,000 runs each, hence the tolerances."""
    settings = SETTINGS | {"gain_power": 10 ** (snr_db / 10), "seed": 1}
    responses, (tx, rx), power = rayleigh_paths([1, 1], [1, 1], settings["gain_power"], runs=10_000)

    def simulate(**variant):
        known = power if variant.get("gain_estimate") == "true" else None
        return simulate_stage([1, 1], [1, 1], responses, **settings | variant, known_gain_power=known)

    found_tx, found_rx, used, messages, *_ = simulate(policy="race")
    assert np.mean((found_tx != tx) | (found_rx != rx)) == pytest.approx(error, rel=0.15, abs=0.004)
    assert (used.mean(), messages.mean() + 1) == pytest.approx((pilots, race_bits), rel=0.06, abs=1.5)
    bits = {estimate: simulate(gain_estimate=estimate)[3].mean() + 1 for estimate in raf_bits}
    assert bits == pytest.approx(raf_bits, rel=0.06, abs=1.5)


def test_a_run_does_not_depend_on_how_many_follow_it():
    responses = np.ones((30, 2, 2))
    everything = np.array(simulate_stage([1, 1], [1, 1], responses, **SETTINGS, seed=2**64 - 1))
    for runs in (0, 7):
        first = simulate_stage([1, 1], [1, 1], responses[:runs], **SETTINGS, seed=np.uint64(2**64 - 1))
        assert_array_equal(first, everything[:, :runs])


@pytest.mark.parametrize(
    "bad",
    [
        {"responses": np.ones((3, 1, 2))},
        {"responses": np.full((3, 2, 1), np.nan)},
        {"known_gain_power": [1, 1]},
        {"known_gain_power": [1, 1, np.nan]},
        {"gain_estimate": "true"},
        {"seed": -1},
        {"seed": 0.5},
    ],
)
def test_bad_simulation_arguments_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        simulate_stage([1, 1], [1], **{"responses": np.ones((3, 2, 1)), "seed": 0} | SETTINGS | bad)
