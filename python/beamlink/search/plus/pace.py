"""What the link's timing makes a round trip and a message cost, counted in pilots."""

import math
from dataclasses import dataclass

from beamlink.protocol import Setup

FREE_WAIT = 0.35  # pilots: charged for a round trip that takes no time, so that likely misses share one
SCARCE_PILOTS = 100  # with a cap this low, every pilot waits for the last one's outcome
WAIT_FACTOR = 0.7  # of its wait: the length of a batch that is sure to hear the path; longer ones overshoot
SHORT_CYCLES = (5, 15)  # beams in a window of one axis and of two, when a message costs only its bits
CYCLES_A_MESSAGE = 4.0  # a window goes round about so often in the time of the message that would narrow it
LONGEST_CYCLE = 36  # beams; a longer window would waste most of its pilots however slow the messages
SWEEP_SHARE = 1.4  # times the root of a round trip's pilots: the two ends then share an opening batch evenly


@dataclass(frozen=True)
class Pace:
    decision: float
    """The pilots that go by while the vehicle decides."""
    longest_cycle: int
    """The most beams in a window that a message zooms into."""
    least_wait: float

    @classmethod
    def of(cls, setup: Setup) -> "Pace":
        timing, short = setup.profile, SHORT_CYCLES[len(setup.tx.axes) - 1]
        delay_s = setup.feedback_delay_blocks * setup.block_s
        if timing is None:
            decision, message = 0.0, delay_s / setup.slot_s
        else:
            decision = timing.decision_s / timing.pilot_spacing_s
            message = (delay_s + timing.turnaround_s + timing.message_period_s / 2) / timing.pilot_spacing_s
        cycles = message / CYCLES_A_MESSAGE * short / SHORT_CYCLES[0]
        scarce = setup.max_pilots is not None and setup.max_pilots <= SCARCE_PILOTS
        return cls(decision, max(short, min(LONGEST_CYCLE, int(cycles))), 0.0 if scarce else FREE_WAIT)

    def wait(self, cycle: int) -> float:
        """The cost of a round trip. The vehicle waits for the cycle to come round to where it left off."""
        return max(self.least_wait, WAIT_FACTOR * cycle * math.ceil(self.decision / cycle))

    @property
    def least_sweep(self) -> float:
        """Beams in the first sweep. A batch is long anyway, so both ends may as well narrow the search."""
        return SWEEP_SHARE * math.sqrt(self.decision)
