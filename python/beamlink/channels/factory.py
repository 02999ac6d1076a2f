"""A channel for a link's set-up."""

from beamlink.channels.drive import Drive, DriveTrajectory
from beamlink.channels.effects import Effects
from beamlink.channels.geometric import GeometricPaths
from beamlink.channels.path_channel import PathChannel
from beamlink.channels.paths import Propagation
from beamlink.channels.ray_file import Rays, read_rays
from beamlink.channels.rays import RayPaths
from beamlink.channels.road import Road, Trajectory
from beamlink.channels.route_file import read_route
from beamlink.errors import BadInput, check_integer, check_number
from beamlink.protocol import Setup

ROAD, EFFECTS = Road(), Effects()


def make_channel(
    setup: Setup,
    source: Road | Drive | Rays = ROAD,
    *,
    effects: Effects = EFFECTS,
    snr_db: float = 25.0,
    carrier_hz: float = 28e9,
    seed: int = 1,
) -> PathChannel:
    """The channel of a car on a straight `Road`, on a recorded `Drive`, or among traced `Rays`.

    `snr_db` is the aligned SNR at the mean gain of the strongest path.
    """
    check_number("carrier_hz", carrier_hz, 1e6, 1e13)
    check_integer("seed", seed, 0)

    def along(trajectory: Trajectory) -> Propagation:
        return GeometricPaths(trajectory, effects, carrier_hz=carrier_hz, block_s=setup.block_s, seed=seed)

    notes: list[str] = []
    if isinstance(source, Road):
        propagation = along(source.drive(setup.block_s, seed))
    elif not source.file:
        raise BadInput(f"{type(source).__name__} needs a file")
    elif isinstance(source, Drive):
        route = read_route(source.file, None if source.vehicle is None else str(source.vehicle))
        propagation, notes = along(DriveTrajectory(route, source)), route.notes
    else:
        rays = read_rays(source.file, source, carrier_hz)
        propagation = RayPaths(
            rays, carrier_hz=carrier_hz, tx_axis_deg=source.tx_axis_deg, doppler=effects.doppler
        )
        notes = rays.notes
    channel = PathChannel(propagation, setup, snr_db, effects, seed, getattr(source, "speed_mps", 0.0))
    channel.notes = notes
    return channel
