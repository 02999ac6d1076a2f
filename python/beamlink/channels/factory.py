"""Ready-made channels for a link's set-up."""

import os

from beamlink.channels.channel import Channel
from beamlink.channels.effects import Effects
from beamlink.channels.geometric import GeometricPaths
from beamlink.channels.rays import RayPaths, read_rays
from beamlink.channels.road import Road
from beamlink.protocol import Setup

ROAD, EFFECTS = Road(), Effects()


def road_channel(
    setup: Setup,
    *,
    road: Road = ROAD,
    effects: Effects = EFFECTS,
    snr_db: float = 25.0,
    carrier_hz: float = 28e9,
    seed: int = 1,
) -> Channel:
    """A car passing the base station. `snr_db` is the aligned SNR at the pass's mean path gain."""
    trajectory = road.drive(setup.block_s, seed)
    paths = GeometricPaths(trajectory, effects, carrier_hz=carrier_hz, block_s=setup.block_s, seed=seed)
    return Channel(paths, setup.tx, setup.rx, snr_db=snr_db, effects=effects, seed=seed)


def ray_channel(
    setup: Setup,
    file: str | os.PathLike[str],
    *,
    tx_axis_deg: float | None = None,
    effects: Effects = EFFECTS,
    snr_db: float = 25.0,
    carrier_hz: float = 28e9,
    seed: int = 1,
) -> Channel:
    """Ray-traced multipath, scaled so that the strongest path's mean gain gives `snr_db`."""
    paths = RayPaths(read_rays(file), carrier_hz=carrier_hz, tx_axis_deg=tx_axis_deg, doppler=effects.doppler)
    return Channel(paths, setup.tx, setup.rx, snr_db=snr_db, effects=effects, seed=seed)
