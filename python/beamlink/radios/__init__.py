"""Drivers for phased-array hardware, and their emulators. Nothing here imports GNU Radio."""

from beamlink.radios.driver import Abilities, Beam, Driver, ReceivingDriver
from beamlink.radios.settings import Device, Radio, Serial
from beamlink.radios.usrp.wiring import Gpio, Spi

__all__ = ["Abilities", "Beam", "Device", "Driver", "Gpio", "Radio", "ReceivingDriver", "Serial", "Spi"]
