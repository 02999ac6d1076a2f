"""What the link's timing makes a round trip and a message cost, counted in pilots."""

import math
from dataclasses import dataclass

from beamlink.protocol import Setup

FREE_WAIT = 0.35  # pilots charged for an instant round trip, so that pilots likely to miss share one
SCARCE_PILOTS = 100  # with a cap this low, every pilot waits for the last one's outcome
WAIT_FACTOR = 0.7  # the share of a round trip that is charged; the full cost makes batches overshoot the path
SHORT_CYCLES = (5, 15)  # beams in a window of one axis and of two, when a message costs only its bits
CYCLES_A_MESSAGE = 4.0  # a window is sized to be swept this many times while one message is on its way
LONGEST_CYCLE = 36  # beams; a longer window would waste most of its pilots however slow the messages
SWEEP_SHARE = 1.4  # a first sweep of this times √(pilots in a round trip) shares the batch between the ends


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
