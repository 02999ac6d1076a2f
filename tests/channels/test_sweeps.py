import numpy as np
import pytest

from beamlink import BadInput, BeamTable
from beamlink.channels import SweepChannel
from beamlink.studies.link_runs import run_link

PLUS = ("raf-plus", "ekf-plus")


@pytest.fixture
def example(root):
    return root / "examples/data"


def replay(sweeps, patterns=None, methods=PLUS):
    return run_link(
        {"sweeps": {"file": str(sweeps)}, "rx": {"patterns": patterns and str(patterns)}}, methods
    )


def save(path, header, rows):
    np.savetxt(path, rows, delimiter=",", header=",".join(header), comments="")
    return path


@pytest.mark.parametrize("patterns", [None, "patterns.csv"])
def test_each_row_is_a_block_scored_by_its_own_powers(example, patterns):
    power = np.loadtxt(example / "sweeps.csv", delimiter=",", skiprows=1)[:, 1:]
    trace = replay(example / "sweeps.csv", patterns and example / patterns)
    chosen = power[np.arange(len(power)), trace["rx_beam"]]
    assert trace["loss_db"] == pytest.approx(10 * np.log10(power.max(axis=1) / chosen))
    assert trace["loss_db"].mean() < 0.3
    assert list(np.flatnonzero(trace["state"] == "search")) == [0, 40]


def test_the_link_reads_only_the_beams_that_it_counts(example, monkeypatch):
    read, sound = [], SweepChannel.sound
    monkeypatch.setattr(SweepChannel, "sound", lambda *call: read.extend(call[2]) or sound(*call))
    assert replay(example / "sweeps.csv")["pilots"].sum() == len(read) < 4 * 80


def test_decibels_and_column_order_change_nothing(example, tmp_path):
    rows = np.loadtxt(example / "sweeps.csv", delimiter=",", skiprows=1)
    header = [f"P{beam} (dBm)" for beam in reversed(range(24))] + ["pass_id"]
    other = save(
        tmp_path / "db.csv", header, np.column_stack([10 * np.log10(rows[:, :0:-1]) - 60, rows[:, 0]])
    )
    clean, saved = (replay(file, example / "patterns.csv") for file in (example / "sweeps.csv", other))
    assert list(saved["rx_beam"]) == list(23 - clean["rx_beam"])


def test_what_is_assumed_or_amiss_is_said(example, tmp_path):
    assert "evenly spaced" in SweepChannel(example / "sweeps.csv").notes[0]
    with pytest.raises(BadInput, match="same columns"):
        SweepChannel(example / "sweeps.csv", BeamTable.evenly_spaced(8))
    with pytest.raises(BadInput, match=r"sweeps\.power=db"):
        SweepChannel(save(tmp_path / "db.csv", ["p0", "p1"], [[-50, -60]]))
    (tmp_path / "summed.csv").write_text("pass_id,p0,p1\n1,2,3\nTotal,2,3\n")
    with pytest.raises(BadInput, match="line 3: this row is a 'total'"):
        SweepChannel(tmp_path / "summed.csv")


@pytest.mark.parametrize(("scenario", "most_db"), [(1, 0.6), (6, 0.25)])
def test_deepsense(outside_data, scenario, most_db):
    folder = outside_data / "sweeps"
    trace = replay(folder / f"deepsense_scenario{scenario}.csv", folder / "deepsense_patterns.csv")
    assert trace["loss_db"].mean() <= most_db
    assert trace["pilots"].mean() <= 4
