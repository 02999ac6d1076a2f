"""Beam refinement, as NR (P2 and P3) and 802.11ad (BRP) do it: one end sweeps while the other holds."""

import math
from collections import defaultdict
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

from beamlink.protocol import Pilot, Setup
from beamlink.protocol.bits import decode, encode
from beamlink.rivals.codebook import Sector, neighbours, read_beam, sectors, uphill, write_beam

FINE_STEP = 1 / 3  # beamwidths, so that a beam and its two neighbours share a cell evenly
# A search has up to four kinds of sweep, and each gets this share of `target_error`.
SWEEP_ERROR_SHARE = 1 / 4
INSIDE, HOLD, AROUND, FOUND = KINDS = range(4)


class Order(NamedTuple):
    """What the base station is to send: the beams INSIDE a sector, or to HOLD or sweep AROUND a beam."""

    kind: int
    target: int


class Sweep(NamedTuple):
    """A request to measure each of the order's transmit beams with each of `rx_beams`."""

    order: Order
    rx_beams: Sequence[int]


class Pair(NamedTuple):
    power: float
    tx_beam: int
    rx_beam: int


T = TypeVar("T")
Training: TypeAlias = Generator[Sweep, Sequence[Pilot], T]


@dataclass(frozen=True)
class Orders:
    """The meaning and the encoding of the vehicle's orders, which both ends share."""

    setup: Setup
    most_sectors: int

    @property
    def sectors(self) -> list[Sector]:
        return sectors(self.setup.tx, self.most_sectors)

    def beams(self, order: Order) -> Sequence[int]:
        if order.kind == INSIDE:
            return self.sectors[order.target].narrow_beams
        return [order.target, *(neighbours(self.setup.tx, order.target, FINE_STEP) * (order.kind == AROUND))]

    def write(self, order: Order) -> str:
        if order.kind == INSIDE:
            return encode(order.kind, len(KINDS)) + encode(order.target, len(self.sectors))
        return encode(order.kind, len(KINDS)) + write_beam(self.setup.tx, order.target)

    def read(self, bits: str) -> tuple[Order, str]:
        kind, bits = decode(bits, len(KINDS))
        index, bits = decode(bits, len(self.sectors)) if kind == INSIDE else read_beam(self.setup.tx, bits)
        return Order(kind, index), bits


class Tally:
    """The mean power of each pair of beams."""

    def __init__(self, pilots: Sequence[Pilot] = ()) -> None:
        self._powers: defaultdict[tuple[int, int], list[float]] = defaultdict(list)
        self.add(pilots)

    def add(self, pilots: Sequence[Pilot]) -> None:
        for pilot in pilots:
            self._powers[pilot.tx_beam, pilot.rx_beam].append(abs(pilot.y) ** 2)

    def ranked(self) -> list[Pair]:
        pairs = (Pair(sum(powers) / len(powers), *beams) for beams, powers in self._powers.items())
        return sorted(pairs, reverse=True)

    def chance_of_noise(self) -> float:
        """The probability that noise alone gives some pair the best one's power (Chernoff's bound)."""
        power, *beams = self.ranked()[0]
        repeats, power = len(self._powers[beams[0], beams[1]]), max(power, 1)
        exponent = power if repeats == 1 else repeats * (power - 1 - math.log(power))
        return min(1.0, len(self._powers) * math.exp(-exponent))


def refine(orders: Orders, tx_sector: int, rx_sector: Sector, most_repeats: int = 1) -> Training[Pair | None]:
    """Narrow a pair of sectors down to a pair of fine beams. Returns None if a sweep had no pilots."""
    tx_beams, rx_beams = orders.sectors[tx_sector].narrow_beams, rx_sector.narrow_beams
    tx_beam, rx_beam = tx_beams[0], rx_beams[0]
    if len(tx_beams) > 1:
        if not (
            heard := (
                yield from _hear(orders, Sweep(Order(INSIDE, tx_sector), [rx_sector.beam]), most_repeats)
            )
        ):
            return None
        tx_beam = heard[0].tx_beam
    if len(rx_beams) > 1:
        if not (heard := (yield from _hear(orders, Sweep(Order(HOLD, tx_beam), rx_beams), most_repeats))):
            return None
        rx_beam = heard[0].rx_beam
    return (yield from polish(orders, tx_beam, rx_beam, most_repeats))


def polish(orders: Orders, tx_beam: int, rx_beam: int, most_repeats: int) -> Training[Pair | None]:
    """The best of a pair's fine neighbours, along each axis."""
    rx_beams = list(dict.fromkeys([rx_beam, *neighbours(orders.setup.rx, rx_beam, FINE_STEP)]))
    if not (heard := (yield from _hear(orders, Sweep(Order(AROUND, tx_beam), rx_beams), most_repeats))):
        return None
    return climbed(orders.setup, heard, (tx_beam, rx_beam), FINE_STEP, heard[0][1:])


def climbed(
    setup: Setup, ranked: Sequence[Pair], beams: tuple[int, int], step: float, held: tuple[int, int]
) -> Pair:
    """Move each end uphill from `beams`, by the powers measured with the other end on its `held` beam."""
    tx_powers = {pair.tx_beam: pair.power for pair in ranked if pair.rx_beam == held[1]}
    rx_powers = {pair.rx_beam: pair.power for pair in ranked if pair.tx_beam == held[0]}
    tx_beam, rx_beam = (
        uphill(setup.tx, beams[0], step, tx_powers),
        uphill(setup.rx, beams[1], step, rx_powers),
    )
    return Pair(ranked[0].power, tx_beam, rx_beam)


def _hear(orders: Orders, sweep: Sweep, most_repeats: int) -> Training[list[Pair]]:
    """Repeat a sweep until its best pair stands out from the noise. The pairs come strongest first."""
    setup, tally = orders.setup, Tally()
    for _ in range(most_repeats):
        if not (pilots := (yield sweep)):
            break
        tally.add(pilots)
        if (
            not setup.measurement.has_scale
            or tally.chance_of_noise() < setup.target_error * SWEEP_ERROR_SHARE
        ):
            break
    return tally.ranked()
