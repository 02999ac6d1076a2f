"""The message that tells a radio its beams for one turn."""

from collections.abc import Sequence
from typing import Any

from beamlink.blocks.plumbing.codec import pack
from beamlink.link.messages import Request
from beamlink.radios.turns import Schedule


def write_schedule(
    request: Request, beams: Sequence[int], held_beams: Sequence[int], time_s: float, acks: Sequence[int] = ()
) -> Any:
    turn, slots, block = request.turn, request.slots, request.settle_from
    return pack(Schedule(turn, slots, beams, block, held_beams, time_s, acks, request.last)._asdict())
