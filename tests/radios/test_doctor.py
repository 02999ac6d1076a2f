"""`beamlink doctor SCENARIO`, with each fault that the emulators can make."""

import json
import math

import pytest

from beamlink.blocks.radio import first_contact
from beamlink.cli import main
from beamlink.radios.diagnosis import STEPS
from beamlink.radios.usrp.emulator import standin

PHASER = "phaser", "radio.rx.find_tone_hz=null", "channel.frequency_offset_hz=5e4"
USRPS = "usrp_road", "tx.beams=4", "tx.elements=4"


@pytest.fixture
def doctor(emulated, capsys, monkeypatch):
    """(the status, the findings, the emulator), with the source 65° from the receiver's axis."""
    standin.share_process()
    monkeypatch.setattr(first_contact, "LEAST_S", 0.0)

    def examine(*settings, unplugged=False):
        emulator, _, flags = emulated(*settings)
        emulator.park(65)
        if unplugged:
            emulator.close()
        status = main(["doctor", *map(str, flags), "--angle=65", "--json"])
        return status, json.loads(capsys.readouterr().out), emulator

    return examine


@pytest.mark.parametrize("settings", [PHASER, (*USRPS, "radio.emulator.inverted=true")])
def test_sound_radios_pass_every_step(doctor, settings):
    status, findings, _ = doctor(*settings)
    assert (status, tuple(findings)) == (0, STEPS), findings
    assert ("inverted" in findings["Pilot heard"]["found"]) == (settings != PHASER)


@pytest.mark.parametrize(
    ("settings", "step", "fix"),
    [
        ((*USRPS, "radio.rx.gain_db=70"), "Settings accepted", "radio.rx.gain_db"),
        ((*USRPS, "radio.emulator.no_samples=true"), "Samples arrive", "connection"),
        ((*USRPS, "radio.emulator.overflow_every_s=0.03"), "Samples arrive", "lower radio.sample_rate_hz"),
        ((*PHASER, "radio.rx.gain_db=60"), "Levels", "lower radio.rx.gain_db"),
        ((*PHASER, "snr_db=-20"), "Pilot heard", "switch the source on"),
        ((*PHASER, "channel.frequency_offset_hz=8e6"), "Frequency offset", "frequency_hz"),
        ((*PHASER, "radio.emulator.dead_latch=true"), "Steering has an effect", "latch of radio.rx"),
        ((*USRPS, "radio.emulator.dead_latch=true", "snr_db=45"), "Steering has an effect", "radio.rx"),
        ((*USRPS, "radio.emulator.command_delay_s=0.006"), "Timing margin", "raise radio.lead_s"),
        (
            (*PHASER, "radio.emulator.element_phase_deg=[0, 17, 87, 8, 155, -174, 155, -112]"),
            "Calibration",
            "cal",
        ),
        (
            (*PHASER, "radio.emulator.element_gain=[1, 0.2, 1, 0.2, 1, 0.2, 1, 1]", "snr_db=45"),
            "Calibration",
            "cal",
        ),
        ((*PHASER, "radio.emulator.positions=[8, 7, 6, 5, 4, 3, 2, 1]"), "Calibration", "beamlink calibrate"),
    ],
    ids=lambda value: value[-1] if isinstance(value, tuple) else "",
)
def test_a_fault_stops_it_at_its_own_step(doctor, settings, step, fix):
    status, findings, _ = doctor(*settings)
    assert (status, list(findings)[-1]) == (1, step), findings
    assert fix in findings[step]["fix"]


def test_an_unplugged_radio_is_unreachable(doctor):
    assert list(doctor(*USRPS, unplugged=True)[1]) == ["Reachable"]


def test_it_transmits_only_if_the_scenario_allows(doctor):
    _, findings, emulator = doctor(*USRPS, "radio.tx.transmit=false")
    assert "radio.tx.transmit" in findings["Pilot heard"]["fix"]
    assert emulator.radios["tx"].on_air_until_s == -math.inf
