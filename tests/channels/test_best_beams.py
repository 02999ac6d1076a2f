"""The scorer's best beams, against a search of every pair."""

from itertools import product

import numpy as np
import pytest

from beamlink import ULA, UPA
from beamlink.channels.best_beams import best_ideal_powers, best_powers
from beamlink.channels.paths import Factors, Paths
from beamlink.kernel import BestBeams


def every_narrow_beam(array):
    positions = (range(16 * axis.cells if axis.elements > 1 else 1) for axis in array.axes)
    return np.array([array.weights(array.beam_from(beams)) for beams in product(*positions)])


@pytest.mark.parametrize(
    ("tx", "rx"),
    [
        (ULA(16), ULA(7, 0.4)),
        (ULA(16, sector_deg=(50, 100)), ULA(1)),
        (UPA(2, 3), ULA(4)),
        (ULA(1), UPA(4, 6)),
    ],
)
def test_the_best_beams_are_found_when_the_strongest_paths_cancel(tx, rx):
    rng, times = np.random.default_rng(4), 40
    cosines = rng.uniform(-0.7, 0.7, (4, times, 6))
    cosines[..., 1:4] = cosines[..., :1] + rng.normal(0, 0.01, (4, times, 3))
    gain = np.exp(2j * np.pi * rng.random((times, 1))) * [1, -1, 0.9j, -0.9j, 0.5, 0]
    paths = Paths(gain, cosines[0], cosines[1], None, None, cosines[2], cosines[3])
    factors = Factors(gain, tx.manifold(paths.tx_cos, paths.tx_v), rx.manifold(paths.rx_cos, paths.rx_v))
    f, w = every_narrow_beam(tx), every_narrow_beam(rx)
    truth = [
        abs((w.conj() @ b.T * g) @ (a.conj() @ f.T)).max() ** 2 for g, a, b in zip(*factors, strict=True)
    ]
    for found in (best_ideal_powers(paths, tx, rx), best_powers(factors, tx, rx)):
        short_db = 10 * np.log10(truth / found)
        assert short_db.min() > -1e-6
        assert short_db.mean() < 0.02
        assert short_db.max() < 0.5


@pytest.mark.parametrize(
    "call",
    [
        lambda: BestBeams([], []),
        lambda: BestBeams([4], [65]),
        lambda: BestBeams([4], [64]).powers([[np.nan]], [[[0.0]]]),
        lambda: BestBeams([4], [64]).powers([[1]], [[[0.0, 1.0]]]),
    ],
)
def test_the_kernel_refuses_bad_arguments(call):
    with pytest.raises(ValueError, match=r"axes|positions|gains|places"):
        call()
