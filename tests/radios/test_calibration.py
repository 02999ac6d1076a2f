import json

import numpy as np
import pytest

from beamlink import ULA, BadInput
from beamlink.radios.calibration import Calibration, read_calibration

pytestmark = pytest.mark.usefixtures("emulator_clock")

# One real Phaser's errors.
PHASES_DEG = [0, 17, 87, 8, 155, -174, 155, -112]
GAINS = [1.0, 0.75, 0.9, 0.8, 0.95, 0.85, 1.0, 0.78]
FAULTS = f"radio.emulator={{element_phase_deg: {PHASES_DEG}, element_gain: {GAINS}}}"


@pytest.mark.parametrize(
    ("positions", "verdict"),
    [
        ([1, 2, 3, 4, 5, 6, 7, 8], "in order"),
        ([8, 7, 6, 5, 4, 3, 2, 1], "mirrored"),
        ([3, 4, 1, 2, 7, 8, 5, 6], "permuted"),
    ],
)
def test_calibration_finds_the_order_and_comes_within_half_a_decibel(
    command, root, tmp_path, positions, verdict
):
    faults = ["--set", FAULTS, "--set", f"radio.emulator.positions={positions}"]
    done = command("calibrate", root / "examples/phaser.yml", "--emulate", *faults)
    assert verdict in done.stdout, done.stderr
    saved = json.loads((tmp_path / "calibration.json").read_text())
    assert (saved["version"], saved["positions"]) == (1, positions)

    true = np.array(GAINS) * np.exp(1j * np.radians(PHASES_DEG))
    correction = 1 / (np.array(saved["gain"]) * np.exp(1j * np.radians(saved["phase_deg"])))
    snr = abs(correction @ true) ** 2 / np.sum(np.abs(correction) ** 2)
    assert 10 * np.log10(np.sum(np.abs(true) ** 2) / snr) < 0.5


def test_a_panel_is_calibrated_from_its_horizon(command, root, tmp_path):
    panel = ["--set", "rx={elements: null, rows: 2, columns: 4}", "--set", FAULTS]
    done = command(
        "calibrate", root / "examples/phaser.yml", "--emulate", "--keep-order", "--angle", 60, *panel
    )
    assert done.returncode == 0, done.stderr
    error_deg = np.subtract(json.loads((tmp_path / "calibration.json").read_text())["phase_deg"], PHASES_DEG)
    assert np.abs((error_deg + 180) % 360 - 180).max() < 15
    assert Calibration.ideal(8, mirror=True, columns=4).positions == (4, 3, 2, 1, 8, 7, 6, 5)


def test_a_dead_latch_stops_a_calibration_and_spares_the_old_file(command, root, tmp_path):
    (tmp_path / "calibration.json").write_text("old")
    done = command(
        "calibrate", root / "examples/phaser.yml", "--emulate", "--set=radio.emulator.dead_latch=true"
    )
    assert done.returncode == 1
    assert "check the latch" in done.stderr
    assert (tmp_path / "calibration.json").read_text() == "old"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2"),
        ({"positions": [1, 1]}, "positions"),
        ({"gain": [1, "x"]}, "gain"),
        ({"gain": [1], "phase_deg": [0], "positions": [1]}, "for 1 elements, not 2"),
    ],
)
def test_a_bad_file_names_its_fault(tmp_path, change, message):
    path = tmp_path / "c.json"
    path.write_bytes(Calibration.ideal(2).to_json())
    assert read_calibration(path, ULA(2).elements) == Calibration.ideal(2)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(BadInput, match=message):
        read_calibration(path, 2)
