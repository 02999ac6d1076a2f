"""A timer that asks again when an answer does not come. It costs the host's time, and not the link's."""

import threading
import time
from collections.abc import Callable

TICK_S = 0.02  # between looks at the loop
FIRST_TICKS, MOST_TICKS = 5, 50  # the wait before the first repeat, and the longest between later ones
# If the process used BUSY_CPU_S in a tick, the answer may still be coming. That tick counts as BUSY_TICK.
BUSY_CPU_S, BUSY_TICK = 0.001, 0.2


class Watchdog:
    """Calls `on_silence(attempt, silent_s)` ever more slowly until it is `reset`.

    Silence is counted in its own ticks, so a host that stands still is not taken for a lost message.
    `progress` is any count that rises while the answer is being made.
    """

    def __init__(self, on_silence: Callable[[int, float], None], progress: Callable[[], int]) -> None:
        self._on_silence, self._progress = on_silence, progress
        self._stopped = threading.Event()
        self._thread: threading.Thread | None = None
        self._resets = 0

    def reset(self) -> None:
        self._resets += 1

    def start(self) -> None:
        self._stopped.clear()
        self._thread = threading.Thread(target=self._watch, name="beamlink watchdog", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        if self._thread:
            self._thread.join()

    def _watch(self) -> None:
        resets, progress, attempt, quiet, silent, cpu_s = -1, -1, 0, 0.0, 0, 0.0
        while not self._stopped.wait(TICK_S):
            if resets != self._resets:
                resets, attempt, quiet, silent = self._resets, 0, 0.0, 0
            before, progress = progress, self._progress()
            cpu_before_s, cpu_s = cpu_s, time.process_time()
            tick = BUSY_TICK if cpu_s - cpu_before_s > BUSY_CPU_S else 1.0
            quiet, silent = (quiet + tick, silent + 1) if progress == before else (0.0, silent)
            if quiet >= min(FIRST_TICKS << min(attempt // 2, 8), MOST_TICKS * tick):
                attempt, quiet = attempt + 1, 0.0
                self._on_silence(attempt, silent * TICK_S)
