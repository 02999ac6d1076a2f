"""The message that tells a radio its beams for one turn."""

from collections.abc import Sequence

from beamlink.blocks.plumbing.codec import Values
from beamlink.link.messages import Request
from beamlink.radios.turns import Schedule


def write_schedule(
    request: Request, beams: Sequence[int], held_beams: Sequence[int], time_s: float, acks: Sequence[int] = ()
) -> Values:
    turn, slots, block = request.turn, request.slots, request.settle_from
    return Schedule(turn, slots, beams, block, held_beams, time_s, acks, request.last)._asdict()
