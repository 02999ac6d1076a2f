import csv

import numpy as np
import pytest

from beamlink import ULA, Setup
from beamlink.channels import Road, make_channel
from beamlink.files.output import OutputFile
from beamlink.link.messages import Report
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run
from beamlink.scoring import Scoring
from beamlink.scoring.trace import TraceWriter

ARRAY = ULA(64)
SETUP = Setup(ARRAY, ARRAY)


def score(truth, offsets, listeners=(), state="track"):
    scoring, centre = Scoring(SETUP, truth, listeners), ARRAY.beam_towards(0)
    scoring.add(
        (Report(block, state, centre, 0, 0, 1, 2, 0, 0), ARRAY.beam_towards(offset * ARRAY.beamwidth))
        for block, offset in enumerate(offsets)
    )
    scoring.flush()
    return scoring.totals


def test_loss_is_the_array_factor():
    rows = []
    totals = score(make_channel(SETUP, Road(speed_mps=0, start_m=0)), [0, 0.25, 0.5], [rows.extend])
    assert [row.loss_db for row in rows] == pytest.approx(-20 * np.log10(np.sinc([0, 0.25, 0.5])), abs=0.01)
    assert rows[0].snr_db == pytest.approx(25)
    assert (totals.aligned_fraction, totals.pilots, totals.feedback_bits) == (2 / 3, 3, 6)


def test_without_truth_loss_is_unknown_and_a_state_stays_text(tmp_path):
    trace = TraceWriter(OutputFile(tmp_path / "t.csv"))
    totals = score(None, [0], [trace.add], state="=1+1,x")
    trace.finish()
    (row,) = csv.DictReader((tmp_path / "t.csv").read_text().splitlines())
    assert (totals.aligned_fraction, totals.mean_loss_db, row["loss_db"]) == (None, None, "")
    assert row["state"] == "'=1+1,x"


def run_parked(*overrides):
    run = prepare_run(load_scenario(None, ["road={speed_mps: 0, start_m: 3}", "blocks=1000", *overrides]))
    rows = []
    scoring = Scoring(run.link.setup, run.channel, [rows.extend], outage_db=run.scenario.outage_db)
    scoring.add(run.loop().blocks())
    scoring.flush()
    return scoring.totals, rows


def test_a_parked_car_gets_nearly_shannons_rate():
    totals, rows = run_parked()
    assert totals.best_rate_bps_hz == pytest.approx(np.log2(1 + 10**2.5), abs=0.01)
    assert 8.15 < totals.rate_bps_hz < totals.best_rate_bps_hz
    assert totals.overhead_fraction == pytest.approx((totals.pilots + totals.feedback_bits) / 1e6)
    assert totals.within_1db_fraction > 0.99
    assert rows[0].loss_db > 3 > rows[1].loss_db  # the first search's result is not yet in force
    assert run_parked("outage_db=26", "blocks=20")[0].outage_fraction == 1


def test_a_dead_link_is_in_outage_however_well_aligned():
    totals, _ = run_parked("channel.blockages=[{start_s: 0.03, duration_s: 9, loss_db: 100}]", "blocks=300")
    assert totals.outage_fraction == pytest.approx(0.9, abs=0.01)
    assert totals.rate_bps_hz < 1
