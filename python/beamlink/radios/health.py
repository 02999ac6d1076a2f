"""Counting discarded slots, and warning of what a user can put right."""

import logging
from collections import Counter
from collections.abc import Sequence

from beamlink.arrays import Array
from beamlink.protocol import Pilot
from beamlink.radios.ends import Fault

ADVICE = {
    Fault.LATE: "raise radio.lead_s or radio.dwell_s",
    Fault.DAMAGED: "samples are being lost, so lower radio.sample_rate_hz",
    Fault.CLIPPED: "lower radio.rx.gain_db",
    Fault.MISTIMED: "raise radio.dwell_s",
}
SETTLING_TURNS, TOO_LARGE_A_SHARE = 16, 0.5  # the first turns go on finding the other end's timing
SWEEP_BEAMS, SWEEP_WIDTHS = 4, 2.0  # so many beams, so many beamwidths apart, cannot all hear one source
FLAT_RATIO, STRONG = 2.0, 30.0

_log = logging.getLogger("beamlink")


class Health:
    def __init__(self, array: Array) -> None:
        self._array = array
        self.slots = self._turns = 0
        self.discarded: Counter[Fault] = Counter()
        self._warned: set[Fault] = set()
        self._sweep: dict[int, float] | None = {}  # the first powers by receive beam, until they are judged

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
        if self._sweep is None or not pilots:
            return
        self._sweep.update((pilot.rx_beam, abs(pilot.y) ** 2) for pilot in pilots)
        directions, powers = list(map(self._array.beam_cos, self._sweep)), self._sweep.values()
        if (
            len(powers) < SWEEP_BEAMS
            or max(directions) - min(directions) < SWEEP_WIDTHS * self._array.beamwidth
        ):
            return
        if min(powers) > max(STRONG, max(powers) / FLAT_RATIO):
            _log.warning(
                "the sweep is flat: %d beams hear the same power, so steering takes no effect; check the "
                "array's control lines and its latch",
                len(powers),
            )
        self._sweep = None
