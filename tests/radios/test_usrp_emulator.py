"""The USRP's driver on each emulated model, through the real gr-uhd."""

import math
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest

from beamlink.blocks.radio.devices import open_receiver, open_transmitter
from beamlink.blocks.radio.usrp.devices import check_arguments
from beamlink.errors import BadInput
from beamlink.radios import Beam, Gpio, Spi, host_time
from beamlink.radios.clock import Pacer
from beamlink.radios.interfaces import Cue
from beamlink.radios.testbed import Testbed
from beamlink.radios.usrp.emulator import standin
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run


@pytest.fixture
def opened(emulated):
    """(the emulator, the driver) of one end. The driver is not told the model, and must ask the device."""
    standin.share_process()
    with ExitStack() as stack:

        def start(end, example, *overrides):
            emulator, radio, flags = emulated(example, *overrides)
            run = prepare_run(load_scenario(flags[0], overrides))
            radio = replace(radio, **{end: replace(getattr(radio, end), model=None)})
            opener = open_receiver if end == "rx" else open_transmitter
            driver = opener(Testbed(run.link, radio, run.scenario.carrier_hz), Pacer(), stack)
            return emulator.radios[end], driver

        yield start


def beam_at(usrp, time_s):
    usrp.catch_up()
    return usrp.front_end.selection(time_s, 1, 1e6)[0]


def test_a_late_command_runs_at_once_unless_it_is_behind_another(opened):
    usrp, driver = opened("tx", "usrp_gpio")
    for beam, in_s in (3, -1), (5, 1000), (7, 10):
        driver.write("OUT", beam, 15, driver.now() + in_s)
    assert [beam_at(usrp, host_time.now() + seconds) for seconds in (1, 500, 1001)] == [3, 3, 7]
    assert usrp.events["late command"] == 2


def test_a_b210_blocks_on_its_third_write_and_the_driver_never_makes_it(opened):
    usrp, driver = opened("tx", "usrp_gpio", "radio.tx.model=b210")
    cues = [Cue(driver.now() + 0.03 + 0.005 * beam, Beam(beam, np.ones(1))) for beam in range(8)]
    assert driver.send(cues, range(8)) == [True] * 8
    assert usrp.events["full queue"] == 0
    for beam in 1, 2, 3:
        driver.write("OUT", beam, 15, driver.now() + 1)
    assert usrp.events["full queue"] > 0


X410 = "radio.tx.model=x410", "radio.tx.gpio.bank=GPIOA", "radio.sample_rate_hz=960e3"
STROBED = "radio.tx.gpio={strobe_pin: 4, high_pins: [5], low_pins: [6]}"


@pytest.mark.parametrize(
    "settings",
    [
        ("usrp_gpio", *X410, "radio.tx.gpio.pins=[10, 11, 12, 13]"),
        ("usrp_gpio", STROBED),
        ("sivers",),
        ("tmytek",),
    ],
    ids=["routed pins", "strobe", "reset and increment", "spi"],
)
def test_each_wiring_chooses_the_beam(opened, settings):
    usrp, driver = opened("tx", *settings)
    for beam in 9, 2, 15, 0:
        driver.hold(Beam(beam, np.ones(1)))
        assert beam_at(usrp, host_time.now() + 0.2) == beam
        host_time.sleep(0.2)
    driver.close()
    passes = beam_at(usrp, host_time.now() + 1) < usrp.front_end.beams
    assert passes == (settings[-1] not in (STROBED, "tmytek"))  # its mode pins have switched it off


def test_spi_words_are_tmyteks():
    """Its example gives 0x1513 and 0x1c13 for receive beam 20, counted from 1."""
    spi = Spi(clock_pin=3, data_pin=4, select_pin=0, load_pin=6, bits=13, words=(0x1500, 0x1C00))
    bits = "".join(str(level >> 4 & 1) for level in Gpio(spi=spi).levels(None, 19) if level & 8)
    assert bits == f"{0x1513:013b}{0x1C13:013b}"


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        (["radio.tx.model=b200"], "no GPIO header"),
        (["radio.tx.model=b210", "radio.tx.gpio.pins=[6, 7, 8, 9]"], "pins 0 to 7"),
        (["radio.tx.model=x410"], "GPIOA"),
        ([*X410, "radio.sample_rate_hz=1e6"], "sample_rate_hz to 999024"),
        (["radio.tx.gain_db=40"], "0 to 31.5"),
        (["radio.tx.frequency_hz=28e9"], "set frequency_hz"),
    ],
)
def test_a_setting_that_the_device_cannot_have_is_refused(opened, settings, advice):
    with pytest.raises(BadInput, match=advice):
        opened("tx", "usrp_gpio", *settings)


def test_nothing_is_sent_if_the_receiver_refuses_a_setting(emulated, command):
    emulator, _, flags = emulated("usrp_gpio", "radio.rx.gain_db=70")
    assert command("run", *flags).returncode == 2
    assert emulator.radios["tx"].on_air_until_s == -math.inf


def test_a_b210_gets_half_its_gain_and_one_at_0_db_is_warned_of(opened, caplog):
    usrp, _ = opened("rx", "usrp_gpio", "radio.rx.model=b210")
    assert usrp.tuner.settings["gain"] == 38
    assert abs(usrp.tuner.settings["lo_offset"]) > usrp.tuner.settings["rate"] / 2
    opened("rx", "usrp_gpio", "radio.rx.model=b210", "radio.rx.gain_db=0")
    assert "bottom of a range of 76 dB" in caplog.text


@pytest.mark.parametrize(
    ("settings", "drifts"),
    [
        ([], False),
        (["radio.rx.lo_source=internal"], True),
        (["radio.rx={model: n310, lo_source: external}"], False),
    ],
)
def test_channels_keep_their_phases_on_a_shared_oscillator(opened, settings, drifts):
    usrp, _ = opened("rx", "coherent_rx", *settings)
    now, later = (usrp.tuner.oscillators(host_time.now() + seconds) for seconds in (0, 1))
    assert np.abs(now).min() > 0.99  # locked by the time that it is open
    assert np.allclose(now / now[0], later / later[0]) != drifts


@pytest.mark.parametrize("address", [None, "", "type=b200", "name=lab", "addr=", "emulator=example:1"])
def test_arguments_that_would_make_uhd_search_are_refused(address):
    with pytest.raises(BadInput, match="address"):
        check_arguments("address", address)
