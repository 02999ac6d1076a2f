import numpy as np
import pytest

from beamlink.kernel.samples import add_plane_waves, steering_vectors


@pytest.mark.parametrize("elements", [1, 2, 7, 64, 4096])
def test_steering_vectors_match_their_formula(elements):
    cosines = np.random.default_rng(1).uniform(-1, 1, (3, 2))
    expected = np.exp(-2.5j * cosines[..., None] * np.arange(elements)) / elements**0.5
    np.testing.assert_allclose(steering_vectors(cosines, 2.5, elements), expected, atol=1e-12)
    assert steering_vectors(0.3, 1, elements).shape == (elements,)


def test_plane_waves_match_the_dense_matrix_however_the_samples_are_cut():
    rng = np.random.default_rng(2)
    gain, tx, rx, samples = (
        rng.normal(size=(*shape, 2)) @ [1, 1j] for shape in ([3], [3, 13], [3, 5], [9, 13])
    )
    whole, cut = np.ones((2, 9, 5), np.complex64)
    add_plane_waves(gain, tx, rx, samples, whole)
    np.testing.assert_allclose(whole, 1 + samples @ (rx.T * gain @ tx.conj()).T, atol=1e-4)
    for part in (slice(0, 2), slice(2, 9)):
        add_plane_waves(gain, tx, rx, samples[part], cut[part])
    assert np.array_equal(whole, cut)
    with pytest.raises(ValueError, match="a row a sample"):
        add_plane_waves(gain, tx, rx, samples, cut[1:])
