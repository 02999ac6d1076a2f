import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamlink import ULA, BadInput
from beamlink.arrays import Span, depth

ARRAYS = [ULA(64), ULA(7), ULA(2), ULA(16, 0.3), ULA(16, 0.8), ULA(33, sector_deg=(40, 120)), ULA(1)]
seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)


def test_steering_vector_follows_the_convention():
    expected = np.array([1, -1j, -1, 1j]) / 2
    np.testing.assert_allclose(ULA(4).manifold(np.cos(np.radians(60))), expected, atol=1e-12)


def test_first_beams_are_the_dft_grid():
    array = ULA(8)
    assert [array.beam_cos(beam) for beam in range(8)] == pytest.approx(np.arange(-4, 4) / 4)


@pytest.mark.parametrize("array", ARRAYS)
@pytest.mark.parametrize("branching", [2, 3, 5])
def test_wide_beams_solve_the_papers_dictionary_equation(array, branching):
    dictionary = np.array([array.weights(cell) for cell in range(array.cells)])
    spans = [Span(0, array.cells)]
    for _ in range(depth(array.cells, branching)):
        spans = [child for span in spans for child in span.split(branching)]
        for first, width in spans:
            wanted = np.zeros(array.cells)
            wanted[first : first + width] = width**-0.5
            gains = np.abs(dictionary.conj() @ array.weights(array.span_beam(first, width)))
            np.testing.assert_allclose(gains, wanted, atol=1e-9)
    assert spans == [Span(cell, 1) for cell in range(array.cells)]


def test_wide_beams_hardly_ripple_between_cells():
    array = ULA(64)
    inside = np.linspace(array.beam_cos(17), array.beam_cos(30), 200)
    gain_db = 20 * np.log10(np.abs(array.manifold(inside) @ array.weights(array.span_beam(16, 16)).conj()))
    assert np.ptp(gain_db) < 1.5


@seeded
@given(st.sampled_from(ARRAYS), st.floats(0, 1))
def test_steering_lands_on_any_direction_in_range(array, share):
    low, high = array.cos_range
    arriving = array.manifold(low + share * (high - low))
    for beam in array.beam_towards(low + share * (high - low)), array.best_beams(arriving[None])[0]:
        assert abs(np.vdot(array.weights(int(beam)), arriving)) > 10 ** (-0.06 / 20)


@seeded
@given(
    st.sampled_from([*ARRAYS, ULA(16, phase_bits=2)]), st.floats(-1, 1), st.floats(-1, 1), st.integers(1, 3)
)
def test_response_and_slope_match_the_dense_product(array, aim, cos, width):
    beam = array.beam_towards(aim, min(width, array.cells))
    for where in (cos, array.beam_cos(beam), array.beam_cos(beam) + 1 / array.spacing):
        below, at, above = array.manifold(where + np.array([-1e-6, 0, 1e-6])) @ array.weights(beam).conj()
        assert array.response(beam, where) == pytest.approx((at, (above - below) / 2e-6), abs=1e-4)


def test_limited_arrays_apply_only_what_they_can():
    array = ULA(32, phase_bits=3, phase_only=True)
    weights = array.weights(array.beam_towards(0.3, 8))
    np.testing.assert_allclose(np.abs(weights), 32**-0.5)
    steps = np.angle(weights) / (np.pi / 4)
    np.testing.assert_allclose(steps, np.round(steps), atol=1e-9)
    inside = array.manifold(np.linspace(0.1, 0.5, 50)) @ weights.conj()
    assert np.mean(np.abs(inside) ** 2) > 0.8 / 8


def test_a_sector_bounds_the_steering():
    array = ULA(64, sector_deg=(60, 120))
    assert array.cells == 33
    assert abs(array.beam_cos(array.beam_towards(0.9)) - 0.5) <= array.beamwidth / 2


@pytest.mark.parametrize(
    "bad",
    [{"elements": 0}, {"elements": 2.5}, {"elements": 10**6}, {"spacing": -1}, {"sector_deg": (-30, 30)}],
)
def test_impossible_arrays_are_refused_by_name(bad):
    with pytest.raises(BadInput, match=next(iter(bad))):
        ULA(**{"elements": 8, **bad})
