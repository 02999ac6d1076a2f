import math

import numpy as np
import pytest

from beamlink import ULA, AngleEkf, Setup
from beamlink.protocol import Pilot
from beamlink.tracking.angle_ekf import AngleFilter
from beamlink.tracking.road import angle_change


@pytest.mark.parametrize(("position", "step"), [(3, 0.017), (-8, 2), (0.5, 4), (40, -1)])
def test_lemma_1_is_the_geometry(position, step):
    before, after = math.atan2(position, 3), math.atan2(position - step, 3)
    assert angle_change(before, step, 3) == pytest.approx(after - before)


def test_the_angle_models_jacobian_matches_finite_differences():
    tx, rx = ULA(16), ULA(9, 0.4)
    model = AngleFilter(Setup(tx, rx), AngleEkf())
    state = np.array([0.8, 2.2, 1.5, -0.7])
    pilot = Pilot(0, 0.0, tx.beam_towards(0.66), rx.beam_towards(-0.5), 0j)
    slopes = [
        (model.expected(list(state + step), pilot)[0] - model.expected(list(state - step), pilot)[0]) / 2e-6
        for step in 1e-6 * np.eye(4)
    ]
    assert model.expected(list(state), pilot)[1] == pytest.approx(slopes, rel=1e-5)
