import numpy as np
import pytest

from beamlink import ULA, UPA, BadInput


def steering(rows, columns, u, v, spacing=0.5):
    m, n = np.divmod(np.arange(rows * columns), columns)
    return np.exp(-2j * np.pi * spacing * (m * v + n * u)) / np.sqrt(rows * columns)


def test_the_response_follows_the_convention():
    panel = UPA(3, 5, 0.4)
    assert np.allclose(panel.manifold(0.3, -0.6), steering(3, 5, 0.3, -0.6, 0.4))
    beam = panel.beam_towards(0.3, v=-0.6)
    assert abs(np.vdot(panel.weights(beam), steering(3, 5, 0.3, -0.6, 0.4))) > 0.99
    assert panel.beam_cosines(beam) == pytest.approx((0.3, -0.6), abs=0.03)
    assert panel.beam_from(panel.axis_beams(beam)) == beam == panel.beam_at((0.3, -0.6))
    expected = np.vdot(panel.weights(beam), steering(3, 5, 0.1, -0.2, 0.4))
    assert panel.response(beam, 0.1, -0.2)[0] == pytest.approx(expected)


def test_one_row_is_a_linear_array():
    panel, line = UPA(1, 8, phase_bits=3), ULA(8, phase_bits=3)
    assert panel.axes == (line,) == line.axes
    assert (panel.beam_count, panel.narrow_beams) == (line.beam_count, line.narrow_beams)
    assert all(np.array_equal(panel.weights(beam), line.weights(beam)) for beam in range(0, 1024, 7))


def test_phase_shifters_limit_every_beam():
    panel = UPA(4, 8, phase_bits=2, phase_only=True)
    for beam in np.random.default_rng(1).integers(panel.beam_count, size=50).tolist():
        assert np.allclose((panel.weights(beam) * 32**0.5) ** 4, 1)


def test_best_beams_match_a_search_of_every_steering_position():
    panel, rng = UPA(4, 4), np.random.default_rng(2)
    beams = [panel.beam_from((u, v)) for u in range(64) for v in range(64)]
    book = np.array([panel.weights(beam) for beam in beams])
    arriving = panel.manifold(*rng.uniform(-0.7, 0.7, (2, 100, 3))).sum(axis=1)
    found = np.array([panel.weights(beam) for beam in panel.best_beams(arriving).tolist()])
    share = abs(np.sum(found.conj() * arriving, 1)) / abs(arriving @ book.conj().T).max(axis=1)
    # Of two peaks within the coarse grid's ripple, 0.45 dB, it may take the lower.
    assert share.min() > 0.95
    assert share.mean() > 0.999


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: UPA(0, 8), "rows"),
        (lambda: UPA(8, 2.5), "columns"),
        (lambda: UPA(100, 100), "10,000 elements"),
        (lambda: UPA(4, 4, elevation_deg=(10, -10)), "elevation_deg"),
        (lambda: UPA(4, 4, sector_deg=(0, 20), elevation_deg=(60, 90)), "visible region"),
        (lambda: UPA(4, 4).beam_towards(0.9, v=0.9), "visible region"),
    ],
)
def test_the_impossible_is_refused(make, cause):
    with pytest.raises(BadInput, match=cause):
        make()
