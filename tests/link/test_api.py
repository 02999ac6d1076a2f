import subprocess
import sys
from itertools import islice

import numpy as np
import pytest

from beamlink import ULA, BadInput, align, follow
from beamlink.search import SEARCHES
from beamlink.tracking import TRACKERS

ARRAY = ULA(16)


@pytest.fixture
def channel(one_path):
    return one_path(ARRAY, ARRAY, 0.25, -0.25, 30, np.random.default_rng(1))


def test_the_library_loads_without_gnu_radio():
    check = "import sys, beamlink; sys.exit('gnuradio' in sys.modules or 'pmt' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


@pytest.mark.parametrize("method", SEARCHES)
def test_every_pilot_and_bit_takes_a_slot(channel, method):
    found = align(channel, ARRAY, ARRAY, method=method, snr_db=30)
    assert channel.loss_db(found) < 3
    assert np.linalg.norm(found.tx_weights) == pytest.approx(1)
    assert found.pilots == len(channel.times)
    assert min(np.diff(channel.times)) > 0.99e-6
    assert found.pilots <= round(channel.times[-1] / 1e-6) + 1 < found.pilots + found.feedback_bits


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize("max_pilots", [1, 5, 17, 40])
def test_max_pilots_caps_the_whole_search(one_path, method, max_pilots):
    noise = one_path(ARRAY, ARRAY, 0, 0, 0, np.random.default_rng(2))
    found = align(noise, ARRAY, ARRAY, method=method, snr_db=10, max_pilots=max_pilots)
    assert found.pilots <= max_pilots
    assert not found.confident


def test_noise_power_only_sets_the_scale(one_path):
    def search(scale):
        channel = one_path(ARRAY, ARRAY, 0.3, 0.1, 10 * scale, np.random.default_rng(3), noise=scale**2)
        return align(channel, ARRAY, ARRAY, snr_db=20, noise_power=scale**2)

    unit, tiny = search(1), search(1e-6)
    assert (tiny.pilots, tiny.tx_angle_deg) == (unit.pilots, unit.tx_angle_deg)
    assert tiny.gain == pytest.approx(unit.gain * 1e-6, rel=1e-4)


@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize("frame_blocks", [1, 4])
def test_follow_yields_each_block_with_its_own_pilots(channel, tracker, frame_blocks):
    blocks = list(
        follow(channel, ARRAY, ARRAY, blocks=61, tracker=tracker, snr_db=30, frame_blocks=frame_blocks)
    )
    assert [block.time_s for block in blocks] == pytest.approx(np.arange(61) * 1e-3)
    measured = np.bincount((np.array(channel.times) / 1e-3 + 1e-6).astype(int), minlength=61)
    assert [block.pilots for block in blocks] == list(measured)
    assert np.mean([channel.loss_db(block) <= 3 for block in blocks]) > 0.9


def test_follow_measures_nothing_ahead_of_its_caller(channel):
    assert len(list(islice(follow(channel, ARRAY, ARRAY), 5))) == 5
    assert max(channel.times) < 5e-3


def test_a_search_longer_than_a_block_spans_blocks(channel):
    blocks = list(follow(channel, ARRAY, ARRAY, blocks=3, method="raf", snr_db=0, slot_s=1e-3 / 32))
    assert len(blocks) == 3
    assert max(channel.times) < 3e-3


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        ({"method": "rav"}, "did you mean 'raf'"),
        ({"method": 3}, "a search is a name"),
        ({"snr_db": float("nan")}, "snr_db"),
        ({"target_error": 0}, "target_error"),
        ({"noise_power": 0}, "noise_power"),
        ({"blocks": -1}, "blocks"),
        ({"slot_s": 1e-3}, "lengthen block_s"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(channel, bad, named):
    with pytest.raises(BadInput, match=named):
        follow(channel, ARRAY, ARRAY, **bad)


@pytest.mark.parametrize("result", [None, float("nan"), complex("inf"), "text"])
def test_a_broken_instrument_is_named(result):
    with pytest.raises(BadInput, match="measure returned"):
        align(lambda f, w, t: result, ARRAY, ARRAY)
