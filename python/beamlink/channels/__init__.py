"""Simulated, ray-traced and measured channels. Only the air and the scorer see them; no algorithm does."""

from beamlink.arrays import Mount
from beamlink.channels.budget import LinkBudget
from beamlink.channels.channel import Channel
from beamlink.channels.drive import Drive
from beamlink.channels.effects import Blockage, Effects
from beamlink.channels.factory import make_channel
from beamlink.channels.ray_file import Rays
from beamlink.channels.road import Road
from beamlink.channels.sionna import rays_from_sionna
from beamlink.channels.street import Street
from beamlink.channels.sweeps import SweepChannel

__all__ = [
    "Blockage",
    "Channel",
    "Drive",
    "Effects",
    "LinkBudget",
    "Mount",
    "Rays",
    "Road",
    "Street",
    "SweepChannel",
    "make_channel",
    "rays_from_sionna",
]
