"""When each occasion of a periodic frame comes. Both ends work this out from the set-up alone."""

import math
from bisect import bisect_right
from dataclasses import replace

from beamlink.protocol import Setup, Timing

TICK_S = 1e-11  # times closer than this count as equal, which absorbs rounding errors
LEAST_BURST = 8  # a cycle is made long enough for this many tracking pilots
MOST_BURST = 1024  # the limit on a cycle's tracking pilots
UNPACED_PILOTS = 16  # pilots between two message occasions, if the timing sets no `message_period_s`


def steps_to(time_s: float, step_s: float) -> int:
    """`time_s` in steps of `step_s`, rounded up."""
    return math.ceil((time_s - TICK_S) / step_s)


def step_at(time_s: float, step_s: float) -> int:
    """`time_s` in steps of `step_s`, rounded down."""
    return math.floor((time_s + TICK_S) / step_s)


class Occasions:
    """The frame's timetable. Each period has a message occasion, a preamble, and then slots for pilots.

    A search fills every slot. A tracker has a burst of pilots at the start of each cycle, which is the fewest
    whole blocks that leave time to decide the next cycle and to send a message. The tracker is given
    `tracking_setup`, in which one block stands for one cycle.
    """

    def __init__(self, setup: Setup, timing: Timing) -> None:
        self.setup, self.timing = setup, timing
        self._spacing_s, self._lead_s = timing.pilot_spacing_s, timing.message_s + timing.burst_s
        self._period_s, self._per_period = self._spacing_s, 1
        self.message_period_s = timing.message_period_s or self._spacing_s
        if self._lead_s:
            wanted_s = timing.message_period_s or self._lead_s + UNPACED_PILOTS * self._spacing_s
            self._period_s = wanted_s * steps_to(self._lead_s + self._spacing_s, wanted_s)
            self.message_period_s = self._period_s
            fitting = step_at(self._period_s - self._lead_s - timing.pilot_s, self._spacing_s) + 1
            self._per_period = min(fitting, step_at(self._period_s, self._spacing_s))
        self.latency_s = max(timing.message_s, timing.turnaround_s - timing.decision_s)
        """The time from a message's occasion until it takes effect."""
        self.latency_s += setup.feedback_delay_blocks * setup.block_s
        self.cycle_blocks = steps_to(max(self._decided_s(LEAST_BURST), self.message_period_s), setup.block_s)
        self.cycle_s = self.cycle_blocks * setup.block_s
        self.burst_limit = bisect_right(range(1, MOST_BURST + 1), self.cycle_s + TICK_S, key=self._decided_s)
        self.delay_cycles = steps_to(self.message_period_s + self.latency_s, self.cycle_s)
        self.tracking_setup = replace(
            setup,
            block_s=self.cycle_s,
            frame_blocks=math.ceil(setup.frame_blocks / self.cycle_blocks),
            feedback_delay_blocks=self.delay_cycles,
            block_pilots=self.burst_limit,
            arrivals=frozenset(math.ceil(block / self.cycle_blocks) for block in setup.arrivals),
        )

    def slot_time_s(self, slot: int) -> float:
        period, place = divmod(slot, self._per_period)
        return period * self._period_s + self._lead_s + place * self._spacing_s

    def block_of(self, slot: int) -> int:
        return step_at(self.slot_time_s(slot), self.setup.block_s)

    def burst_of(self, slot: int) -> int:
        """The number of the slot's period. The pilots of one period share a preamble."""
        return slot // self._per_period

    def first_slot(self, time_s: float) -> int:
        """The first slot at or after `time_s`."""
        period = step_at(time_s, self._period_s)
        place = steps_to(time_s - period * self._period_s - self._lead_s, self._spacing_s)
        return period * self._per_period + min(max(place, 0), self._per_period)

    def first_occasion(self, time_s: float) -> int:
        """The first message occasion at or after `time_s`."""
        return steps_to(time_s, self.message_period_s)

    def occasion_s(self, occasion: int) -> float:
        return occasion * self.message_period_s

    def effect_s(self, occasion: int) -> float:
        """When a message takes effect at the base station, and its acknowledgement reaches the vehicle."""
        return self.occasion_s(occasion) + self.latency_s

    def due_cycle(self, occasion: int) -> int:
        """The cycle from which a tracker's message holds."""
        return step_at(self.occasion_s(occasion), self.cycle_s) + self.delay_cycles

    def _decided_s(self, pilots: int) -> float:
        """The longest time from any moment until the vehicle can act on the next `pilots` slots."""
        gap_s = self._period_s - self._per_period * self._spacing_s
        waits_s = pilots * self._spacing_s + math.ceil(pilots / self._per_period) * gap_s
        return waits_s + self.timing.pilot_s + self.timing.decision_s
