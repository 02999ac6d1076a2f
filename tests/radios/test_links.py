"""Whole links on emulators. They run on the emulator's clock, so the host's load changes nothing."""

import csv
import json
import math
import signal
from contextlib import closing

import numpy as np
import pytest

from beamlink.radios import host_time
from beamlink.radios.emulators.server import LineServer
from beamlink.scenarios.loading import scenario_from
from beamlink.scenarios.replay import recorded_on_radios
from beamlink.scenarios.run import prepare_run

pytestmark = pytest.mark.usefixtures("emulator_clock")

TRANSMITTING_BOARD = (
    "tx.elements=4",
    "radio.tx={device: adar1000, transmit: true, frequency_hz: 3e9, chips: {TX: [2, 1, 4, 3]}}",
    "radio.tx.pa_bias_on_v=-2",
    "radio.rx.find_tone_hz=null",
    "channel.frequency_offset_hz=5e4",
)


@pytest.fixture
def run(command, root, tmp_path):
    """An example with --emulate: its figures, its trace and its warnings."""

    def emulate(example, *overrides):
        flags = ["--emulate", "--json", "--trace", "t.csv", *(f"--set={each}" for each in overrides)]
        done = command("run", root / f"examples/{example}.yml", *flags)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout), read_trace(tmp_path), done.stderr

    return emulate


def read_trace(folder):
    return list(csv.DictReader((folder / "t.csv").read_text().splitlines()))


def parked(from_broadside_deg):
    along_m = -3 * math.tan(math.radians(from_broadside_deg))
    return f"road={{speed_mps: 0, start_m: {along_m}}}", "blocks=12"


def wait_until(condition):
    while not condition():  # the test's own time limit ends this
        host_time.sleep(0.05)


@pytest.mark.parametrize("example", ["phaser", "usrp_gpio", "coherent_rx"])
def test_each_example_keeps_the_beam(run, example):
    figures, trace, _ = run(example, *["blocks=80"] * (example != "phaser"))
    assert np.mean([float(row["loss_db"]) <= 3 for row in trace[20:]]) >= 0.95
    assert figures["measured_pilots"] > 0


@pytest.mark.parametrize("from_broadside_deg", [20, -35])
def test_the_loop_finds_a_source_off_broadside(run, from_broadside_deg):
    _, trace, warnings = run("phaser", *parked(from_broadside_deg))
    assert float(trace[-1]["rx_angle_deg"]) == pytest.approx(90 - from_broadside_deg, abs=2)
    assert "flat" not in warnings


def test_without_the_latch_the_sweep_is_flat_and_says_so(run):
    _, trace, warnings = run("phaser", *parked(20), "snr_db=45", "radio.emulator.dead_latch=true")
    assert float(trace[-1]["loss_db"]) > 3
    assert "the sweep is flat" in warnings


def test_clipping_is_flagged(run):
    figures, _, warnings = run("phaser", *parked(0), "radio.rx.gain_db=60", "radio.rx.find_tone_hz=null")
    assert figures["discarded_slots"]["clipped"] > 0
    assert "lower radio.rx.gain_db" in warnings


def test_overflows_cost_slots_and_not_the_beam(run):
    figures, trace, _ = run("coherent_rx", "blocks=80", "radio.emulator.overflow_every_s=0.07")
    assert figures["discarded_slots"]["damaged"] > 0
    assert np.mean([float(row["loss_db"]) <= 3 for row in trace[-40:]]) >= 0.9


def test_oscillators_5_ppm_apart_and_an_inverted_spectrum_need_no_setting(run):
    faults = "channel.frequency_offset_hz=-140e3", "radio.emulator.inverted=true"
    figures, trace, _ = run("usrp_gpio", *faults, "blocks=25")
    assert figures["frequency_offset_hz"] == pytest.approx(-140e3, abs=500)
    assert np.mean([float(row["loss_db"]) <= 3 for row in trace[-10:]]) >= 0.9


def test_a_front_end_with_reset_and_increment_pins(run):
    wiring = "radio.rx.gpio={pins: [], reset_pin: 0, increment_pin: 1}"
    _, trace, _ = run("usrp_gpio", wiring, "radio.capture_samples=1024", "blocks=50")
    assert np.mean([float(row["loss_db"]) <= 3 for row in trace[-15:]]) >= 0.9


def test_a_transmitting_adar1000_is_steered(run):
    _, trace, _ = run("phaser", *TRANSMITTING_BOARD, *parked(25), "blocks=40")
    assert float(trace[-1]["loss_db"]) < 1


@pytest.mark.parametrize("ending", ["the last block", "SIGINT", "SIGTERM", "a vanished receiver"])
def test_every_exit_leaves_the_transmitter_off(emulated, launch, ending):
    blocks = "blocks=10" if ending == "the last block" else "blocks=1e6"
    emulator, _, flags = emulated("phaser", *TRANSMITTING_BOARD, blocks)

    def on_air():
        return emulator.radios["tx"].emit(host_time.now(), 32, 30e6) is not None

    process = launch("run", *flags)
    wait_until(on_air)
    if ending.startswith("SIG"):
        process.send_signal(getattr(signal, ending))
    elif ending == "a vanished receiver":
        emulator.radios["rx"].servers["sdr_address"].close()
    _, errors = process.communicate()
    assert process.returncode == {"the last block": 0, "a vanished receiver": 1}.get(ending, 130), errors
    assert not on_air()
    assert "Traceback" not in errors


def test_nothing_transmits_unless_the_scenario_asks(emulated, command):
    emulator, _, flags = emulated("usrp_gpio", "radio.tx.transmit=false")
    done = command("run", *flags)
    assert (done.returncode, emulator.radios["tx"].on_air_until_s) == (2, -math.inf)
    assert "radio.tx.transmit" in done.stderr


