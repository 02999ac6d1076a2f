import pytest

from beamlink import ULA, BadInput
from beamlink.channels import Blockage
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run


def load(tmp_path, text, *overrides, encoding="utf-8"):
    (tmp_path / "s.yml").write_text(text, encoding=encoding)
    return load_scenario(tmp_path / "s.yml", overrides)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_then_overrides(tmp_path, encoding):
    text = "carrier_hz: 60e9\nblocks: 1e3\ntx: {spacing: 0.4}\nchannel:\n  blockages: [{start_s: 1}]\n"
    scenario = load(tmp_path, text, "rx.elements=8", "block_s=2e-3", encoding=encoding)
    assert (scenario.carrier_hz, scenario.blocks, scenario.block_s) == (60e9, 1000, 2e-3)
    assert (scenario.tx.build(), scenario.rx.build()) == (ULA(64, 0.4), ULA(8))
    assert scenario.channel.blockages == (Blockage(1.0),)


def test_files_are_found_beside_the_scenario(tmp_path):
    assert load(tmp_path, "rays: {file: r.csv}").rays.file == str(tmp_path / "r.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("snr_bd: 3", "did you mean 'snr_db'"),
        ("speed_mps: 3", "did you mean 'road.speed_mps'"),
        ("tx: {element: 3}", "did you mean 'tx.elements'"),
        ("channel: {blockages: [{start: 1}]}", "channel.blockages.start_s"),
        ("tx: {elements: 0}", "tx: elements must be"),
        ("snr_db: loud", "snr_db: Expected"),
        ("snr_db: .nan", "snr_db must be a finite"),
        ("snr_db: 1\nsnr_db: 2", "line 2: 'snr_db' is set twice"),
        ("version: 2", "has version 2"),
        ("- 1", "not a scenario"),
        ("a: [1", "line 1"),
        ("a: " + "[" * 5000, "over the limit"),
        ("a: &a [*a]", "over the limit"),
        ("a: !!python/object/apply:os.getcwd []", "could not determine a constructor"),
        ("search: {method: rav}", "did you mean 'raf'"),
        ("search: {method: raf, options: {k: 3}}", "no setting 'k'; it takes branching"),
        ("search: {method: raf, options: {branching: 1}}", "branching must be"),
        ("rays: {file: nowhere.csv}", "cannot read"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_scenarios_name_the_cause(tmp_path, text, message):
    with pytest.raises(BadInput, match=message):
        prepare_run(load(tmp_path, text))


@pytest.mark.parametrize("override", ["snr_db", "=3", "snr_db=", "snr_db.x=3"])
def test_bad_overrides_are_refused(override):
    with pytest.raises(BadInput):
        load_scenario(None, [override])
