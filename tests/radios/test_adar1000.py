"""The ADAR1000 and Pluto drivers, through the real libiio."""

import weakref
from contextlib import closing

import numpy as np
import pytest

from beamlink.errors import BadInput, RunFailed
from beamlink.radios import Beam, host_time
from beamlink.radios.adi.boards import Phaser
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
    driver._pluto._buffers = 3  # flushing one too few must show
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
