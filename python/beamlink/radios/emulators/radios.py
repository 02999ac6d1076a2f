"""A scenario's emulated radios, in one scene."""

from dataclasses import replace

from beamlink.channels import Channel
from beamlink.errors import BadInput
from beamlink.radios import host_time
from beamlink.radios.adi.emulator.boards import AdarBoard, PhaserBoard
from beamlink.radios.adi.emulator.iiod import IioServer
from beamlink.radios.emulators.scene import Scene, Wiring
from beamlink.radios.settings import Device, Emulation, Radio
from beamlink.radios.usrp.emulator.device import Usrp

# Each emulated USRP's first clock reading in seconds, and its clock's speed. They differ, as two radios' do.
CLOCKS = {"rx": (12.3, 1 - 5e-6), "tx": (456.7, 1 + 5e-6)}

Addresses = dict[str, dict[str, str]]
"""For "rx" and "tx", the emulator's address under each of that device's address settings."""


def check_emulable(radio: Radio, channel: Channel) -> None:
    for device in filter(None, (radio.rx, radio.tx)):
        if device.is_custom or device.device in ("streams", "serial"):
            raise BadInput(f"there is no emulator of {device.device}; run it without one")
    faults, kind = radio.emulator, radio.rx.device if radio.rx else ""
    if faults.dead_latch and kind == "usrp_channels":
        raise BadInput("a coherent receiver has no latch; remove radio.emulator.dead_latch")
    if (faults.no_samples or faults.command_delay_s) and not kind.startswith("usrp"):
        raise BadInput("radio.emulator.no_samples and command_delay_s are for a USRP; remove them")
    if faults.inverted and kind != "usrp_gpio":
        raise BadInput("radio.emulator.inverted is for the front end of usrp_gpio; remove it")
    Wiring(radio.emulator, channel.rx.elements)  # building it checks the lists' lengths


def readdressed(radio: Radio, addresses: Addresses) -> Radio:
    ends = {end: replace(getattr(radio, end), **keys) for end, keys in addresses.items()}
    return replace(radio, **ends)


class EmulatedRadios:
    """Serves on loopback, from threads of this process, until `close`."""

    def __init__(self, radio: Radio, carrier_hz: float, channel: Channel) -> None:
        check_emulable(radio, channel)
        host_time.now()  # from here on, the emulator's clock waits for this process
        self.scene = Scene(channel, radio)
        self.radios: dict[str, AdarBoard | Usrp] = {}
        self.addresses: Addresses = {}
        self._servers: list[IioServer | Usrp] = []
        if radio.rx:
            self._add("rx", radio.rx, carrier_hz, radio.emulator, channel.rx.elements)
            self.scene.parked_deg = radio.rx.calibrate_deg
        if radio.tx:
            self.scene.source = self._add("tx", radio.tx, carrier_hz, Emulation(), channel.tx.elements)

    def _add(
        self, end: str, device: Device, carrier_hz: float, faults: Emulation, size: int
    ) -> AdarBoard | Usrp:
        made: AdarBoard | Usrp
        servers: dict[str, IioServer | Usrp]
        if device.device.startswith("usrp"):
            made = Usrp(self.scene, device, carrier_hz, faults, size, CLOCKS[end])
            servers = {"address": made}
        else:
            made = (PhaserBoard if device.device == "phaser" else AdarBoard)(
                self.scene, device, carrier_hz, faults
            )
            servers = dict(made.servers)
        self.radios[end], self.addresses[end] = made, {key: each.address for key, each in servers.items()}
        self._servers += servers.values()
        return made

    def start(self, time_s: float) -> None:
        """Start the channel's time, and so the vehicle's motion, at this reading of `host_time`."""
        self.scene.epoch_s, self.scene.parked_deg = time_s, None

    def park(self, angle_deg: float) -> None:
        self.scene.parked_deg = angle_deg

    def close(self) -> None:
        while self._servers:
            self._servers.pop().close()