@pytest.mark.parametrize("example", ["phaser", "usrp_gpio"])
def test_an_unreachable_device_is_a_clear_error(emulated, command, example):
    emulator, _, flags = emulated(example)
    emulator.close()
    done = command("run", *flags)
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].endswith("check its power, cable and address")


def test_a_usrp_that_vanishes_is_a_clear_error(emulated, launch):
    emulator, _, flags = emulated("coherent_rx", "blocks=1e6", "radio.timeout_s=1")
    process = launch("run", *flags)
    wait_until(lambda: emulator.radios["rx"]._next is not None)
    emulator.close()
    assert "has sent no samples" in process.communicate()[1]
    assert process.returncode == 1


def test_two_hosts_come_back_after_either_is_killed(emulated, launch, tmp_path, free_ports):
    scene = "road={speed_mps: 0, start_m: 6}", f"radio.port={free_ports}", "blocks=1e6"
    emulator, _, flags = emulated("usrp_gpio", *scene)
    ends = [emulator.radios[end].front_end for end in ("tx", "rx")]
    best = [int(each.argmax()) for each in map(np.abs, emulator.scene._channel.factors(np.zeros(1))[1:])]

    def await_tracking():
        """Until both front ends have stayed near the best beams for a second of pilots."""
        since_s = host_time.now()
        while emulator.radios["tx"].on_air_until_s < since_s + 1:
            silent = emulator.radios["tx"].on_air_until_s < host_time.now() - 0.5
            if silent or any(abs(end.beam - beam) > 2 for end, beam in zip(ends, best, strict=True)):
                since_s = host_time.now()
            host_time.sleep(0.02)

    def kill(process):
        process.kill()
        process.wait()
        host_time.sleep(0.6)

    vehicle = launch("run", *flags, "--role", "vehicle")
    assert "does not answer" in next(line for line in vehicle.stderr if "base station" in line)
    base_station = launch("run", *flags, "--role", "base-station")
    await_tracking()
    kill(base_station)
    base_station = launch("run", *flags, "--role", "base-station", "--json")
    await_tracking()
    kill(vehicle)
    vehicle = launch("run", *flags, "--role", "vehicle", "--trace", "t.csv")
    for _ in range(3):  # the last second of a search is spent near the best beams too
        await_tracking()
    for process in vehicle, base_station:
        process.send_signal(signal.SIGINT)
    assert json.loads(base_station.communicate()[0])["pilots"] > 0
    assert vehicle.wait() == 130
    last = read_trace(tmp_path)[-3]
    assert last["state"] == "track"
    assert [int(last["tx_beam"]), int(last["rx_beam"])] == pytest.approx(best, abs=1)


class LabArray(LineServer):
    """What examples/own_driver.py talks to, with a tone 60° from its axis."""

    rng, weights = np.random.default_rng(1), np.ones(8)

    def answer(self, words, connection):
        if words[0] == "PHASES":
            self.weights = np.exp(2j * np.pi * np.array(words[1:], int) / 64)
            return b"ok\n"
        count, gain = int(words[1]), self.weights @ np.exp(-1j * np.pi * 0.5 * np.arange(8))
        samples = gain * np.exp(0.8j * np.arange(count)) + self.rng.normal(0, 4, (count, 2)) @ [1, 1j]
        return (0.01 * samples).astype(np.complex64).tobytes()


def test_the_example_of_a_labs_own_driver(command, root, tmp_path):
    with closing(LabArray()) as array:
        device = f"{{device: '{root}/examples/own_driver.py:LabArray', address: '127.0.0.1:{array.port}'}}"
        settings = "blocks=20", "block_s=0.1", "slot_s=2e-3", "tx.elements=1", "rx.elements=8"
        done = command(
            "run", "--trace", "t.csv", *(f"--set={each}" for each in (*settings, f"radio.rx={device}"))
        )
    assert done.returncode == 0, done.stderr
    assert float(read_trace(tmp_path)[-1]["rx_angle_deg"]) == pytest.approx(60, abs=2)


def test_a_run_with_pilots_on_demand_replays_with_its_score(command):
    flags = "--set=blocks=8", "--set=radio.rx.find_tone_hz=null", "--set=channel.frequency_offset_hz=0"
    first = json.loads(command("run", "phaser", "--emulate", "--json", "--record=run", *flags).stdout)
    again = json.loads(command("run", "--replay=run", "--json").stdout)
    assert again["mean_loss_db"] == pytest.approx(first["mean_loss_db"], abs=0.05)


def test_a_run_with_a_table_over_two_axes_can_be_recorded(tmp_path):
    azimuth, elevation = (each.ravel() for each in np.meshgrid(*[np.arange(-60, 61, 10)] * 2))
    aims = [(across, up) for across in (-20, 20) for up in (-20, 20)]
    power = [np.exp(-((azimuth - across) ** 2 + (elevation - up) ** 2) / 500) for across, up in aims]
    rows, file = np.column_stack([azimuth, elevation, *power]), tmp_path / "beams.csv"
    np.savetxt(file, rows, delimiter=",", header="az_deg,el_deg,p0,p1,p2,p3", comments="")
    device = {"device": "usrp_gpio", "gpio": {"pins": [0, 1]}}
    run = prepare_run(
        scenario_from({"tx": {"elements": 1}, "rx": {"patterns": str(file)}, "radio": {"rx": device}})
    )
    assert len(run.link.setup.rx.axes) == 2
    assert recorded_on_radios(run, emulated=True)["rx"]["patterns"] == str(file)
