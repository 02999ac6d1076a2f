"""Holding a simulated link to the wall clock, so that a person can watch it."""

import time

from beamlink.errors import check_number

LONGEST_WAIT_S = 0.5  # of one sleep, since a block that sleeps cannot be stopped
CATCH_UP_S = 0.1  # a link that falls behind makes up no more than this, so that the display does not race


class Throttle:
    def __init__(self, pace: float) -> None:
        check_number("pace (a multiple of real time)", pace, 0, strict=True)
        self._pace, self._due_s = pace, 0.0

    def wait(self, link_s: float) -> None:
        """Sleep for as long as `link_s` more of the link's time should take."""
        now_s = time.monotonic()
        self._due_s = min(max(self._due_s, now_s - CATCH_UP_S) + link_s / self._pace, now_s + LONGEST_WAIT_S)
        time.sleep(max(0.0, self._due_s - now_s))
