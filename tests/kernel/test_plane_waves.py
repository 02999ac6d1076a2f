import numpy as np
import pytest
from scipy import stats

from beamlink.kernel import correlate
from beamlink.kernel import sample_reference as reference
from beamlink.kernel.samples import add_path, carry_slots, combine, spread, steering_vectors


@pytest.mark.parametrize("elements", [1, 2, 7, 64, 4096])
def test_steering_vectors_match_their_formula(elements):
    cosines = np.random.default_rng(1).uniform(-1, 1, (3, 2))
    expected = np.exp(-2.5j * cosines[..., None] * np.arange(elements)) / elements**0.5
    np.testing.assert_allclose(steering_vectors(cosines, 2.5, elements), expected, atol=1e-12)
    assert steering_vectors(0.3, 1, elements).shape == (elements,)


def draw(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ [1, 1j]


def in_pieces(function, given, slots, width, cuts, slot_samples=4):
    out = np.zeros((len(given), *width), np.complex64)
    for start, stop in zip([0, *cuts], [*cuts, len(given)], strict=True):
        function(given[start:stop], slots, out[start:stop], slot_samples, start)
    return out


SLOT_OF_SAMPLE = [0] * 4 + [1] * 4 + [2] * 6  # the last slot goes on


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize("elements", [1, 13, 64])
def test_each_slot_has_its_own_beam_however_the_samples_are_cut(elements):
    rng = np.random.default_rng(3)
    beams, samples, vectors = draw(rng, 3, elements), draw(rng, 14), draw(rng, 14, elements)
    for function, given, width, expected in (
        (spread, samples, [elements], samples[:, None] * beams[SLOT_OF_SAMPLE]),
        (combine, vectors, [], np.sum(vectors * beams[SLOT_OF_SAMPLE].conj(), axis=1)),
    ):
        whole = in_pieces(function, given, list(beams), width, [])
        np.testing.assert_allclose(whole, expected, atol=1e-4)
        assert np.array_equal(whole, in_pieces(function, given, list(beams), width, [1, 4, 7]))
    with pytest.raises(ValueError, match="a column for each weight"):
        spread(samples, [np.ones(elements + 1)], np.zeros((14, elements), np.complex64))


@pytest.mark.usefixtures("instruction_set")
def test_slots_meet_the_dense_matrix_and_their_own_noise_however_the_samples_are_cut():
    rng, rows = np.random.default_rng(2), [2, 0, 1]
    factors, samples = (draw(rng, 3, 2), draw(rng, 3, 2, 13), draw(rng, 3, 2, 21)), draw(rng, 14, 13)
    dense = np.einsum("tp,tpe,tpr->tre", factors[0], factors[1].conj(), factors[2])[rows][SLOT_OF_SAMPLE]
    clean = in_pieces(carry_slots, samples, [(factors, row, None) for row in rows], [21], [])
    np.testing.assert_allclose(clean, np.einsum("tre,te->tr", dense, samples), atol=1e-4)
    slots = [(factors, row, key) for row, key in zip(rows, [7, 8, 7], strict=True)]
    noisy = in_pieces(carry_slots, samples, slots, [21], [])
    assert np.array_equal(noisy, in_pieces(carry_slots, samples, slots, [21], [1, 4, 7]))
    noise = noisy - clean
    np.testing.assert_allclose(noise[:4], noise[8:12], atol=1e-4)
    assert np.abs(noise[:4] - noise[4:8]).mean() > 1
    with pytest.raises(ValueError, match="a row a sample"):
        carry_slots(samples, slots, noisy[1:], 4)
    with pytest.raises(ValueError, match="row"):
        carry_slots(samples, [(factors, 3, None)], noisy)


def noise_of(keys, samples, elements=16):
    silent = np.zeros((1, 1)), np.zeros((1, 1, 1)), np.zeros((1, 1, elements))
    out = np.zeros((len(keys) * samples, elements), np.complex64)
    carry_slots(np.zeros((len(out), 1)), [(silent, 0, key) for key in keys], out, samples)
    return out.astype(complex)


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize(("keys", "samples"), [([5], 2**14), (range(2**14), 1)], ids=["one key", "near keys"])
def test_the_noise_is_white_circular_and_gaussian(keys, samples):
    noise = noise_of(keys, samples)
    assert stats.kstest(np.abs(noise.ravel()) ** 2, "expon").pvalue > 1e-3
    assert stats.kstest(noise.real.ravel() * 2**0.5, "norm").pvalue > 1e-3
    assert np.mean(np.abs(noise) ** 2 > 8) == pytest.approx(np.exp(-8), rel=0.4)
    parts = np.hstack([noise[1:], noise[:-1]]).view(float)
    np.testing.assert_allclose(np.cov(parts.T), np.eye(64) / 2, atol=0.025)


def test_the_references_generator_gives_threefrys_published_answers():
    for bits, answer in ((0, (0x6B200159, 0x99BA4EFE)), (2**64 - 1, (0x1CB996FC, 0xBB002BE7))):
        assert reference.threefry(bits, np.array([bits], np.uint64), rounds=20) == answer


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize(("key", "passed"), [(0, 0), (2**64 - 3, 5), (7, 2**40 + 1)])
def test_the_noise_matches_its_reference(key, passed):
    silent = np.zeros((1, 1)), np.zeros((1, 1, 1)), np.zeros((1, 1, 3))
    out = np.zeros((200, 3), np.complex64)
    carry_slots(np.zeros((200, 1)), [(silent, 0, key)], out, passed=passed)
    np.testing.assert_allclose(out.ravel(), reference.noise(key, 3 * passed, out.size), atol=1e-4)


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize("length", [1, 8, 37])
def test_the_correlator_matches_its_reference(length):
    rng, starts, rows = np.random.default_rng(4), [0, 5, 60 - length], [1, 1, 0]
    samples, references = draw(rng, 60), draw(rng, 2, length)
    expected = [
        reference.correlate(samples[start : start + length], references[row], 0.07)
        for start, row in zip(starts, rows, strict=True)
    ]
    np.testing.assert_allclose(correlate(samples, references, starts, rows, 0.07), expected, atol=1e-4)


@pytest.mark.parametrize("delay", [0, 3.37])
def test_a_path_has_its_references_response_up_to_four_tenths_of_the_sample_rate(delay):
    rng, frequencies = np.random.default_rng(5), np.array([-0.4, -0.13, 0, 0.25, 0.4])
    tx, rx = ((draw(rng, size) / size, rng.uniform(-2, 2, size)) for size in (4, 3))
    ends = {"tx_shares": tx[0], "tx_delays": tx[1], "rx_shares": rx[0], "rx_delays": rx[1]}
    tones, out = np.exp(2j * np.pi * np.outer(np.arange(200), frequencies)), np.ones(100, np.complex64)
    add_path(tones.sum(axis=1), 50, out, gain=2j, delay=delay, doppler=0.01, **ends)
    arrived = tones[50:150] @ reference.path_response(frequencies, delay, tx, rx)
    np.testing.assert_allclose(out, 1 + 2j * np.exp(0.02j * np.pi * np.arange(100)) * arrived, atol=5e-3)
