import numpy as np
import pytest

from beamlink import ULA, UPA, BadInput, BeamTable, HillClimb, NrSearch, NrTracker, Setup, example_path
from beamlink.errors import BadMessage
from beamlink.rivals.codebook import sectors
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run
from beamlink.scoring import Scoring
from beamlink.studies.compare import METHODS

RIVALS = ["nr-sweep", "sector-sweep", "hill-climb"]
SMALL = ["tx.elements=16", "rx.elements=16"]


def trace(method, *overrides, file=None):
    run = prepare_run(METHODS[method].applied_to(load_scenario(file and example_path(file), overrides)))
    rows = []
    scoring = Scoring(run.link.setup, run.channel, [rows.extend])
    scoring.add(run.loop().blocks())
    scoring.flush()
    return {
        name: np.array(column) for name, column in zip(rows[0]._fields, zip(*rows, strict=True), strict=True)
    }


@pytest.mark.parametrize(
    "array", [ULA(64), ULA(12, sector_deg=(40, 120)), UPA(8, 16), BeamTable.evenly_spaced(64)]
)
def test_the_sectors_share_out_every_narrow_beam(array):
    for most in (1, 5, 16):
        found = sectors(array, most)
        assert sorted(beam for sector in found for beam in sector.narrow_beams) == sorted(array.narrow_beams)
        assert len(found) <= max(most, array.cells // array.widest)


@pytest.mark.parametrize("method", RIVALS)
@pytest.mark.parametrize(
    "settings",
    [
        ["timing=nr", "feedback.loss=0.1", *SMALL],
        ["tx.beams=48", "rx.beams=32", "timing=11ay"],
        ["tx={rows: 4, columns: 8, height_m: 8}", "rx={rows: 4, columns: 4}"],
    ],
)
def test_a_rival_follows_the_car_past_the_base_station(method, settings):
    run = trace(method, "road.start_m=-4", "blocks=300", *settings)
    assert np.mean(run["loss_db"][40:] <= 3) > 0.85


def test_only_the_ssb_sweep_leaves_a_reflection_when_the_truck_has_gone():
    settings = [
        *SMALL,
        "timing=nr",
        "blocks=350",
        "road.start_m=-20",
        "channel.blockages=[{start_s: 0.03, duration_s: 0.1}]",
    ]
    nr, climb = (trace(method, *settings, file="two_trucks.yml") for method in ("nr-sweep", "hill-climb"))
    assert nr["loss_db"][100:125].max() < 3 > climb["loss_db"][100:125].max()  # both took the wall
    assert nr["loss_db"][-20:].max() < 3 < climb["loss_db"][-20:].min()


def test_every_scheduled_pilot_is_charged():
    options = "{period_s: 0.004, ssb_beams: 8, ssb_period_s: 0.02}"
    scenario = load_scenario(
        None,
        [
            *SMALL,
            "road.speed_mps=0",
            "timing=nr",
            "blocks=140",
            "tracker.method=nr-sweep",
            f"tracker.options={options}",
        ],
    )
    reports = [report for report, _ in prepare_run(scenario).loop().blocks()][40:]
    assert sum(report.pilots for report in reports) == 25 * 5 + 5 * 8
    air_s = 165 * 8.93e-6 + sum(report.feedback_bits > 0 for report in reports) * 17.9e-6
    assert sum(report.overhead for report in reports) == pytest.approx(air_s / 1e-3)


def test_a_malformed_message_changes_nothing():
    setup = Setup(ULA(16), ULA(16))
    tracking, searching = NrTracker().transmitter(setup, 5), NrSearch().transmitter(setup)
    for bits in ("1", "1" * 40):
        with pytest.raises(BadMessage):
            tracking.hear(bits, 0)
        with pytest.raises(BadMessage):
            searching.hear(bits)
    assert (tracking.data_beam(0), searching.found) == (5, None)


@pytest.mark.parametrize(
    "make", [lambda: HillClimb(step=0), lambda: NrTracker(ssb_beams=65), lambda: NrSearch(0)]
)
def test_impossible_settings_are_refused(make):
    with pytest.raises(BadInput, match="must be"):
        make()
