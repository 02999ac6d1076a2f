"""Two USRPs on the periodic frame, on the emulator's clock."""

import csv
import json
import signal

import numpy as np
import pytest
import sigmf

from beamlink.cli import main
from beamlink.link.tracking_session import TrackingSession
from beamlink.radios import host_time
from beamlink.radios.usrp.emulator import standin

pytestmark = pytest.mark.usefixtures("emulator_clock")

NEAR = "road.start_m=-20"


def test_a_car_is_followed_with_packets_and_the_recording_replays(command, tmp_path, capsys):
    faults = "channel.frequency_offset_hz=140e3", "radio.emulator.inverted=true"
    settings = [f"--set={each}" for each in (NEAR, *faults, "blocks=300", "packets={}")]
    done = command("run", "usrp_road", "--emulate", "--json", "--trace=t.csv", "--record=run", *settings)
    figures, trace = (
        json.loads(done.stdout),
        list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines())),
    )
    assert figures["first_beam_s"] < 0.1
    assert figures["late_fraction"] == 0
    assert figures["frequency_offset_hz"] == pytest.approx(140e3, abs=3e3)
    assert np.mean([float(row["loss_db"]) <= 3 for row in trace[100:]]) > 0.85
    assert float(trace[-1]["true_tx_angle_deg"]) == pytest.approx(np.degrees(np.arctan2(10, -12.5)), abs=1)
    assert figures["packets_received"] > 0.8 * figures["packets_sent"] > 150

    recording = sigmf.sigmffile.fromfile(tmp_path / "run")
    recording.validate()
    captures, pilots = recording.get_captures(), recording.get_annotations()
    assert [each["core:global_index"] for each in captures] == [
        round(1e6 * each["beamlink:time_s"]) for each in pilots
    ]
    assert main(["run", "--replay", str(tmp_path / "run"), "--json"]) == 0
    replayed = json.loads(capsys.readouterr().out)
    assert [replayed[key] for key in ("blocks", "aligned_fraction")] == [300, figures["aligned_fraction"]]


@pytest.mark.soak
def test_two_hosts_carry_packets_come_back_and_fall_silent(emulated, launch, free_ports):
    scene = "road={speed_mps: 0, start_m: 6}", "blocks=1e6", "radio.timeout_s=0.5"
    emulator, _, flags = emulated("usrp_road", *scene, f"radio.port={free_ports}", "packets={}")
    usrps = [emulator.radios[end] for end in ("tx", "rx")]
    best = [int(each.argmax()) for each in map(np.abs, emulator.scene._channel.factors(np.zeros(1))[1:])]

    def await_tracking():
        since_s = host_time.now()
        while host_time.now() < since_s + 0.15:
            near = [abs(usrp.front_end.beam - beam) <= 2 for usrp, beam in zip(usrps, best, strict=True)]
            if not all(near) or usrps[0].on_air_until_s < host_time.now() - 0.05:
                since_s = host_time.now()
            host_time.sleep(0.01)

    base_station, vehicle = (
        launch("run", *flags, "--role", role, "--json") for role in ("base-station", "vehicle")
    )
    await_tracking()
    base_station.kill()
    base_station.wait()
    host_time.sleep(0.1)
    assert usrps[0].on_air_until_s < host_time.now() - 0.05
    base_station = launch("run", *flags, "--role", "base-station", "--json")
    await_tracking()
    vehicle.send_signal(signal.SIGINT)
    figures = json.loads(vehicle.communicate()[0])
    host_time.sleep(0.7)
    assert usrps[0].on_air_until_s < host_time.now() - 0.1  # with no vehicle, it has stopped
    assert figures["packets_received"] > 0.6 * figures["packets_sent"] > 50
    assert figures["aligned_fraction"] is None


def test_a_slow_decision_costs_a_stale_beam_and_no_stall(emulated, monkeypatch, capsys):
    standin.share_process()
    answer, calls = TrackingSession.answer, []

    def dawdle(self, news):
        calls.append(host_time.now())
        host_time.sleep(0.04 * (len(calls) % 10 == 0))
        return answer(self, news)

    monkeypatch.setattr(TrackingSession, "answer", dawdle)
    emulator, _, flags = emulated("usrp_road", "road={speed_mps: 0, start_m: 6}", "blocks=350")
    began_s = host_time.now()
    assert main(["run", *map(str, flags), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["searches"] == 1
    assert len(calls) > 15
    assert calls[-1] - began_s < 0.45
    assert emulator.radios["tx"].events["late packet"] == 0


@pytest.mark.parametrize(
    ("setting", "advice"),
    [
        ("radio.tx.model=b210", "timing.pilot_s"),
        ("radio.rx.settle_s=80e-6", "too few samples"),
        ("packets.sample_rate_hz=2e6", "make them agree"),
    ],
)
def test_what_cannot_keep_the_frame_is_refused(emulated, capsys, setting, advice):
    _, _, flags = emulated("usrp_road")
    assert main(["run", *map(str, flags), "--set", setting]) == 2
    assert advice in capsys.readouterr().err
