import numpy as np
import pytest

from beamlink import ULA, UPA, BeamTable, follow
from beamlink.protocol.tracks import parse_tracks
from beamlink.studies.city import two_trucks
from beamlink.studies.link_runs import run_link

PLUS = ("raf-plus", "ekf-plus")


@pytest.mark.parametrize("changes", [{}, {"timing": "nr"}, {"feedback": {"delay_blocks": 2, "loss": 0.2}}])
def test_it_moves_to_the_wall_and_back_when_a_truck_has_passed(changes):
    trace = run_link(two_trucks(6) | {"blocks": 1200} | changes, PLUS)
    assert np.mean(trace["loss_db"][850:990] <= 3) > 0.9
    assert np.mean(trace["loss_db"][1080:] <= 3) > 0.9
    before, during, after = (parse_tracks(trace["tracks"][block]) for block in (650, 950, 1190))
    assert during[0].number != before[0].number
    assert during[0].number in [track.number for track in after[1:]]
    assert after[0].snr_db - after[1].snr_db == pytest.approx(6, abs=3)


@pytest.mark.parametrize("arrays", [(ULA(64), ULA(64)), (UPA(8, 8), UPA(4, 8))])
def test_the_scan_finds_a_stronger_path_while_the_old_one_holds(arrays):
    rng = np.random.default_rng(3)
    old, new = ([array.manifold(u, v) for array in arrays] for u, v in ((0.3, 0.1), (-0.5, -0.4)))

    def clean(f, w, t):
        paths = (30, old), (90 * (t > 0.05), new)
        return sum(gain * np.vdot(departure, f) * np.vdot(w, arrival) for gain, (departure, arrival) in paths)

    blocks = list(follow(lambda *pilot: clean(*pilot) + complex(*rng.normal(0, 0.7, 2)), *arrays, blocks=900))
    assert abs(clean(blocks[-1].tx_weights, blocks[-1].rx_weights, 1)) > 80
    assert "search" not in [block.state for block in blocks[3:]]


def test_a_table_whose_beams_have_many_lobes_is_followed():
    rng, angles = np.random.default_rng(4), np.arange(0, 181, 2.0)
    weights = np.exp(0.5j * np.pi * rng.integers(4, size=(8, 24)))
    table = BeamTable(angles, np.abs(ULA(8).manifold(np.cos(np.radians(angles))) @ weights) ** 2 + 0.05)

    def gains(t):
        return table.manifold(t - 0.5).real

    def measure(f, w, t):
        return 25 * np.vdot(w, gains(t)) + complex(*rng.normal(0, 0.7, 2))

    blocks = follow(measure, ULA(1), table, blocks=1000)
    shares = [
        abs(np.vdot(block.rx_weights, gains(block.time_s))) / gains(block.time_s).max() for block in blocks
    ]
    assert np.mean(np.square(shares) >= 0.5) >= 0.95
