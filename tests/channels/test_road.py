import numpy as np
import pytest

from beamlink import ULA, Setup
from beamlink.channels import Blockage, Effects, Road, make_channel
from beamlink.channels.air import Air

SETUP = Setup(ULA(16), ULA(8))
STEADY = Road(distance_m=3, start_m=3, speed_mps=20, braking_mps2=0, speed_noise_mps=0)
PARKED = Road(speed_mps=0, start_m=0)


def test_geometry_is_the_papers():
    channel = make_channel(SETUP, STEADY)
    tx_cos, rx_cos, _ = channel.geometry(np.array([0, 0.05]))
    np.testing.assert_allclose(tx_cos, [0.5**0.5, 4 / 5])
    np.testing.assert_allclose(rx_cos, -tx_cos)


def test_doppler_and_path_loss_follow_the_range():
    gain = make_channel(SETUP, STEADY).paths(np.array([0, 0.05, 0.05 + 1e-6])).gain[:, 0]
    assert abs(gain[0] / gain[1]) == pytest.approx(5 / np.hypot(3, 3))
    assert np.angle(gain[2] / gain[1]) / (2e-6 * np.pi) == pytest.approx(-20 * 0.8 * 28e9 / 3e8, rel=2e-3)


def test_snr_is_the_mean_over_the_pass():
    channel = make_channel(SETUP, snr_db=20)
    gain = channel.paths(np.arange(0, channel.duration_s, 1e-3)).gain
    assert np.mean(np.abs(gain) ** 2) == pytest.approx(100, rel=0.01)


def test_a_lane_change_turns_the_car_along_its_path():
    times = np.linspace(0, 3, 3001)
    position, axis = Road(lane_change_m=3.5, speed_noise_mps=0).drive(1e-3, 1).pose(times)
    steps = np.gradient(position, axis=0)
    np.testing.assert_allclose(axis, np.arctan2(steps[:, 1], steps[:, 0]), atol=1e-4)
    assert position[-1, 1] == pytest.approx(13.5)


def test_gauss_markov_gain_has_its_power_and_correlation_in_any_order():
    def gains(times):
        effects = Effects(gain="gauss-markov", gain_correlation=0.9)
        return make_channel(SETUP, PARKED, effects=effects, snr_db=0).paths(times).gain[:, 0]

    gain = gains(np.arange(40000) * 1e-3)
    assert np.mean(np.abs(gain) ** 2) == pytest.approx(1, abs=0.05)
    assert np.vdot(gain[:-1], gain[1:]) / np.vdot(gain, gain) == pytest.approx(0.9, abs=0.01)
    np.testing.assert_array_equal(gains(np.array([30.0, 0.005])), gain[[30000, 5]])


def test_scatterers_and_blockage_have_their_power():
    effects = Effects(rician_k_db=10, blockages=(Blockage(1, 0.2, 35),))
    power = np.abs(make_channel(SETUP, PARKED, effects=effects).paths(np.array([0.9, 1.1, 1.3])).gain) ** 2
    assert power[0, 1:].sum() / power[0, 0] == pytest.approx(0.1)
    assert 10 * np.log10(power[:, 0]) == pytest.approx([25, -10, 25])


@pytest.mark.parametrize("seed", range(4))
def test_best_pair_matches_a_brute_force_search(seed):
    channel = make_channel(SETUP, effects=Effects(rician_k_db=3, element_phase_deg=20), seed=seed)
    times, cosines = np.linspace(0, 3, 7), np.linspace(-1, 1, 400)
    gain, tx, rx = channel.factors(times)
    dense = np.einsum("tp,tpr,tpe->tre", gain, rx, tx.conj())
    brute = np.abs(SETUP.rx.manifold(cosines).conj() @ dense @ SETUP.tx.manifold(cosines).T) ** 2
    chosen, best = channel.powers([3] * 7, [2] * 7, times)
    np.testing.assert_allclose(chosen, np.abs(SETUP.rx.weights(2).conj() @ dense @ SETUP.tx.weights(3)) ** 2)
    np.testing.assert_allclose(10 * np.log10(best / brute.max(axis=(1, 2))), 0, atol=0.1)


def test_air_adds_unit_noise_offset_and_phase_noise():
    def sound(snr_db, **effects):
        air = Air(make_channel(SETUP, PARKED, effects=Effects(**effects), snr_db=snr_db))
        return np.array(air.sound([8] * 4000, [4] * 4000, np.arange(4000) * 1e-3))

    assert np.var(sound(20)) == pytest.approx(1, abs=0.06)
    y = sound(80, frequency_offset_hz=100, phase_noise_deg=10)
    turns = np.angle(y[1:] / y[:-1], deg=True)
    assert (turns.mean(), turns.std()) == pytest.approx((36, 10), abs=0.5)


def test_a_change_during_a_run_holds_only_from_then_on():
    road = Road(speed_mps=20, braking_mps2=0, speed_noise_mps=0, start_m=0)
    channel, times_s = make_channel(SETUP, road, effects=Effects(path_loss=False)), np.array([0.5, 1.0, 2.0])
    channel.paths(times_s[:2])
    channel.set_snr_db(40)
    channel.set_blockage_db(35)
    channel.set_speed_mps(-5)
    paths = channel.paths(times_s)
    np.testing.assert_allclose(20 * np.log10(np.abs(paths.gain[:, 0])), [25, 25, 5])
    np.testing.assert_allclose(paths.range_m, np.hypot([10, 20, 15], 10))
