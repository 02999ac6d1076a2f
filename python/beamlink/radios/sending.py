"""The base station's radio, turn by turn."""

import math
from collections.abc import Iterator

from beamlink.protocol import Setup
from beamlink.radios.beam_map import BeamMap
from beamlink.radios.clock import DwellTiming, Pacer, RemoteClock
from beamlink.radios.interfaces import Transmitter
from beamlink.radios.turns import Grant, Schedule, spaced
from beamlink.radios.waveforms import CHIRP_RATES

# A vehicle that may not know the radio's clock is sent this many readings of it, this far apart.
READINGS, READING_S = 8, 2e-3
IDLE_S = 2.0  # after so long without a pilot, it is sent them again


class Sender:
    def __init__(
        self, transmitter: Transmitter, beam_map: BeamMap, setup: Setup, timing: DwellTiming
    ) -> None:
        self._transmitter, self._beam_map, self._setup, self._timing = transmitter, beam_map, setup, timing
        self._vehicle = RemoteClock(transmitter.now)
        self._turn = self._pilots = 0
        self._free_s = -math.inf

    def readings(self, schedule: Schedule, pacer: Pacer) -> Iterator[float]:
        """Yield readings of the radio's clock, after a missed turn or a long pause. Otherwise yield none."""
        unknown = schedule.turn != self._turn + 1 or self._transmitter.now() > self._free_s + IDLE_S
        for _ in range(READINGS if unknown else 0):
            pacer.sleep(READING_S)
            yield self._transmitter.now()

    def plan(self, schedule: Schedule) -> Grant:
        """Give each pilot its own slot's time, or the soonest after that at which both ends are ready."""
        if schedule.turn < self._turn:  # the vehicle has restarted, and its clock with it
            self._vehicle = RemoteClock(self._transmitter.now)
        self._turn = schedule.turn
        if schedule.time_s:
            self._vehicle.observe(schedule.time_s)
        offset_s = self._vehicle.offset_s if self._vehicle.readings else math.inf
        wanted_s = [self._setup.slot_time_s(slot) - offset_s for slot in schedule.slots]
        now_s = self._transmitter.now()
        starts_s = spaced(wanted_s, max(now_s + self._timing.lead_s, self._free_s), self._timing.dwell_s)
        chirps = [(self._pilots + index) % len(CHIRP_RATES) for index in range(len(starts_s))]
        self._pilots += len(starts_s)
        self._free_s = starts_s[-1] + self._timing.dwell_s
        return Grant(starts_s, chirps if self._transmitter.timed else [], now_s)

    def hold(self, schedule: Schedule) -> None:
        for beam in schedule.held_beams[-1:]:
            self._transmitter.hold(self._beam_map.beam(beam))

    def send(self, schedule: Schedule, grant: Grant) -> list[int]:
        """Send the pilots, and return the slots that were late."""
        cues = schedule.cues(grant.starts_s, self._beam_map, self._setup.slots_per_block)
        on_time = self._transmitter.send(cues, grant.chirps)
        return [slot for slot, punctual in zip(schedule.slots, on_time, strict=True) if not punctual]
