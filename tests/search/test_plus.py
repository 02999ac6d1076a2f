import numpy as np
import pytest

from beamlink import ULA, UPA, BeamTable, RafPlus, align
from beamlink.errors import BadInput
from beamlink.studies.search_cases import KNOWN_GAIN, angle_errors, array_searches
from beamlink.studies.search_runs import FIRST_STAGE_DB, staged_searches, whole_searches
from beamlink.studies.timing import timed_searches


def searches(runs, search="raf-plus", **settings):
    measured = whole_searches(np.random.default_rng(4), runs, search=search, **settings)
    return measured | {"slots": measured["pilots"] + measured["bits"]}


@pytest.mark.parametrize(
    ("snr_db", "runs", "allowance"), [(20, 25, 1), (25, 80, 1), (30, 60, 1), (60, 100, 1.25)]
)
def test_it_lands_on_the_beam_for_no_more_than_raf_costs(snr_db, runs, allowance):
    plus, raf = searches(runs, snr_db=snr_db), searches(runs, "raf", snr_db=snr_db)
    assert plus["wrong"].mean() <= 0.02 < 0.2 < raf["wrong"].mean()
    assert np.median(plus["loss_db"]) <= 0.5
    assert plus["slots"].mean() <= allowance * raf["slots"].mean()


def test_it_needs_no_phase():
    plus = searches(50, snr_db=25, random_phase=True)
    assert plus["wrong"].mean() <= 0.02
    assert plus["slots"].mean() <= 150


def test_it_beats_race_in_the_papers_setting():
    plus = searches(50, snr_db=FIRST_STAGE_DB, rayleigh=True, on_grid=True)
    race = staged_searches(np.random.default_rng(4), 2000, policy="race", stage_snr_db=0)
    assert plus["bits"].mean() <= 0.4 * race["bits"].mean()
    assert plus["slots"].mean() <= 0.86 * (race["pilots"] + race["bits"]).mean()


@pytest.mark.parametrize(
    "trial", [{"rayleigh": True}, {"prior_db": 45}, {"prior_db": 25}, {"second_path_db": -10}], ids=str
)
def test_confident_is_true_to_its_word(trial):
    plus = searches(100, snr_db=35, **trial)
    assert plus["confident"].mean() > 0.9
    assert plus["wrong"][plus["confident"] > 0].mean() <= 0.02


def test_on_noise_it_ends_unsure():
    assert not searches(3, snr_db=-100, prior_db=25)["confident"].any()


@pytest.mark.parametrize(
    ("tx", "rx"),
    [
        (ULA(1), ULA(16)),
        (ULA(16), ULA(1)),
        (ULA(1), ULA(1)),
        (ULA(2), ULA(3)),
        (ULA(10), ULA(37, 0.4)),
        (ULA(32, sector_deg=(45, 135)), ULA(8, 0.7)),
        (ULA(32, phase_bits=3, phase_only=True), ULA(32, phase_bits=3, phase_only=True)),
    ],
)
@pytest.mark.parametrize("prior_db", [30, 45])
def test_any_arrays_find_a_path_off_the_grid(one_path, tx, rx, prior_db):
    rng = np.random.default_rng(5)
    for _ in range(8):
        channel = one_path(tx, rx, *rng.uniform(-0.65, 0.65, 2), 10**1.5, rng)
        assert channel.loss_db(align(channel, tx, rx, snr_db=prior_db)) < 3


def search_table(table, cosines, amplitude, rng, deviation=0.7, **options):
    """The result, and its beams' share of the best pair's amplitude. The receiver's cosine is first."""
    gains = amplitude * np.outer(*table.manifold(cosines))
    found = align(
        lambda f, w, t: w @ gains @ f + complex(*rng.normal(0, deviation, 2)), table, table, **options
    )
    return found, abs(found.rx_weights @ gains @ found.tx_weights) / abs(gains).max()


@pytest.mark.parametrize("table", [BeamTable.evenly_spaced(16, 8), BeamTable.evenly_spaced(64, 16)])
def test_a_table_is_searched_quickly_right_up_to_its_edges(table):
    rng, confident, aligned = np.random.default_rng(7), 0, 0
    for cos in np.linspace(-0.7, 0.7, 31):
        found, share = search_table(table, [-cos, cos], 56, rng, snr_db=35)
        assert found.pilots < 200
        confident += found.confident
        aligned += share > 0.5**0.5
    assert aligned >= 30
    assert confident >= 28  # midway between two beams at both ends, the search may be right and still unsure


