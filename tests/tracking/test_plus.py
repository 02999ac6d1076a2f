from dataclasses import asdict

import numpy as np
import pytest

from beamlink import ULA, follow
from beamlink.protocol.timing import PROFILES
from beamlink.studies.link_runs import blockages, passes, run_link
from beamlink.studies.parked_runs import parked_car
from beamlink.studies.plus_tracking import PASSES, TOLD_THE_PAPERS_MODEL
from beamlink.studies.tracking_runs import paper_tracks

PLUS = ("raf-plus", "ekf-plus")


@pytest.mark.parametrize("case", PASSES)
def test_a_pass_stays_aligned_on_about_one_pilot_a_block(case):
    measured = passes(np.random.default_rng(8), 1, methods=PLUS, changes=PASSES[case][0])
    assert measured["aligned"][0] >= (0.97 if "feedback" in case else 0.99)
    assert measured["pilots"][0] <= (5 if "Rician" in case else 1.5)


def test_a_healthy_link_keeps_tracking(one_path):
    array, rng = ULA(64), np.random.default_rng(1)

    def cos(t):
        return (20 * t - 15) / np.hypot(20 * t - 15, 12)

    channel = one_path(array, array, cos, lambda t: -cos(t), lambda t: 18 * np.exp(6.3j * rng.random()), rng)
    blocks = list(follow(channel, array, array, blocks=1500, coherent=False))
    assert [block.state for block in blocks[2:]] == ["track"] * 1498
    assert max(map(channel.loss_db, blocks[2:])) < 3


def test_it_is_aligned_again_within_20_ms_of_a_blockage():
    assert max(blockages(np.random.default_rng(9), 3, methods=PLUS)["recovery_ms"]) <= 20


@pytest.mark.parametrize("loss_db", [12, 25])
def test_a_path_that_comes_back_far_stronger_is_kept(loss_db):
    channel = {"blockages": [{"start_s": 0.1, "loss_db": loss_db}]}
    for seed in range(3):
        values = {
            "seed": seed,
            "snr_db": 40,
            "blocks": 400,
            "road": {"start_m": -6 * seed},
            "channel": channel,
        }
        assert run_link(values, PLUS)["loss_db"][300:].max() <= 3


def test_it_holds_the_papers_motion():
    settings = {"elements": 64, "snr_db": 10, "blocks": 400}
    measured = paper_tracks(np.random.default_rng(10), 80, model=TOLD_THE_PAPERS_MODEL, **settings)
    assert measured["on_beam"].mean() >= 0.9 - 2 * measured["on_beam"].std() / 80**0.5


def test_a_parked_car_keeps_one_beam_and_a_valid_covariance():
    measured = parked_car(np.random.default_rng(11), 1, methods=PLUS, blocks=10_000)
    assert measured["changes"].sum() <= 2
    assert measured["searches"].sum() == 0
    assert measured["loss_db"].max() < 0.3
    assert measured["eigenvalue"].min() > 0


def test_a_creeping_car_is_followed():
    road = {"speed_mps": 0.5, "braking_mps2": 0, "length_m": 1, "speed_noise_mps": 0}
    assert run_link({"road": road}, PLUS)["loss_db"].mean() < 0.3


def test_a_course_that_is_one_bit_too_long_for_a_message_is_not_taken_for_lost():
    """A course takes 25 bits with its header. Limits of 23 and 24 bits both split it into two parts."""

    def feedback_bits(limit):
        timing = asdict(PROFILES["nr"]) | {"message_bits": limit}
        return run_link({"timing": timing, "blocks": 1500}, PLUS)["feedback_bits"].sum()

    assert feedback_bits(24) < 1.1 * feedback_bits(23)
