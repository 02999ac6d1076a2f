"""A link on radios: what its devices can do, its timing, and its emulator."""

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
from beamlink.radios.clock import DwellTiming
from beamlink.radios.emulators.process import EmulatorProcess
from beamlink.radios.emulators.radios import readdressed
from beamlink.radios.emulators.truth import EmulatedTruth
from beamlink.radios.usrp.gpio import gpio_abilities

HOST_DWELL_S = 0.06  # for two ends to meet when the host, and not a radio's clock, steers one
TIMED_DEVICES = ("usrp_gpio", "usrp_channels", "streams")
MAX_DWELL_SAMPLES = 1 << 22


def driver_class(device: Device) -> Any:
    driver = load_class("driver", device.device, ("abilities", "apply"))
    if not isinstance(getattr(driver, "abilities", None), Abilities):
        raise BadInput(f"the driver {device.device} needs a class attribute: abilities = Abilities(...)")
    return driver


def abilities_of(device: Device, array: Array) -> Abilities:
    if device.device == "usrp_gpio":
        return gpio_abilities(device.gpio, array.elements, device.settle_s)
    if device.device in ("phaser", "adar1000"):
        return adar_abilities(chips_of(device), transmits=device.transmit, settle_s=device.settle_s)
    abilities: Abilities = driver_class(device).abilities if device.is_custom else Abilities()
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

    __test__ = False  # for pytest, which would collect it by its name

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
        self.timing = self._timing()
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

    def _timing(self) -> DwellTiming:
        radio = self.radio
        settle_s = max(end.abilities.settle_s for end in (self.rx, self.tx) if end)
        capture_s = radio.capture_samples / radio.sample_rate_hz
        # Two ends need a guard each side of the capture, for the error between their clocks.
        shortest_s = capture_s * (2 if radio.tx else 1) + 2 * settle_s
        stepped = radio.tx and any(end and end.device not in TIMED_DEVICES for end in (radio.rx, radio.tx))
        dwell_s = radio.dwell_s or max(shortest_s, self.link.setup.slot_s, HOST_DWELL_S if stepped else 0)
        if dwell_s < shortest_s * (1 - 1e-9):
            raise BadInput(
                f"radio.dwell_s is {dwell_s:g}, and a capture with its guards needs {shortest_s:.3g}"
            )
        if radio.tx and radio.tx.device == "usrp_gpio":
            _check_chirp(dwell_s * radio.sample_rate_hz, radio.capture_samples)
        return DwellTiming(
            radio.sample_rate_hz, radio.capture_samples, dwell_s, settle_s, radio.lead_s, radio.timeout_s
        )


def _check_chirp(dwell_samples: float, capture_samples: int) -> None:
    if dwell_samples > MAX_DWELL_SAMPLES:
        raise BadInput(f"a dwell of {dwell_samples:,.0f} samples is too long; lower radio.sample_rate_hz")
    needed = round((64 * dwell_samples) ** 0.5)  # neighbouring chirps then differ by 10 bins in a capture
    if capture_samples < needed:
        raise BadInput(f"to tell pilots of this dwell apart, raise radio.capture_samples to {needed} or more")
