"""Blocks that put the link on radios, and on two hosts."""

from beamlink.blocks.radio.flowgraphs import BaseStationLink, RadioLink, VehicleLink
from beamlink.blocks.radio.receiver import RadioReceiver
from beamlink.blocks.radio.transmitter import RadioTransmitter
from beamlink.radios.testbed import Testbed

__all__ = ["BaseStationLink", "RadioLink", "RadioReceiver", "RadioTransmitter", "Testbed", "VehicleLink"]
