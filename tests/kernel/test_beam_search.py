import numpy as np
import pytest

from beamlink import ULA
from beamlink.kernel import BeamPattern, BeamSearch, Codebook
from beamlink.kernel import search_reference as reference
from beamlink.protocol.measurement import ComplexSample, Magnitude
from beamlink.search.plus.codebooks import AxisBeams, cos_of

SNR_DB = 15.0


def searched(sizes, seed, pilots, use_phase=False):
    """The kernel and the reference, after the same pilots: the kernel's probes against a sweep."""
    rng, axes, tx_axes = np.random.default_rng(seed), list(map(ULA, sizes)), len(sizes) // 2
    beams = [AxisBeams(axis, ComplexSample() if use_phase else Magnitude(), False) for axis in axes]
    priors = [np.ones(len(axis.grid)) for axis in axes]
    search = BeamSearch(
        [each.codebook for each in beams], tx_axes, priors, snr_db=SNR_DB, use_phase=use_phase
    )
    truth, responses, y = rng.uniform(-1, 1, len(axes)), [], []
    for _ in range(pilots):
        used = [axis.beam_towards(rng.uniform(-1, 1), 2) for axis in axes[:tx_axes]]
        search.set_cycle([list(map(lambda each, beam: each.pattern(beam), beams, used))])
        numbers = divmod(search.plan(0, 0, 1)[0], beams[tx_axes].size)[::-1]
        used += map(AxisBeams.beam, beams[tx_axes:], numbers)
        gain = np.prod(
            [axis.response(beam, cos)[0] for axis, beam, cos in zip(axes, used, truth, strict=True)]
        )
        y.append(10 ** (SNR_DB / 20) * gain + complex(*rng.normal(0, 0.5**0.5, 2)))
        search.observe([([each.pattern(beam) for each, beam in zip(beams, used, strict=True)], y[-1], 0.0)])
        responses.append(
            [a.manifold(a.grid) @ a.weights(beam).conj() for a, beam in zip(axes, used, strict=True)]
        )
    by_axis = [np.array(each) for each in zip(*responses, strict=True)]
    return search, reference.path_posterior(by_axis, np.array(y), SNR_DB, use_phase), axes, beams


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize(("sizes", "use_phase"), [((8, 8), False), ((8, 8), True), ((3, 3, 3, 3), False)])
def test_the_tree_of_boxes_is_near_the_full_grid(sizes, use_phase):
    distances = []
    for seed in range(3):
        search, full, axes, _ = searched(sizes, seed, 30, use_phase)
        first_rx, bins = len(sizes) // 2, sizes[0]
        others = tuple(1 + axis for axis in range(len(axes)) if axis not in (0, first_rx))
        cells = full.sum(axis=(0, *others)).reshape(bins, 4, bins, 4).sum(axis=(1, 3))
        distances.append(np.abs(search.binned(0, bins, first_rx, bins) - cells).sum() / 2)
        assert search.path_probability == pytest.approx(full.sum(), abs=0.02)
    assert np.mean(distances) < 0.12


def test_its_confidence_is_the_full_grids():
    errors = []
    for seed in range(8):
        search, full, axes, _ = searched((8, 8), seed, 25)
        points, confidence, _ = search.choose()
        shares = [a.pattern(a.beam_towards(cos_of(a, round(at)))) for a, at in zip(axes, points, strict=True)]
        errors.append(abs(confidence - reference.confidence(full, shares)))
    assert np.mean(errors) < 0.08


@pytest.mark.usefixtures("instruction_set")
def test_its_probe_is_worth_nearly_the_most():
    shares = []
    for seed in range(5):
        search, full, (tx, rx), beams = searched((8, 8), seed, 3)
        lit = tx.beam_towards(0.3, 4)
        search.set_cycle([[beams[0].pattern(lit)]])
        gains = ([tx.pattern(lit), rx.pattern(beams[1].beam(number))] for number in range(beams[1].size))
        worths = [reference.probe_worth(full, each, SNR_DB) for each in gains]
        shares.append(worths[search.plan(0, 0, 1)[0]] / max(worths))
    assert np.mean(shares) > 0.8


FLAT = BeamPattern(np.ones(4), 4, False)
BOOK = Codebook([(FLAT, 0, 1, 1)])


def flat_search():
    return BeamSearch([BOOK, BOOK], 1, np.ones((2, 4)), snr_db=10)


@pytest.mark.parametrize(
    "call",
    [
        lambda: BeamPattern([], 4, False),
        lambda: BeamPattern([np.nan], 4, False),
        lambda: Codebook([]),
        lambda: Codebook([(FLAT, 0, 1, 9)]),
        lambda: Codebook([(FLAT, 0, 1, 1), (BeamPattern(np.ones(8), 4, False), 0, 1, 1)]),
        lambda: BeamSearch([BOOK], 1, np.ones((2, 4)), snr_db=10),
        lambda: BeamSearch([BOOK, BOOK], 1, np.zeros((2, 4)), snr_db=10),
        lambda: flat_search().plan(0, 0, 1),
        lambda: flat_search().observe([([FLAT], 1, 0)]),
        lambda: flat_search().observe([([FLAT, FLAT], np.inf, 0)]),
        lambda: flat_search().likeliest_span(2, [0], 1),
        lambda: flat_search().binned(0, 5, 1, 4),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(ValueError, match=r"\w"):
        call()
