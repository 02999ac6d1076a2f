"""A link on radios: what its devices can do, its timing, and its emulator."""

import threading
import weakref
from dataclasses import replace
from typing import Any

from beamlink.arrays import Array
from beamlink.channels import Channel
from beamlink.errors import BadInput, check_number
from beamlink.link.methods import Link, load_class
from beamlink.protocol import Setup
from beamlink.radios import Abilities, Device, Radio
from beamlink.radios.adi.adar1000 import adar_abilities
from beamlink.radios.adi.boards import chips_of
from beamlink.radios.beam_map import BeamMap
from beamlink.radios.dwells import plan_dwells
from beamlink.radios.emulators.process import EmulatorProcess
from beamlink.radios.emulators.radios import readdressed
from beamlink.radios.emulators.truth import EmulatedTruth
from beamlink.radios.steer_only import SETTLE_S, serial_abilities
from beamlink.radios.usrp.gpio import gpio_abilities


def driver_class(device: Device) -> Any:
    driver = load_class("driver", device.device, ("abilities", "apply"))
    if not isinstance(getattr(driver, "abilities", None), Abilities):
        raise BadInput(f"the driver {device.device} needs a class attribute: abilities = Abilities(...)")
    return driver


def abilities_of(device: Device, array: Array) -> Abilities:
    if device.device == "usrp_gpio":
        return gpio_abilities(device, array.elements)
    if device.device in ("phaser", "adar1000"):
        return adar_abilities(chips_of(device), transmits=device.transmit, settle_s=device.settle_s)
    abilities: Abilities = driver_class(device).abilities if device.is_custom else Abilities()
    if device.serial:
        abilities = serial_abilities(device.serial)
    elif device.samples:
        abilities = replace(abilities, settle_s=abilities.settle_s + SETTLE_S)
    return abilities if device.settle_s is None else replace(abilities, settle_s=device.settle_s)


def restricted(setup: Setup, radio: Radio) -> Setup:
    """`setup` with arrays that do only what the devices can."""
    if radio.rx is None:
        raise BadInput("radio.rx is not set; give the vehicle's device, as in radio.rx.device=phaser")
    if radio.tx is None and setup.tx.elements > 1:
        raise BadInput("without radio.tx the source is not steered; set tx.elements to 1, or give radio.tx")
    tx = abilities_of(radio.tx, setup.tx).restrict(setup.tx, "tx") if radio.tx else setup.tx
    return replace(setup, tx=tx, rx=abilities_of(radio.rx, setup.rx).restrict(setup.rx, "rx"))


class Testbed:
    """A link's radios, checked but not yet opened.

    With a channel to `emulate`, their emulators are started and take the place of every address.
    """

    __test__ = False  # pytest would otherwise take the class for a test, by its name

    def __init__(
        self, link: Link, radio: Radio, carrier_hz: float, *, emulate: Channel | None = None
    ) -> None:
        check_number("carrier_hz", carrier_hz, 1e6, 1e13)
        setup, able = link.setup, restricted(link.setup, radio)
        for end in ("tx", "rx"):
            if getattr(setup, end) != getattr(able, end):
                raise BadInput(f"the {end} device can do less than its array says; use {getattr(able, end)}")
        assert radio.rx is not None
        self.link, self.radio, self.carrier_hz = link, radio, carrier_hz
        self.rx = BeamMap(setup.rx, abilities_of(radio.rx, setup.rx), radio.rx, receives=True)
        self.tx: BeamMap | None = None
        if radio.tx:
            self.tx = BeamMap(setup.tx, abilities_of(radio.tx, setup.tx), radio.tx, receives=False)
        settle_s = max(end.abilities.settle_s for end in (self.rx, self.tx) if end)
        self.radio, self.timing = plan_dwells(radio, setup, carrier_hz, settle_s)
        self.receiver_is_open = threading.Event()
        """Cleared while a receiver in this process may still refuse its settings. Nothing is sent then."""
        self.receiver_is_open.set()
        self.emulator: EmulatorProcess | None = None
        self.truth: EmulatedTruth | None = None
        if emulate:
            self.emulate(emulate)

    def emulate(self, channel: Channel) -> None:
        self.emulator = EmulatorProcess(self.radio, self.carrier_hz, channel)
        weakref.finalize(self, self.emulator.close)
        self.radio = readdressed(self.radio, self.emulator.addresses)
        self.truth = EmulatedTruth(channel, self.radio.emulator, self.rx, self.tx)

    def close(self) -> None:
        if self.emulator:
            self.emulator.close()
