"""The radios' messages. Each `read_` checks what it returns, and raises `BadMessage`."""

import math
from itertools import pairwise
from typing import Any

from beamlink.arrays import Array
from beamlink.blocks.plumbing.codec import has, pack, unpack, unpack_columns
from beamlink.blocks.plumbing.messages import check_beams
from beamlink.errors import BadMessage
from beamlink.radios.turns import Grant, Schedule
from beamlink.radios.waveforms import CHIRP_RATES

GRANT = ("times_s", "sweeps", "sent_s")


def read_schedule(message: Any, array: Array) -> Schedule:
    schedule = Schedule(*unpack(message, *Schedule._fields))
    unpack_columns(message, "slots", "beams")
    check_beams(array, [*schedule.beams, *schedule.held_beams])
    return schedule


def write_grant(schedule: Schedule, grant: Grant) -> Any:
    return pack(schedule._asdict() | dict(zip(GRANT, grant, strict=True)))


def read_grant(message: Any, array: Array) -> tuple[Schedule, Grant | None]:
    """The schedule and its grant. A source that runs by itself has no grant."""
    schedule = read_schedule(message, array)
    unpack_columns(message, "slots", "acks")
    if not has(message, "times_s"):
        return schedule, None
    grant = Grant(*unpack(message, *GRANT))
    unpack_columns(message, "slots", "times_s", *["sweeps"] * bool(grant.chirps))
    rising = all(before < after for before, after in pairwise([grant.sent_s - 1, *grant.starts_s, math.inf]))
    if not rising or max(grant.chirps, default=0) >= len(CHIRP_RATES):
        raise BadMessage(f"times_s must rise from sent_s, and sweeps must be below {len(CHIRP_RATES)}")
    return schedule, grant
