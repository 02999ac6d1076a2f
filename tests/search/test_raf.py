import numpy as np
import pytest

from beamlink import ULA, Raf, Setup, align
from beamlink.errors import BadMessage


def on_grid(array, rng):
    return array.beam_cos(int(rng.integers(array.cells)))


def test_rayleigh_paths_at_15_db_a_stage_are_rarely_missed(one_path):
    rng, array, snr_db = np.random.default_rng(1), ULA(64), 15 + 10 * np.log10(32 * 32)
    wrong = 0
    for _ in range(600):
        gain = 10 ** (snr_db / 20) * complex(*rng.normal(0, 0.5**0.5, 2))
        channel = one_path(array, array, *(rng.integers(-32, 32, 2) / 32), gain, rng)
        wrong += channel.loss_db(align(channel, array, array, method="raf", snr_db=snr_db)) > 3
    assert wrong <= 0.03 * 600


@pytest.mark.parametrize("branching", [2, 3, 4])
@pytest.mark.parametrize(
    ("tx", "rx"),
    [
        (ULA(64), ULA(64)),
        (ULA(10), ULA(37, 0.4)),
        (ULA(1), ULA(16)),
        (ULA(16), ULA(1)),
        (ULA(1), ULA(1)),
        (ULA(32, sector_deg=(45, 100)), ULA(8, 0.7)),
    ],
)
def test_any_arrays_and_branching_find_a_strong_path(one_path, tx, rx, branching):
    rng = np.random.default_rng(2)
    for _ in range(10):
        channel = one_path(tx, rx, on_grid(tx, rng), on_grid(rx, rng), 1000j, rng)
        found = align(channel, tx, rx, method=Raf(branching), snr_db=60)
        assert channel.loss_db(found) < 1e-6
        assert found.confident
        assert found.gain == pytest.approx(1000j, abs=5)
        assert found.pilots == len(channel.times)


def test_a_clean_search_costs_the_papers_minimum(one_path):
    array = ULA(64)
    channel = one_path(array, array, 0.5, -0.25, 1e4, np.random.default_rng(3))
    found = align(channel, array, array, method="raf", snr_db=80)
    assert (found.pilots, found.feedback_bits) == (6 * 4, 6 * 2)
    assert (found.tx_angle_deg, found.rx_angle_deg) == pytest.approx((60, np.degrees(np.arccos(-0.25))))


def test_noise_alone_ends_in_outage_at_q_max(one_path):
    array = ULA(2)
    channel = one_path(array, array, 0, 0, 0, np.random.default_rng(4))
    found = align(channel, array, array, method=Raf(stage_pilots=50), snr_db=-10)
    assert (found.outage, found.pilots) == (True, 50)
    assert found.confidence < 0.99


def test_without_phase_it_still_finds_the_path(one_path):
    rng, array = np.random.default_rng(5), ULA(16)
    losses = []
    for _ in range(60):
        turning = lambda t: 20 * np.exp(2j * np.pi * rng.random())  # noqa: E731
        channel = one_path(array, array, on_grid(array, rng), on_grid(array, rng), turning, rng)
        losses.append(channel.loss_db(align(channel, array, array, method="raf", snr_db=26, coherent=False)))
    assert np.mean(np.array(losses) > 3) <= 0.05


def test_the_transmitter_follows_bits_alone():
    array = ULA(8)
    transmitter = Raf().transmitter(Setup(array, array))
    halves = [array.span_beam(0, 4), array.span_beam(4, 4)]
    assert [transmitter.next_beam() for _ in range(4)] == halves * 2
    transmitter.hear("1")
    assert [transmitter.next_beam() for _ in range(2)] == [halves[1]] * 2
    for undecodable in ("10", "11" * 4):
        with pytest.raises(BadMessage):
            transmitter.hear(undecodable)
    for closing in ("11", "01", "11"):
        assert transmitter.found is None
        transmitter.hear(closing)
    assert transmitter.found == 0b101
