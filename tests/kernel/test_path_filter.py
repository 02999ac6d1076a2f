import numpy as np
import pytest

from beamlink import ULA, UPA, EkfPlus, Setup, follow
from beamlink.errors import BadMessage
from beamlink.kernel.tracking import PathFilter, TrackingReceiver
from beamlink.protocol import Pilot
from beamlink.tracking.plus.model import model_of
from beamlink.tracking.plus.reference import ReferenceFilter


@pytest.mark.parametrize("seed", range(4))
def test_the_filter_matches_its_reference_through_a_turn_and_a_fade(seed):
    rng, tx, rx = np.random.default_rng(seed), ULA(64), ULA(16, spacing=0.4)
    setup, settings = Setup(tx, rx), EkfPlus(speed_mps=5 * seed)
    beams = tx.beam_towards(0.3), rx.beam_towards(-0.4)
    ours = PathFilter(model_of(setup, settings), *beams, 0.1, 30, 0)
    reference = ReferenceFilter(setup, settings, beams, 0.1, 30)
    for block in range(1, 150):
        t = block * 1e-3
        tx_cos, rx_cos = 0.3 + t, -0.4 - t + 20 * max(0, t - 0.08) ** 2
        tx_beam = tx.beam_towards(tx_cos + 0.4 * tx.beamwidth * (-1) ** block)
        rx_beam = rx.beam_towards(rx_cos + 0.4 * rx.beamwidth * (-1) ** (block + block // 2))
        clean = (
            (12 if 50 < block < 70 else 30)
            * tx.response(tx_beam, tx_cos)[0]
            * rx.response(rx_beam, rx_cos)[0]
        )
        pilot = Pilot(block, t, tx_beam, rx_beam, clean + complex(*rng.normal(0, 0.5**0.5, 2)))
        ours.update([pilot])
        reference.update(pilot)
        assert ours.state == pytest.approx(reference.state, rel=1e-6, abs=1e-7)
    assert ours.covariance == pytest.approx(reference.covariance, rel=1e-5, abs=1e-9)
    assert ours.state[1] == pytest.approx(tx_cos / tx.beamwidth, abs=0.15)


@pytest.mark.parametrize("off", [-2.3, -0.9, 1.6])
@pytest.mark.parametrize("array", [ULA(32), ULA(32, phase_bits=3)])
def test_an_unsure_filter_finds_the_main_lobe_among_the_sidelobes(array, off):
    cos = off * array.beamwidth
    unsure = PathFilter(model_of(Setup(ULA(1), array), EkfPlus()), 0, array.beam_towards(0), 1.5, 20, 0)
    beams = [array.beam_towards(step * array.beamwidth) for step in np.arange(-3, 3.1, 0.85)]
    unsure.update([Pilot(0, 0, 0, beam, 20 * array.response(beam, cos)[0]) for beam in beams])
    assert unsure.state[:2] == pytest.approx([20, off], rel=0.07)


@pytest.mark.parametrize("tx", [ULA(1), ULA(5, sector_deg=(40, 100)), ULA(64), UPA(4, 8)])
def test_any_message_is_obeyed_or_refused_whole(tx):
    rng, transmitter = np.random.default_rng(0), EkfPlus().transmitter(Setup(tx, ULA(8)), 0)
    refused = 0
    for block in range(1500):
        before = transmitter.pilot_beams(block), transmitter.data_beam(block)
        try:
            transmitter.hear(
                "".join(rng.choice(["0", "1"], rng.choice([0, 6, 9, 10, 15, 23, 24, 33]))), block
            )
        except BadMessage:
            refused += 1
            assert (transmitter.pilot_beams(block), transmitter.data_beam(block)) == before
        assert all(0 <= beam < tx.beam_count for beam in transmitter.pilot_beams(block))
    assert 100 < refused < 1450


@pytest.mark.parametrize("timing", ["ideal", "nr"])
@pytest.mark.parametrize("arrays", [(ULA(1), ULA(1)), (ULA(16), ULA(2)), (ULA(8, 0.8), ULA(8, phase_bits=2))])
def test_wild_pilots_leave_the_beams_valid(arrays, timing):
    rng = np.random.default_rng(1)
    blocks = follow(
        lambda f, w, t: 10 ** rng.uniform(-3, 5), *arrays, blocks=300, timing=timing, feedback_loss=0.2
    )
    assert np.isfinite([(block.tx_angle_deg, block.rx_angle_deg) for block in blocks]).sum() == 600


def test_the_kernel_refuses_what_makes_no_sense():
    receiver = TrackingReceiver(model_of(Setup(ULA(8), ULA(8)), EkfPlus()))
    with pytest.raises(ValueError, match="search's result"):
        receiver.plan()
    receiver.start(0, 0, 10, 0)
    with pytest.raises(ValueError, match="y"):
        receiver.observe([Pilot(0, 0, 0, 0, complex("nan"))], 1)
