"""Simulated, ray-traced and measured channels. Only the air and the scorer see them; no algorithm does."""

from beamlink.channels.channel import Channel
from beamlink.channels.drive import Drive
from beamlink.channels.effects import Blockage, Effects
from beamlink.channels.factory import make_channel
from beamlink.channels.ray_file import Rays
from beamlink.channels.road import Road
from beamlink.channels.sweeps import SweepChannel

__all__ = ["Blockage", "Channel", "Drive", "Effects", "Rays", "Road", "SweepChannel", "make_channel"]
