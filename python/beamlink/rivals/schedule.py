"""The base station's half of a sweeping tracker: its pilots follow from the clock and the reports."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from beamlink.errors import BadMessage
from beamlink.protocol import Setup
from beamlink.protocol.bits import decode, encode
from beamlink.rivals.codebook import neighbours, read_beam, write_beam
from beamlink.rivals.training import Orders, Sweep

MESSAGE_SLOTS = 24  # with ideal timing, this many of a block's slots are kept free for a report


class Burst(NamedTuple):
    """The transmit beams of one block's pilots, in the order in which they go out.

    `refining` probes around the serving beams, `ssb` is part of the periodic sweep of sectors, and `ordered`
    is what the vehicle asked for in order to refine another candidate.
    """

    refining: Sequence[int]
    ssb: Sequence[int]
    ordered: Sequence[int]


@dataclass(frozen=True)
class Schedule:
    """When a sweeping tracker's pilots are sent.

    Periods are in blocks, `step` is in beamwidths, and each room is the most pilots of its kind in one block.
    Pilots that do not fit into one block continue in the next.
    """

    orders: Orders
    step: float
    period: int
    ssb_period: int | None
    refining_room: int
    other_room: int

    @classmethod
    def fitted(
        cls, setup: Setup, step: float, period: int, ssb_beams: int, ssb_period_s: float | None
    ) -> "Schedule":
        orders, pilots = Orders(setup, ssb_beams), refining_pilots(setup)
        room = setup.block_pilots or setup.slots_per_block - MESSAGE_SLOTS
        refining_room = min(pilots, room - 2 * bool(ssb_period_s))
        other_room = max(1, (room - refining_room) // 2)
        period = max(period, math.ceil(pilots / refining_room))
        ssb_period = None
        if ssb_period_s:
            ssb_period = max(round(ssb_period_s / setup.block_s), math.ceil(len(orders.sectors) / other_room))
        return cls(orders, step, period, ssb_period, refining_room, other_room)


def refining_pilots(setup: Setup) -> int:
    """The pilots in one round: one on the serving beams, and one either side on each axis that steers."""
    return 1 + 2 * sum(axis.cells > 1 for axis in (*setup.tx.axes, *setup.rx.axes))


def write_report(orders: Orders, serving: int, sweep: Sweep | None) -> str:
    """Encode the best beam, and any sweep that the vehicle needs in order to refine another candidate."""
    setup = orders.setup
    request = orders.write(sweep.order) + encode(len(sweep.rx_beams), _most_rounds(setup)) if sweep else ""
    return write_beam(setup.tx, serving) + request


def _most_rounds(setup: Setup) -> int:
    return len(setup.rx.narrow_beams) + 6  # a sector's beams, or a beam and its neighbours


class SweepingTransmitter:
    def __init__(self, schedule: Schedule, beam: int) -> None:
        self._schedule, self._setup, self.beam = schedule, schedule.orders.setup, beam
        self._ssb = [sector.beam for sector in schedule.orders.sectors] if schedule.ssb_period else []
        self._ordered: list[int] = []
        self._ordered_from = 0

    def data_beam(self, block: int) -> int:
        return self.beam

    def pilot_beam(self, block: int) -> int:
        return self.beam

    def pilot_beams(self, block: int) -> list[int]:
        return [beam for part in self.burst(block) for beam in part]

    def burst(self, block: int) -> Burst:
        """In a round, the base station holds its beam while the vehicle sweeps, and then sweeps its own."""
        schedule, sides = self._schedule, neighbours(self._setup.tx, self.beam, self._schedule.step)
        refining = [self.beam] * (refining_pilots(self._setup) - len(sides)) + list(sides)
        return Burst(
            part_of(refining, block % schedule.period, schedule.refining_room),
            part_of(self._ssb, block % (schedule.ssb_period or 1), schedule.other_room),
            part_of(self._ordered, block - self._ordered_from, schedule.other_room),
        )

    def hear(self, bits: str, block: int) -> None:
        orders = self._schedule.orders
        beam, rest = read_beam(self._setup.tx, bits)
        if rest:
            order, rest = orders.read(rest)
            rounds, rest = decode(rest, _most_rounds(self._setup))
            if rest:
                raise BadMessage(f"feedback {bits!r} is longer than a report")
            self._ordered, self._ordered_from = list(orders.beams(order)) * rounds, block
        self.beam = beam


def part_of(beams: Sequence[int], place: int, room: int) -> Sequence[int]:
    return beams[place * room : (place + 1) * room] if place >= 0 else ()
