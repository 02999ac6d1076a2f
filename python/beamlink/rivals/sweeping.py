"""The vehicle's half of a sweeping tracker. It compares powers, and predicts nothing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from beamlink.arrays import Array
from beamlink.protocol import Estimate, Pilot, Plan, Pointing, Prior, Probe, Tracking
from beamlink.rivals.codebook import Sector, beamwidths_apart, neighbours, sectors
from beamlink.rivals.schedule import Schedule, SweepingTransmitter, part_of, refining_pilots, write_report
from beamlink.rivals.training import Pair, Sweep, Tally, Training, climbed, refine

LEVEL_S = 0.1  # the time constant with which the recent level decays from its last peak
NOISE_PEAK = 4.0  # in noise powers; without a path, the best of a round's pilots seldom exceeds it
FAILED_ROUNDS = 2  # this many failed rounds in a row declare a beam failure
# A round is ignored if the base station's beam is further than this from the serving one.
STALE_BEAMWIDTHS = 2
SSB_FALSE_ALARM = 0.02  # the probability that noise alone makes one SSB sweep worth refining
# A sector is refined if it promises this share of the serving power, since its edges are 3 to 6 dB down.
CANDIDATE_SHARE = 0.5
LONGEST_PLAN = 64  # the most blocks in one plan


@dataclass(frozen=True)
class SweepingReceiver:
    schedule: Schedule
    failure_db: float
    beacon_s: float = math.inf
    rx_sectors: int = 1

    def track(self, found: Estimate, block: int) -> Tracking:
        return _Session(self, found).track(block)


class _Session:
    """The tracker's state from one search to the next."""

    def __init__(self, settings: SweepingReceiver, found: Estimate) -> None:
        self._settings, self._schedule = settings, settings.schedule
        self._orders = settings.schedule.orders
        self._setup = self._orders.setup
        self._rx_sectors = sectors(self._setup.rx, settings.rx_sectors)
        self._serving = Pair(abs(found.gain) ** 2, found.tx_beam, found.rx_beam)
        self._level, self._failures = 0.0, 0
        self._station = SweepingTransmitter(self._schedule, found.tx_beam)  # a copy, which hears every report
        self._reported, self._due = found.tx_beam, 0  # the base station's beam, from this block on
        self._late_rx: tuple[int, int] | None = None  # the old path's receive beam, and until when
        self._round: list[Pilot] = []
        self._ssb: list[Pilot] = []
        self._candidate: Training[Pair | None] | None = None
        self._sweep: Sweep | None = None  # the candidate's next sweep, until a report asks for it
        self._listening: list[int] = []  # the receive beams of the pilots that were ordered
        self._ordered: list[Pilot] = []
        self._ordered_from = 0

    def track(self, block: int) -> Tracking:
        setup = self._setup
        beacon = block + self._settings.beacon_s / setup.block_s
        while self._failures < FAILED_ROUNDS and block < beacon:
            bits, (probes, heard_by, end) = self._report(block), self._probes(block)
            if setup.measurement.has_scale:
                pilots = yield Plan(bits, probes, self._pointings(block, end))
                self._observe(pilots, probes, heard_by, end)
            else:  # a recorded sweep is one block, whose own powers choose its beam
                self._observe((yield Plan(bits, probes, [])), probes, heard_by, end)
                yield Plan("", [], self._pointings(block, end))
            block = end
        _, tx_beam, rx_beam = self._serving
        snr_db = 10 * math.log10(max(self._level if self._failures else self._serving.power, 1))
        directions = _direction(setup.tx, tx_beam), _direction(setup.rx, rx_beam)
        return Prior(
            *directions, math.inf if self._failures else float(setup.tx.cells + setup.rx.cells), snr_db
        )

    def _report(self, block: int) -> str:
        """The next report's bits, which are empty unless the beam has changed or a sweep is wanted."""
        if self._serving.tx_beam == self._reported and not self._sweep:
            return ""
        bits = write_report(self._orders, self._serving.tx_beam, self._sweep)
        self._reported, self._due = self._serving.tx_beam, block + self._setup.feedback_delay_blocks
        self._station.hear(bits, self._due)
        if self._sweep:
            size = len(self._orders.beams(self._sweep.order))
            self._listening = [beam for beam in self._sweep.rx_beams for _ in range(size)]
            self._sweep, self._ordered_from = None, self._due
        return bits

    def _probes(self, first: int) -> tuple[list[Probe], list[list[Pilot]], int]:
        """Plan from the block `first` up to the next block with pilots.

        Returns the probes, the list that each probe's pilot is to join, and the block after the plan.
        """
        setup, schedule, rx_beam = self._setup, self._schedule, self._serving.rx_beam
        refining = [rx_beam, *neighbours(setup.rx, rx_beam, schedule.step)]
        refining += [rx_beam] * (refining_pilots(setup) - len(refining))
        probes: list[Probe] = []
        heard_by: list[list[Pilot]] = []
        for block in count(first):
            ssb = len(self._station.burst(block).ssb)
            for pilots, beams in (
                (self._round, part_of(refining, block % schedule.period, schedule.refining_room)),
                (self._ssb, [self._ssb_sector(block).beam] * ssb),
                (self._ordered, part_of(self._listening, block - self._ordered_from, schedule.other_room)),
            ):
                probes += [Probe(block, beam) for beam in beams]
                heard_by += [pilots] * len(beams)
            planned = block + 1 - first
            aligned = (block + 1) % setup.frame_blocks == 1 % setup.frame_blocks
            if (probes and aligned) or planned >= max(LONGEST_PLAN, setup.frame_blocks):
                break
        return probes, heard_by, block + 1

    def _ssb_sector(self, block: int) -> Sector:
        return self._rx_sectors[block // (self._schedule.ssb_period or 1) % len(self._rx_sectors)]

    def _pointings(self, first: int, end: int) -> list[Pointing]:
        setup, (_, tx_beam, rx_beam) = self._setup, self._serving
        state = "coast" if self._failures else "track"
        pointing = Pointing(state, rx_beam, setup.tx.beam_cos(tx_beam), setup.rx.beam_cos(rx_beam))
        old, until = self._late_rx or (rx_beam, 0)
        return [pointing._replace(rx_beam=old) if block < until else pointing for block in range(first, end)]

    def _observe(
        self, pilots: Sequence[Pilot], probes: Sequence[Probe], heard_by: list[list[Pilot]], end: int
    ) -> None:
        """Sort the pilots into their lists, and act on each round or sweep that is now complete.

        Ordered pilots come last in their block, so the others keep their places if those were never sent.
        """
        waiting = zip(probes, heard_by, strict=True)
        for pilot in pilots:
            for probe, heard in waiting:
                if probe.rx_beam == pilot.rx_beam and probe.block >= pilot.block:
                    heard.append(pilot)
                    break
        schedule = self._schedule
        if self._round and not self._goes_on(
            end, schedule.period, refining_pilots(self._setup), schedule.refining_room
        ):
            self._climb(self._round[-refining_pilots(self._setup) :])
            self._round.clear()
        if self._listening and not part_of(
            self._listening, max(0, end - self._ordered_from), schedule.other_room
        ):
            self._listening = []
            self._refine_candidate(self._ordered[:], end)
            self._ordered.clear()
        if self._ssb and not self._goes_on(
            end, schedule.ssb_period or 1, len(self._orders.sectors), schedule.other_room
        ):
            self._seek_candidate(self._ssb)
            self._ssb.clear()

    @staticmethod
    def _goes_on(block: int, period: int, pilots: int, room: int) -> bool:
        """Whether a periodic burst that began earlier still has pilots in `block`."""
        return 0 < block % period * room < pilots

    def _climb(self, pilots: Sequence[Pilot]) -> None:
        setup, serving, held = self._setup, self._serving, pilots[0].tx_beam
        if pilots[-1].block >= self._due:
            self._reported = held  # so a report that was lost is sent again
        if (
            len(pilots) < refining_pilots(setup)
            or beamwidths_apart(setup.tx, held, serving.tx_beam) > STALE_BEAMWIDTHS
        ):
            return
        ranked = Tally(pilots).ranked()
        power, elapsed_s = ranked[0].power, self._schedule.period * setup.block_s
        self._level = max(power, self._level * math.exp(-elapsed_s / LEVEL_S))
        least = self._level * 10 ** (-self._settings.failure_db / 10)
        if power < max(least, NOISE_PEAK * setup.measurement.has_scale):
            self._failures += 1
            return
        beams = held, serving.rx_beam
        self._serving, self._failures = climbed(setup, ranked, beams, self._schedule.step, beams), 0

    def _seek_candidate(self, pilots: Sequence[Pilot]) -> None:
        """Start to refine the best SSB beam, if it promises about as much power as the serving beams.

        The serving beams' own sectors must promise clearly more.
        """
        setup, serving, tx_sectors = self._setup, self._serving, self._orders.sectors
        places = {sector.beam: place for place, sector in enumerate(tx_sectors)}
        rx_sectors = {sector.beam: sector for sector in self._rx_sectors}
        audible = math.log(len(tx_sectors) / SSB_FALSE_ALARM) * setup.measurement.has_scale
        for power, tx_beam, rx_beam in Tally(pilots).ranked():
            if self._candidate or power < audible or tx_beam not in places:
                return
            tx, rx = tx_sectors[places[tx_beam]], rx_sectors[rx_beam]
            own = _touches(setup.tx, tx, serving.tx_beam) and _touches(setup.rx, rx, serving.rx_beam)
            if power * tx.cells * rx.cells > serving.power * (
                1 / CANDIDATE_SHARE if own else CANDIDATE_SHARE
            ):
                self._candidate = refine(self._orders, places[tx_beam], rx)
                self._sweep = next(self._candidate)

    def _refine_candidate(self, pilots: Sequence[Pilot], block: int) -> None:
        assert self._candidate
        try:
            self._sweep = self._candidate.send(pilots)
        except StopIteration as stop:
            self._candidate, found = None, stop.value
            if found and found.power > self._serving.power:
                self._late_rx = self._serving.rx_beam, block + self._setup.feedback_delay_blocks
                self._serving, self._failures = found, 0


def _touches(array: Array, sector: Sector, beam: int) -> bool:
    return any(beamwidths_apart(array, narrow, beam) <= 1 for narrow in sector.narrow_beams)


def _direction(array: Array, beam: int) -> Any:
    """A beam's direction in the form of a `Prior`: one cosine for a linear array, and two for a panel."""
    cosines = array.beam_cosines(beam)
    return cosines if len(cosines) > 1 else cosines[0]
