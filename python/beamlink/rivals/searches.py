"""Finding a beam as the standards do: sweep pairs of sectors, then refine the best pair."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from beamlink.errors import BadMessage, check_integer
from beamlink.protocol import Estimate, Pilot, Prior, Searching, Setup, Step
from beamlink.rivals.codebook import Sector, sectors
from beamlink.rivals.training import (
    FOUND,
    SWEEP_ERROR_SHARE,
    Order,
    Orders,
    Pair,
    Sweep,
    T,
    Tally,
    Training,
    polish,
    refine,
)

SECTOR_SNR = 8.0  # the vehicle starts with the widest sectors that leave the best pair this linear SNR
MOST_REPEATS = 4  # the most times that a sweep is taken while nothing stands out from the noise
RECHECK_FACTOR = 2  # unless a new pair has this many times their power, the old beams are measured again
MOST_SECTORS = 4096
FIRST_SWEEP = Order(-1, 0)  # the base station starts by sweeping its sectors, unasked


@dataclass(frozen=True)
class _SweepSearch:
    sectors: int

    def __post_init__(self) -> None:
        check_integer("sectors", self.sectors, 1, MOST_SECTORS)

    def transmitter(self, setup: Setup) -> "SweepTransmitter":
        return SweepTransmitter(Orders(setup, self.sectors))

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        return _SweepReceiver(Orders(setup, self.sectors)).search(prior)


@dataclass(frozen=True)
class NrSearch(_SweepSearch):
    """NR's initial access and failure recovery: wide SSB beams (P1), then each end's narrow ones (P2, P3)."""

    sectors: int = 16


@dataclass(frozen=True)
class SectorSearch(_SweepSearch):
    """802.11ad's sector-level sweep of narrow beams, heard as widely as the SNR allows, then refined."""

    sectors: int = 64


class SweepTransmitter:
    def __init__(self, orders: Orders) -> None:
        self._orders, self._beams, self._sent = orders, [sector.beam for sector in orders.sectors], 0
        self.found: int | None = None

    def next_beam(self) -> int:
        self._sent += 1
        return self._beams[(self._sent - 1) % len(self._beams)]

    def hear(self, bits: str) -> None:
        order, rest = self._orders.read(bits)
        if rest:
            raise BadMessage(f"feedback {bits!r} is longer than an order")
        self._beams, self._sent = list(self._orders.beams(order)), 0
        self.found = order.target if order.kind == FOUND else None


class _SweepReceiver:
    def __init__(self, orders: Orders) -> None:
        self._orders, self._setup = orders, orders.setup
        self._order = FIRST_SWEEP
        self._left = self._setup.max_pilots or math.inf
        self._doubt = 1.0  # the probability that the chosen sectors hold only noise

    def search(self, prior: Prior | None) -> Searching:
        setup, orders = self._setup, self._orders
        power, tx_sector, rx_sector = yield from self._train(self._sweep_sectors(prior))
        best = yield from self._train(refine(orders, tx_sector, rx_sector, MOST_REPEATS))
        if (
            best
            and prior
            and math.isfinite(prior.spread)
            and best.power < RECHECK_FACTOR * 10 ** (prior.snr_db / 10)
        ):
            # The link still works, so its beams stay unless the sweep has found better.
            old = (
                array.beam_at(np.ravel(cos).tolist())
                for array, cos in zip((setup.tx, setup.rx), prior[:2], strict=True)
            )
            best = max(best, (yield from self._train(polish(orders, next(old), next(old), 1))) or best)
        if not best:  # the pilots ran out
            sides = orders.sectors[tx_sector], rx_sector
            best, self._doubt = (
                Pair(power, *(side.narrow_beams[len(side.narrow_beams) // 2] for side in sides)),
                1.0,
            )
        bits, confident = orders.write(Order(FOUND, best.tx_beam)), self._doubt <= setup.target_error
        return Estimate(bits, best.tx_beam, best.rx_beam, math.sqrt(best.power), 1 - self._doubt, confident)

    def _sweep_sectors(self, prior: Prior | None) -> Training[tuple[float, int, Sector]]:
        """Find the best pair of sectors.

        While nothing is heard the vehicle halves its sectors' width, and at their narrowest it repeats them.
        """
        setup, tx_sectors = self._setup, self._orders.sectors
        snr = min(setup.snr, 10 ** (prior.snr_db / 10)) if prior else setup.snr
        count = math.ceil(SECTOR_SNR * tx_sectors[0].cells * setup.rx.cells / max(snr, 1))
        count = min(count, max(1, int(min(self._left / 2 / len(tx_sectors), setup.rx.cells))))
        rx_sectors, tally, repeats = sectors(setup.rx, count), Tally(), 0
        while pilots := (yield Sweep(FIRST_SWEEP, [sector.beam for sector in rx_sectors])):
            tally.add(pilots)
            self._doubt = tally.chance_of_noise() if setup.measurement.has_scale else 0.0
            repeats += count >= setup.rx.cells
            narrower = sectors(setup.rx, count := min(2 * count, setup.rx.cells))
            affordable = len(narrower) * len(tx_sectors) < self._left
            if (
                self._doubt <= setup.target_error * SWEEP_ERROR_SHARE
                or repeats == MOST_REPEATS
                or not affordable
            ):
                break
            if narrower != rx_sectors:
                rx_sectors, tally = narrower, Tally()
        tx_beams, by_beam = [sector.beam for sector in tx_sectors], {each.beam: each for each in rx_sectors}
        for power, tx_beam, rx_beam in tally.ranked():
            if tx_beam in tx_beams and rx_beam in by_beam:
                return power, tx_beams.index(tx_beam), by_beam[rx_beam]
        return 0.0, 0, rx_sectors[0]

    def _train(self, training: Training[T]) -> Generator[Step, Sequence[Pilot], T]:
        """Run `training` with one step for each of its sweeps, for as long as the pilot budget lasts."""
        try:
            order, rx_beams = next(training)
            while True:
                size = len(self._orders.sectors if order == FIRST_SWEEP else self._orders.beams(order))
                listening = [beam for beam in rx_beams for _ in range(size)]
                listening = listening[: int(min(self._left, len(listening)))]
                pilots: Sequence[Pilot] = ()
                if listening:
                    pilots = yield Step("" if order == self._order else self._orders.write(order), listening)
                    self._order, self._left = order, self._left - len(listening)
                order, rx_beams = training.send(pilots)
        except StopIteration as stop:
            result: T = stop.value
            return result