def test_a_strong_path_that_a_table_hears_through_sidelobes_is_not_misplaced():
    table, rng, wrong = BeamTable.evenly_spaced(32), np.random.default_rng(8), 0
    for cosines in rng.uniform(-0.68, 0.68, (100, 2)):
        _, share = search_table(table, cosines, 10**2.5, rng, snr_db=50)
        wrong += share < 0.5**0.5
    assert wrong <= 4


@pytest.mark.parametrize("method", ["raf-plus", "exhaustive"])
def test_a_table_of_beams_is_searched(method):
    table, rng = BeamTable.evenly_spaced(32), np.random.default_rng(6)
    for tx_cos, rx_cos in rng.uniform(-0.65, 0.65, (8, 2)):
        _, share = search_table(table, [rx_cos, tx_cos], 30, rng, 0.5**0.5, method=method, snr_db=30)
        assert share > 0.8


@pytest.mark.parametrize(("timing", "limit_ms"), [("nr", 9), ("11ay", 1)])
def test_a_real_clock_gets_few_round_trips(timing, limit_ms):
    timed = timed_searches(np.random.default_rng(8), 12, search="raf-plus", timing=timing, random_phase=True)
    assert np.median(timed["time_ms"]) < limit_ms
    assert sum(timed["wrong"]) <= 1


@pytest.mark.parametrize(("name", "runs"), [("8 by 8", 20), ("32 by 32", 3)])
def test_panels_are_searched(name, runs):
    found = array_searches(np.random.default_rng(9), runs, name=name)
    assert found["wrong"].sum() <= 1
    assert np.median(found["slots"]) < 200


@pytest.mark.parametrize(("tx", "rx"), [(UPA(2, 4), ULA(8)), (ULA(1), UPA(3, 3))])
def test_on_a_panel_each_search_works_or_refuses(tx, rx):
    channel = 100 * np.outer(rx.manifold(0.0, -0.6), tx.manifold(0.5, 0.05).conj())

    def measure(f, w, t):
        return w.conj() @ channel @ f

    for method in ("raf-plus", "exhaustive"):
        found = align(measure, tx, rx, method=method, snr_db=40)
        assert abs(measure(found.tx_weights, found.rx_weights, 0)) > 90
    for method in ("raf", "hiepm"):
        with pytest.raises(BadInput, match="panel"):
            align(measure, tx, rx, method=method)


def test_beams_of_many_lobes_are_chosen_by_their_whole_pattern():
    rng, angles = np.random.default_rng(10), np.arange(0, 181, 2.0)
    for _ in range(6):
        centres, heights = rng.uniform(20, 160, (16, 3)), rng.uniform(0.3, 1, (16, 3))
        lobes = heights * np.exp(-(((angles[:, None, None] - centres) / 9) ** 2))
        table = BeamTable(angles, 0.01 + lobes.sum(axis=2))
        gains = np.abs(np.outer(*table.manifold(rng.uniform(-0.7, 0.7, 2))))
        found = align(
            lambda f, w, t, g=gains: 56 * w @ g @ f + complex(*rng.normal(0, 0.7, 2)), table, table, snr_db=35
        )
        assert abs(found.rx_weights @ gains @ found.tx_weights) > 0.7 * gains.max()


@pytest.mark.parametrize(("method", "most"), [("raf-plus with phase", 0.27), (KNOWN_GAIN, 0.4)])
def test_phase_finds_the_angle_in_fourteen_pilots(method, most):
    assert (
        np.mean(angle_errors(np.random.default_rng(11), 150, method=method, element_snr_db=0)["wrong"]) < most
    )


def test_phase_is_refused_where_there_is_none():
    with pytest.raises(BadInput, match="use_phase"):
        align(lambda f, w, t: 0, ULA(4), ULA(4), method=RafPlus(use_phase=True), coherent=False)


@pytest.mark.parametrize("coherent", [True, False])
def test_hiepm_steers_both_ends(one_path, coherent):
    array = ULA(16)
    channel = one_path(array, array, 0.31, -0.44, 10**1.5, np.random.default_rng(12))
    assert channel.loss_db(align(channel, array, array, method="hiepm", snr_db=30, coherent=coherent)) < 3
