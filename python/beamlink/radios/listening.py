"""The vehicle's radio, turn by turn."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from beamlink.arrays import ComplexArray, RealArray
from beamlink.errors import RunFailed
from beamlink.pilots import Samples
from beamlink.protocol import Pilot, Setup
from beamlink.radios.beam_map import BeamMap
from beamlink.radios.clock import DwellTiming, RemoteClock
from beamlink.radios.driver import Beam
from beamlink.radios.estimators import FreeRunningEstimator, PilotEstimator, TimedEstimator
from beamlink.radios.health import ADVICE, Health
from beamlink.radios.interfaces import Capture, Cue, Fault, Receiver
from beamlink.radios.turns import Grant, Schedule, spaced

# Each power of a calibration is the mean of this many good captures, from at most this many attempts.
REPEATS, ATTEMPTS = 4, 16


class Listener:
    """Measures each turn's pilots. The link's time runs from `start`, on the receiver's clock."""

    def __init__(
        self, receiver: Receiver, beam_map: BeamMap, setup: Setup, timing: DwellTiming, signal: str
    ) -> None:
        self._receiver, self._beam_map, self._setup, self._timing = receiver, beam_map, setup, timing
        self._free, self._timed = FreeRunningEstimator(signal, timing), TimedEstimator(timing)
        # A calibration's weights, and so its noise, have another scale than the link's.
        self._calibrating = FreeRunningEstimator(signal, timing)
        self._epoch_s = 0.0
        self.base_station = RemoteClock()
        """The clock of the base station's radio. The listener's owner gives it the readings."""
        self.estimator: PilotEstimator = self._free
        self.health = Health(beam_map)
        self.heard: list[tuple[int, Samples, Pilot]] = []
        """The slot, the samples and the measurement of each of the last turn's pilots."""

    def start(self, elapsed_s: float = 0.0) -> None:
        self._epoch_s = self._receiver.now() - elapsed_s

    def elapsed_s(self) -> float:
        return self._receiver.now() - self._epoch_s

    def hold(self, schedule: Schedule) -> None:
        for beam in schedule.held_beams[-1:]:
            self._receiver.hold(self._beam_map.beam(beam))

    def listen(
        self, own: Schedule, other: Schedule, grant: Grant | None, unsent: Callable[[], Collection[int]]
    ) -> list[Pilot]:
        """Measure a turn's pilots, and return those that can be trusted.

        `own` and `other` are the vehicle's and the base station's schedules. `unsent` waits for the base
        station's report, and returns the slots that it missed.
        """
        cues = own.cues(self._starts_s(own, grant), self._beam_map, self._setup.slots_per_block)
        results = self._receiver.listen(cues)
        missed = unsent()
        results = [
            Fault.LATE if slot in missed else each for slot, each in zip(own.slots, results, strict=True)
        ]
        captures = {index: each for index, each in enumerate(results) if isinstance(each, Capture)}
        values = self._measure(captures, grant)
        pilots = [
            Pilot(
                own.slots[index] // self._setup.slots_per_block,
                captures[index].time_s - self._epoch_s,
                other.beams[index],
                own.beams[index],
                y,
                other.acks[index],
            )
            for index, y in values.items()
        ]
        self.heard = [
            (own.slots[i], captures[i].samples, pilot) for i, pilot in zip(values, pilots, strict=True)
        ]
        faults = [each for each in results if isinstance(each, Fault)]
        self.health.note(pilots, faults + [Fault.MISTIMED] * (len(captures) - len(values)))
        return pilots

    def powers(self, weights: Sequence[ComplexArray]) -> RealArray:
        """The mean power over the noise with each vector of hardware weights, for a calibration."""
        taken: list[tuple[int, Capture]] = []
        counts, fault = np.zeros(len(weights), int), Fault.LATE
        for _ in range(ATTEMPTS):
            wanted = np.flatnonzero(counts < REPEATS).tolist()
            if not wanted:
                break
            starts_s = spaced([-np.inf] * len(wanted), self._earliest_s(), self._timing.dwell_s)
            cues = [Cue(start_s, Beam(0, weights[i])) for start_s, i in zip(starts_s, wanted, strict=True)]
            for index, result in zip(wanted, self._receiver.listen(cues), strict=True):
                if isinstance(result, Fault):
                    fault = result
                else:
                    taken.append((index, result))
                    counts[index] += 1
        if not counts.all():
            raise RunFailed(f"the slots were {fault.value}; {ADVICE[fault]}")
        values = np.abs(self._calibrating.measure([capture for _, capture in taken])) ** 2
        return np.asarray(np.bincount([index for index, _ in taken], values) / counts)

    def _earliest_s(self) -> float:
        return self._receiver.now() + self._receiver.notice_s

    def _starts_s(self, own: Schedule, grant: Grant | None) -> list[float]:
        if grant is None:
            wanted_s = [self._epoch_s + self._setup.slot_time_s(slot) for slot in own.slots]
            return spaced(wanted_s, self._earliest_s(), self._timing.dwell_s)
        offset_s = self._receiver.now() - self.base_station.now()
        if grant.chirps:
            offset_s = self._timed.clock_offset_s(offset_s, self._receiver.now())
        return [start_s + offset_s for start_s in grant.starts_s]

    def _measure(self, captures: dict[int, Capture], grant: Grant | None) -> dict[int, complex]:
        if grant is None or not grant.chirps:
            return dict(zip(captures, self._free.measure(list(captures.values())), strict=True))
        self.estimator = self._timed
        return self._timed.measure(captures, grant.starts_s, grant.chirps)
