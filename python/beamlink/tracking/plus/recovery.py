"""When to search again, and how widely. A healthy link never is."""

import math
from typing import NamedTuple

from beamlink.protocol import Setup

WEAK = 8.0  # a path this many times below its usual power may be a sidelobe or a reflection
MIN_POWER = 8.0  # the weakest aligned SNR that is searched for
OFF_CENTRE = 4.0  # the path's power over that of a probe beside it
USUAL_BLOCKS = 150
FORGET_DB_PER_BLOCK = 0.006  # so that a path that stays weak becomes the usual one
NEAR_FIRST, NEAR_EVERY, NEAR_UNTIL = 2, 10, 400  # blocks into the trouble
WIDE_FIRST, WIDE_SLOWEST = 20, 512
DEEPER_DB = 4.0  # each wide search looks for a weaker path than the last


class Attempt(NamedTuple):
    near: bool
    wider: bool
    snr_db: float


class Recovery:
    """Near the prediction soon and often; everywhere later, and ever more rarely."""

    def __init__(self, setup: Setup) -> None:
        self._usual = setup.snr
        self._known = False
        # Each search waits for feedback, so a slow path leaves less time between them.
        self._pace = 1 + setup.feedback_delay_blocks // 2
        self._since: int | None = None
        self._block = self._next_near = self._next_wide = self._near_tries = self._wide_tries = 0

    def is_weak(self, power: float) -> bool:
        return self._known and power < max(self._usual, min(MIN_POWER, 4 * self._usual)) / WEAK

    def note(self, block: int, power: float) -> None:
        """Take the path's power, or 0 while it is gone."""
        elapsed, self._block = block - self._block, block
        if power and not self._known:
            self._usual, self._known = power, True
        if power and not self.is_weak(power):
            credible = min(power, WEAK * self._usual)  # a burst of interference is not the new usual
            self._usual += (credible - self._usual) * min(1.0, elapsed / USUAL_BLOCKS)
            self._since = None
            return
        self._usual = max(
            self._usual * 10 ** (-FORGET_DB_PER_BLOCK * elapsed / 10), min(self._usual, MIN_POWER)
        )
        if self._since is None:
            self._since, self._near_tries = block, 0
            self._next_near = block + NEAR_FIRST
            self._next_wide = block + (WIDE_FIRST * self._pace if self._known else 0)
            self._wide_tries = 0 if self._known else 1

    def hurry(self, block: int, power: float) -> Attempt:
        """A pilot of this power was heard while the path was gone, so look for it now."""
        self.note(block, 0.0)
        self._next_near = block + NEAR_EVERY * self._pace
        return Attempt(True, False, 10 * math.log10(min(self._usual, OFF_CENTRE * power)))

    def attempt(self, block: int) -> Attempt | None:
        if self._since is None:
            return None
        usual_db, age = 10 * math.log10(self._usual), block - self._since
        if block >= self._next_wide:
            self._next_wide = block + min(WIDE_SLOWEST, max(1, age))
            self._wide_tries += 1
            deepest_db = min(usual_db, 10 * math.log10(MIN_POWER))
            return Attempt(False, False, max(deepest_db, usual_db - DEEPER_DB * (self._wide_tries - 1)))
        if self._known and block >= self._next_near and age <= NEAR_UNTIL:
            self._next_near = block + NEAR_EVERY * self._pace
            self._near_tries += 1
            return Attempt(True, self._near_tries % 2 == 0, usual_db)
        return None
