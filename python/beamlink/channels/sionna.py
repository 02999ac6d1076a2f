"""Sionna RT's `Paths` as a ray file. Sionna itself is not imported."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from beamlink.arrays import RealArray
from beamlink.channels.ray_file import Rays
from beamlink.errors import BadInput, check_integer, check_number
from beamlink.files.cells import csv_bytes
from beamlink.files.output import write_file

HEADER = "t_s,x_m,y_m,z_m,gain_db,phase_rad,delay_s,bs_az_rad,bs_zen_rad,ue_az_rad,ue_zen_rad"
QUANTITIES = ("tau", "phi_t", "theta_t", "phi_r", "theta_r")


def rays_from_sionna(
    paths: Any,
    file: str | os.PathLike[str],
    *,
    step_s: float,
    carrier_hz: float,
    transmitter: int = 0,
    receiver: int = 0,
) -> Rays:
    """Writes the ray file `file`, and returns it as a source for `make_channel`.

    `paths` is one `Paths` whose receivers lie along the route, or a `Paths` for each step, in which
    `receiver` is the car. Steps are `step_s` apart, and `carrier_hz` is the scene's frequency. Only the first
    antenna at each end is read, since the link has arrays of its own.
    """
    check_number("step_s", step_s, 1e-9, 3600)
    check_number("carrier_hz", carrier_hz, 1e6, 1e13)
    if hasattr(paths, "tau"):
        steps = _receivers(paths, transmitter, None, carrier_hz)
    elif isinstance(paths, Iterable):
        steps = (step for each in paths for step in _receivers(each, transmitter, receiver, carrier_hz))
    else:
        raise BadInput(f"paths must be Sionna RT's Paths, or one for each step, not a {type(paths).__name__}")
    rows = [[step * float(step_s), *row] for step, found in enumerate(steps) for row in found.tolist()]
    write_file(file, csv_bytes([HEADER.split(","), *rows], ".12g"))
    return Rays(file=os.fspath(file))


def _receivers(paths: Any, transmitter: int, receiver: int | None, carrier_hz: float) -> Iterator[RealArray]:
    """Yield each receiver's rows, one for each path. With no path, one row holds only its position."""
    try:
        real, imaginary = (np.asarray(part, float) for part in paths.a)
        quantities = [np.asarray(getattr(paths, name), float) for name in QUANTITIES]
        positions = np.asarray(paths.targets, float).reshape(3, -1).T
        receivers, _, transmitters, _, _ = real.shape
    except (AttributeError, TypeError, ValueError) as error:
        raise BadInput(f"these are not the Paths of Sionna RT 1 or later: {error}") from error
    check_integer("transmitter", transmitter, 0, transmitters - 1)
    if receiver is not None:
        check_integer("receiver", receiver, 0, receivers - 1)
    for index in range(receivers) if receiver is None else [receiver]:
        # Unless the array is synthetic, each antenna has its own position, angles and delays.
        position = positions.reshape(receivers, -1, 3)[index].mean(axis=0)
        gain = real[index, 0, transmitter, 0] + 1j * imaginary[index, 0, transmitter, 0]
        found = np.flatnonzero(gain)
        delay_s, *angles = (
            (each[index, 0, transmitter, 0] if each.ndim == 5 else each[index, transmitter])[found]
            for each in quantities
        )
        phase = np.angle(gain[found] * np.exp(-2j * np.pi * carrier_hz * delay_s))
        values = np.column_stack([20 * np.log10(np.abs(gain[found])), phase, delay_s, *angles])
        values = values if len(found) else np.full((1, values.shape[1]), np.nan)
        yield np.column_stack([np.tile(position, (len(values), 1)), values])
