import csv

import numpy as np
import pytest
from matplotlib.image import imread

from beamlink.studies import STUDIES, run_study
from beamlink.studies.paper_tracking import valid_duration
from beamlink.studies.search_runs import FIRST_STAGE_DB, staged_searches, whole_searches
from beamlink.studies.tracking_runs import paper_tracks


def test_raf_needs_at_most_four_fifths_of_races_feedback_at_the_lowest_snr():
    raf, race = (
        staged_searches(np.random.default_rng(1), 2000, policy=policy, stage_snr_db=-15)["bits"].mean()
        for policy in ("raf", "race")
    )
    assert raf <= 0.8 * race


@pytest.mark.parametrize("policy", ["raf", "race", "min-feedback"])
def test_the_batched_search_costs_what_the_links_own_does(policy):
    rng = np.random.default_rng(2)
    batched = staged_searches(rng, 4000, policy=policy, stage_snr_db=0)
    linked = whole_searches(rng, 250, search=policy, snr_db=FIRST_STAGE_DB, rayleigh=True, on_grid=True)
    for cost in ("pilots", "bits", "wrong"):
        assert abs(linked[cost].mean() - batched[cost].mean()) <= 3.5 * batched[cost].std() / 250**0.5


def test_the_papers_tracker_outlasts_no_pilots_a_little():
    def duration(model):
        measured = paper_tracks(np.random.default_rng(3), 150, model=model, elements=64, snr_db=0, blocks=70)
        return valid_duration({name: np.array(values) for name, values in measured.items()}, 64).value

    assert 22 <= duration("no pilots") <= 32 < duration("ekf") <= 56


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.soak] * (name in ("plus-pass", "plus-paper-model")))
        for name in STUDIES
        if name != "data"
    ],
)
def test_every_study_writes_its_table_and_plot(name, tmp_path):
    findings = run_study(name, out=tmp_path, runs=2, workers=1)[name]
    rows = list(csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines()))
    assert {row["series"] for row in rows} == {series for panel in findings.panels for series in panel.series}
    assert any(row["value"] and row["low"] for row in rows)
    assert findings.claims
    assert imread(tmp_path / f"{name}.png").std() > 0.05


@pytest.mark.parametrize("search", ["raf", "raf-plus"])
def test_a_whole_search_is_scored_on_the_beams_that_it_found(search):
    runs = whole_searches(np.random.default_rng(1), 5, search=search, snr_db=50, on_grid=True)
    assert (runs["wrong"].sum(), runs["confident"].sum()) == (0, 5)
