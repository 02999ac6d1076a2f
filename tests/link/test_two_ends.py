import numpy as np
import pytest

from beamlink import ULA, Link, Setup
from beamlink.link.feedback_loss import FeedbackLoss
from beamlink.link.loop import Loop
from beamlink.search import SEARCHES

ARRAY = ULA(16)


class Tap(FeedbackLoss):
    def __init__(self, loss=0.0):
        super().__init__(loss, seed=1)
        self.requests = []

    def carry(self, request):
        self.requests.append(request)
        return super().carry(request)


def make_loop(one_path, link, blocks, feedback=None):
    channel = one_path(ARRAY, ARRAY, 0.25, -0.5, 100, np.random.default_rng(1))

    def sounder(tx_beams, rx_beams, times):
        return list(map(channel, map(ARRAY.weights, tx_beams), map(ARRAY.weights, rx_beams), times))

    return Loop(link, sounder, blocks=blocks, feedback=feedback)


def on_path(report, tx_beam):
    return abs(ARRAY.beam_cos(tx_beam) - 0.25) < 0.06 and abs(ARRAY.beam_cos(report.rx_beam) + 0.5) < 0.06


def test_the_base_station_can_be_rebuilt_from_the_counted_bits(one_path):
    link, tap = Link(Setup(ARRAY, ARRAY, snr_db=40)), Tap()
    reports, held = zip(*make_loop(one_path, link, 80, tap).blocks(), strict=True)
    assert sum(report.feedback_bits for report in reports) == sum(
        len(request.bits) for request in tap.requests
    )
    twin = link.frame.base_station_side(link.search, link.tracker)
    assert [beam for request in tap.requests for beam in twin.serve(request).data_beams] == list(held)


def test_with_no_feedback_the_base_station_learns_nothing(one_path):
    settled = list(make_loop(one_path, Link(Setup(ARRAY, ARRAY, snr_db=40)), 3, Tap(loss=1)).blocks())
    assert [ARRAY.beam_cos(tx_beam) for _, tx_beam in settled] == pytest.approx([0, 0, 0])


def test_feedback_acts_only_after_its_delay(one_path):
    link = Link(Setup(ARRAY, ARRAY, snr_db=40, feedback_delay_blocks=3), "raf", "hold")
    settled = list(make_loop(one_path, link, 20).blocks())
    sent = [report.block for report, _ in settled if report.feedback_bits]
    assert sent == [0, 3, 6, 9]
    assert [on_path(*block) for block in settled] == [False] * 12 + [True] * 8


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("delay", [0, 2])
def test_lost_messages_never_leave_the_ends_out_of_step(one_path, search, delay):
    link, tap = (
        Link(Setup(ARRAY, ARRAY, snr_db=40, feedback_delay_blocks=delay), search, "hold"),
        Tap(loss=0.3),
    )
    settled = list(make_loop(one_path, link, 1000, tap).blocks())
    assert tap.lost > 5
    assert sum(report.searches for report, _ in settled) > 10  # hiepm waits for a message at each pilot
    assert all(on_path(*block) for block in settled[100:])


def test_a_restarted_base_station_is_brought_back(one_path):
    link = Link(Setup(ARRAY, ARRAY, snr_db=40))
    loop = make_loop(one_path, link, 60)
    settled = []
    for block in loop.blocks():
        settled.append(block)
        if len(settled) == 30:
            loop._base_station = link.frame.base_station_side(link.search, link.tracker)
    assert not on_path(*settled[30])
    assert all(on_path(*block) for block in settled[33:])
