"""Counting discarded slots, and warning of what a user can put right."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from beamlink.protocol import Pilot
from beamlink.radios.beam_map import BeamMap
from beamlink.radios.interfaces import Fault

ADVICE = {
    Fault.LATE: "raise radio.lead_s or radio.dwell_s",
    Fault.DAMAGED: "samples are being lost, so lower radio.sample_rate_hz",
    Fault.CLIPPED: "lower radio.rx.gain_db",
    Fault.MISTIMED: "raise radio.dwell_s",
}
SETTLING_TURNS = 16  # these first turns give no warning, as they are spent on finding the other end's timing
TOO_LARGE_A_SHARE = 0.5  # a fault gets a warning once it has cost this share of the slots

# A sweep is flat if its powers are all within `FLAT_RATIO` of each other, although the beams' patterns differ
# by `EXPECTED_RATIO` in every direction. It is judged once a power is `STRONG_POWER` over the noise.
FLAT_RATIO, EXPECTED_RATIO, STRONG_POWER = 1.6, 5.0, 30.0

_log = logging.getLogger("beamlink")


class Health:
    def __init__(self, beam_map: BeamMap) -> None:
        self._beam_map = beam_map
        self.slots = self._turns = 0
        self.discarded: Counter[Fault] = Counter()
        self._warned: set[Fault] = set()
        # The first powers at the hardware's output, by transmit and receive beam, until they are judged.
        self._powers: defaultdict[int, dict[int, float]] | None = defaultdict(dict)

    def note(self, pilots: Sequence[Pilot], faults: Sequence[Fault]) -> None:
        self.slots += len(pilots) + len(faults)
        self._turns += 1
        self.discarded.update(faults)
        for fault in set(faults) - self._warned:
            count = self.discarded[fault]
            if fault is Fault.CLIPPED or (
                self._turns > SETTLING_TURNS and count > TOO_LARGE_A_SHARE * self.slots
            ):
                self._warned.add(fault)
                _log.warning("%d of %d slots were %s; %s", count, self.slots, fault.value, ADVICE[fault])
        self._check_flatness(pilots)

    def _check_flatness(self, pilots: Sequence[Pilot]) -> None:
        if self._powers is None:
            return
        for pilot in pilots:
            sweep = self._powers[pilot.tx_beam]
            sweep[pilot.rx_beam] = abs(pilot.y * self._beam_map.beam(pilot.rx_beam).gain) ** 2
            if max(sweep.values()) < STRONG_POWER or not self._should_differ(list(sweep)):
                continue
            if max(sweep.values()) < FLAT_RATIO * min(sweep.values()):
                _log.warning(
                    "the sweep is flat: %d beams hear the same power, so steering takes no effect; check the "
                    "array's control lines and its latch",
                    len(sweep),
                )
            self._powers = None
            return

    def _should_differ(self, beams: Sequence[int]) -> bool:
        array = self._beam_map.array
        powers = np.array([array.pattern(beam) * self._beam_map.beam(beam).gain for beam in beams]) ** 2
        return bool(np.all(powers.max(axis=0) >= EXPECTED_RATIO * powers.min(axis=0)))
