"""Blocks that put the link on radios, and on two hosts."""

from beamlink.blocks.radio.base_station import RadioBaseStation
from beamlink.blocks.radio.flowgraphs import BaseStationLink, RadioLink, VehicleLink
from beamlink.blocks.radio.receiver import RadioReceiver
from beamlink.blocks.radio.transmitter import RadioTransmitter
from beamlink.blocks.radio.vehicle import RadioVehicle
from beamlink.radios.testbed import Testbed

__all__ = [
    "BaseStationLink",
    "RadioBaseStation",
    "RadioLink",
    "RadioReceiver",
    "RadioTransmitter",
    "RadioVehicle",
    "Testbed",
    "VehicleLink",
]
