"""Building the channel for a link's `Setup`."""

import math

import numpy as np

from beamlink.arrays import Mount
from beamlink.channels.budget import LinkBudget, oxygen_db_m
from beamlink.channels.drive import Drive, DriveTrajectory
from beamlink.channels.effects import Effects
from beamlink.channels.geometric import GeometricPaths
from beamlink.channels.mounted import MountedPaths
from beamlink.channels.path_channel import PathChannel
from beamlink.channels.paths import Propagation
from beamlink.channels.ray_file import Rays, read_rays
from beamlink.channels.rays import RayPaths
from beamlink.channels.road import Road, Trajectory
from beamlink.channels.street import Street
from beamlink.errors import BadInput, check_integer, check_number
from beamlink.files.routes import read_route
from beamlink.protocol import Setup

ROAD, EFFECTS = Road(), Effects()
MAST_M, ROOF_M = 5.0, 1.6  # default heights: those of TR 37.885's roadside unit and car


def make_channel(
    setup: Setup,
    source: Road | Drive | Rays = ROAD,
    *,
    effects: Effects = EFFECTS,
    snr_db: float = 25.0,
    carrier_hz: float = 28e9,
    seed: int = 1,
    budget: LinkBudget | None = None,
    street: Street | None = None,
    tx_mount: Mount | None = None,
    rx_mount: Mount | None = None,
) -> PathChannel:
    """The channel of a car on a straight `Road`, on a recorded `Drive`, or among traced `Rays`.

    `snr_db` is the aligned SNR at the mean gain of the strongest path, if it lay in front of both arrays. A
    `budget` takes its place. A `street` surrounds a `Road`.
    """
    check_number("carrier_hz", carrier_hz, 1e6, 1e13)
    check_integer("seed", seed, 0)
    tx_mount, rx_mount = tx_mount or Mount(), rx_mount or Mount()
    _check_fit(source, street, tx_mount, rx_mount)

    def along(trajectory: Trajectory) -> Propagation:
        return GeometricPaths(
            trajectory,
            effects,
            carrier_hz=carrier_hz,
            block_s=setup.block_s,
            seed=seed,
            heights_m=_heights_m(source, street, tx_mount, rx_mount),
            street=street,
        )

    notes: list[str] = []
    oxygen = oxygen_db_m(carrier_hz) if budget else 0.0
    if isinstance(source, Road):
        propagation = along(source.drive(setup.block_s, seed))
    elif not source.file:
        raise BadInput(f"{type(source).__name__} needs a file")
    elif isinstance(source, Drive):
        route = read_route(source.file, source)
        propagation, notes = along(DriveTrajectory(route, source)), route.notes
    else:
        rays = read_rays(source.file, source, carrier_hz)
        propagation = RayPaths(
            rays, carrier_hz=carrier_hz, tx_axis_deg=source.tx_axis_deg, doppler=effects.doppler
        )
        notes = rays.notes
        if oxygen and not np.any(rays.delay_s):
            notes.append(
                "the file has no delay_s, so the paths' lengths are unknown and oxygen is not counted"
            )
    if budget:
        elements_dbi = tx_mount.radiation.peak_dbi + rx_mount.radiation.peak_dbi
        snr_db = budget.snr_db(setup.tx, setup.rx, propagation.level_db + elements_dbi)
        if not -60 <= snr_db <= 150:
            raise BadInput(
                f"the link budget gives a mean SNR of {snr_db:.0f} dB, outside -60 to 150; check "
                "tx_power_dbm, and that a ray file's gains are absolute"
            )
    speed_mps = getattr(source, "speed_mps", 0.0)
    mounted = MountedPaths(propagation, tx_mount, rx_mount, math.pi * (speed_mps < 0), oxygen)
    channel = PathChannel(mounted, setup, snr_db, effects, seed, speed_mps, carrier_hz)
    channel.notes = notes
    return channel


def _is_placed(source: Road | Drive | Rays) -> bool:
    """Whether a drive gives the base station's place, and so its height."""
    return isinstance(source, Drive) and bool(source.base_station_m or source.base_station_deg)


def _check_fit(source: Road | Drive | Rays, street: Street | None, tx: Mount, rx: Mount) -> None:
    if street and not isinstance(source, Road):
        raise BadInput("a street surrounds the built-in road; remove the street, or the file")
    if isinstance(source, Rays) and (tx.height_m, rx.height_m) != (None, None):
        raise BadInput("a ray file was traced at its own heights; remove tx.height_m and rx.height_m")
    if _is_placed(source) and tx.height_m is not None:
        raise BadInput("the drive's base station already has a height, its third number; remove tx.height_m")
    if not isinstance(source, Road) and None not in (source.tx_axis_deg, tx.bearing_deg):
        raise BadInput("tx_axis_deg and tx.bearing_deg both turn the base station's array; give only one")


def _heights_m(
    source: Road | Drive | Rays, street: Street | None, tx: Mount, rx: Mount
) -> tuple[float, float]:
    """The heights of the two arrays. They are level unless there is a street, or a height is given."""
    if _is_placed(source) or not (street or (tx.height_m, rx.height_m) != (None, None)):
        return 0.0, rx.height_m or 0.0
    return MAST_M if tx.height_m is None else tx.height_m, ROOF_M if rx.height_m is None else rx.height_m
