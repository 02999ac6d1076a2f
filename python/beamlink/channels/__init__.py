"""Simulated and ray-traced channels. Only the air and the scorer see them; no algorithm does."""

from beamlink.channels.air import Air
from beamlink.channels.channel import Channel
from beamlink.channels.effects import Blockage, Effects
from beamlink.channels.factory import ray_channel, road_channel
from beamlink.channels.road import Road

__all__ = [
    "Air",
    "Blockage",
    "Channel",
    "Effects",
    "Road",
    "ray_channel",
    "road_channel",
]
