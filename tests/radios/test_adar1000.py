"""The ADAR1000 and Pluto drivers, through the real libiio."""

import weakref
from contextlib import closing

import numpy as np
import pytest

from beamlink.errors import BadInput, RunFailed
from beamlink.radios import Beam, host_time
from beamlink.radios.adi.boards import AdarTransmitter, Phaser
from beamlink.radios.adi.iio_context import check_uri

# The CN0566's wiring, element by element.
CHIP = ["BEAM1"] * 4 + ["BEAM0"] * 4
CHANNEL = [2, 3, 0, 1, 2, 3, 0, 1]
STILL = ("radio.rx.find_tone_hz=null", "channel={frequency_offset_hz: 0}", "snr_db=50")


@pytest.fixture
def phaser(emulated):
    emulator, radio, _ = emulated("phaser", *STILL)
    emulator.park(90)
    with closing(Phaser(radio, radio.rx, 10.525e9)) as driver:
        yield emulator, driver


def latched(emulator):
    chips = emulator.radios["rx"].chips
    now = {label: next(chip.weights["INPUT"].runs(host_time.now(), 1, 1))[1] for label, chip in chips.items()}
    return np.array([now[chip][channel] for chip, channel in zip(CHIP, CHANNEL, strict=True)])


def power(samples):
    return np.abs(np.fft.fft(samples.sum(axis=1))).max() ** 2


def test_each_element_alone_lands_on_its_own_chip_and_channel(phaser):
    emulator, driver = phaser
    for alone in np.eye(8, dtype=complex):
        driver.apply(Beam(0, alone))
        np.testing.assert_allclose(latched(emulator), alone, atol=1e-9)


def test_any_phase_and_gain_is_applied_to_the_nearest_step(phaser):
    (emulator, driver), rng = phaser, np.random.default_rng(1)
    for _ in range(10):
        weights = rng.uniform(0.1, 1, 8) * np.exp(1j * rng.uniform(-np.pi, np.pi, 8))
        driver.apply(Beam(0, weights))
        assert np.abs(np.angle(latched(emulator) / weights, deg=True)).max() <= 2.8125 / 2
        np.testing.assert_allclose(np.abs(latched(emulator)), np.abs(weights), atol=0.5 / 127)


def test_no_stale_buffer_is_credited_to_the_new_beam(phaser):
    _, driver = phaser
    peak, null = Beam(0, np.ones(8, complex)), Beam(0, (-1.0 + 0j) ** np.arange(8))

    def after_a_switch(first, second):
        driver.apply(first)
        driver.capture(1024)
        host_time.sleep(0.01)  # all four buffers fill, and a gap follows
        driver.apply(second)
        return power(driver.capture(1024))

    assert after_a_switch(null, peak) > 1000 * after_a_switch(peak, null)
    driver._pluto._buffers -= 1  # flushing one too few must show
    assert after_a_switch(null, peak) < after_a_switch(peak, null)


def test_a_vanished_board_is_a_clear_error(phaser):
    emulator, driver = phaser
    emulator.close()
    with pytest.raises(RunFailed, match="check its power, cable and address"):
        driver.apply(Beam(0, np.ones(8, complex)))


def test_an_error_does_not_keep_the_buffer_of_a_closed_board(phaser):
    """libiio crashes if the garbage collector later destroys the buffer after its context."""
    emulator, driver = phaser
    driver.capture(1024)
    buffer = weakref.ref(driver._pluto._buffer)
    emulator.close()
    with pytest.raises(RunFailed) as failure:
        driver.capture(1024)
    driver.close()
    assert failure.value.__cause__
    assert buffer() is None


@pytest.mark.parametrize("uri", [None, "", "ip:", "usb:", "ip: ", "xml:file", "127.0.0.1"])
def test_an_address_that_would_make_libiio_search_is_refused(uri):
    with pytest.raises(BadInput, match="address"):
        check_uri("address", uri)


BOARD = "radio.tx={device: adar1000, transmit: true, frequency_hz: 3e9, chips: {TX: [2, 1, 4, 3]}}"


def test_an_amplifier_is_never_above_its_stated_bias_and_is_pinched_off_at_the_end(emulated):
    emulator, radio, _ = emulated("phaser", "tx.elements=4", BOARD, "radio.tx.pa_bias_on_v=-2")
    chip = emulator.radios["tx"].chips["TX"]
    AdarTransmitter(radio, radio.tx, 10.525e9).close()
    assert chip.highest_gate_v == pytest.approx(-2, abs=0.02)
    assert chip.gates_v() == pytest.approx([-4.8] * 4)


@pytest.mark.parametrize(
    ("setting", "advice"),
    [
        ("radio.tx.pa_bias_on_v=null", "pa_bias_on_v"),
        ("radio.tx.frequency_hz=5e9", "3.8"),
        ("radio.tx.frequency_hz=null", "frequency_hz"),
        ("radio.sample_rate_hz=250e3", "sample_rate_hz"),
    ],
)
def test_a_board_that_cannot_have_its_settings_is_never_enabled(emulated, setting, advice):
    emulator, radio, _ = emulated("phaser", "tx.elements=4", BOARD, "radio.tx.pa_bias_on_v=-2", setting)
    with pytest.raises(BadInput, match=advice):
        AdarTransmitter(radio, radio.tx, 10.525e9)
    assert emulator.radios["tx"].chips["TX"].highest_gate_v == -np.inf


def test_a_known_beam_is_recalled_from_ram_with_two_writes_a_chip(phaser):
    (emulator, driver), rng = phaser, np.random.default_rng(2)
    beams = np.exp(2j * np.pi * rng.integers(128, size=(125, 8)) / 128)  # more than the RAM holds
    for weights in beams:
        driver.apply(Beam(0, weights))
    chip = emulator.radios["rx"].chips["BEAM0"]
    for weights, writes in (beams[60], 2), (beams[0], 6):
        before = chip.writes
        driver.apply(Beam(0, weights))
        assert chip.writes - before == writes
        np.testing.assert_allclose(latched(emulator), weights, atol=1e-9)


def test_the_board_keeps_its_trim_and_the_pluto_gets_its_oscillator_back(phaser):
    emulator, driver = phaser
    driver.close()
    assert all(chip.is_trimmed for chip in emulator.radios["rx"].chips.values())
    assert emulator.radios["rx"].phy.number("OUTPUT", "altvoltage1", "powerdown") == 0


def test_libiio_1_is_a_clear_error(emulated, monkeypatch):
    _, radio, _ = emulated("phaser", *STILL)
    monkeypatch.delattr("iio.Buffer.refill")
    with pytest.raises(RunFailed, match=r"libiio 0\.2"):
        Phaser(radio, radio.rx, 10.525e9)
