"""Time: a pilot's place in its slot, another device's clock, and waiting."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from beamlink.radios import host_time

MEMORY_S = 5.0  # older readings are forgotten, since crystals drift apart by tens of microseconds a second
JUMP_S = 1.0  # a reading that is this far behind shows that the remote clock has been reset


@dataclass(frozen=True)
class DwellTiming:
    """The timing of a dwell, which is the time that one pilot takes on a radio.

    The beam is set at the dwell's start, and the samples are captured from its middle.
    """

    sample_rate_hz: float
    capture_samples: int
    dwell_s: float
    settle_s: float
    """How long the slower end takes to change its beam."""
    lead_s: float
    timeout_s: float

    @property
    def capture_s(self) -> float:
        return self.capture_samples / self.sample_rate_hz

    @property
    def dwell_samples(self) -> int:
        return int(self.dwell_s * self.sample_rate_hz + 1e-6)

    @property
    def guard_s(self) -> float:
        """The time either side of the capture."""
        return (self.dwell_s - self.capture_s) / 2

    @property
    def tolerance_s(self) -> float:
        """How far the two ends' dwells may be apart."""
        return self.guard_s - self.settle_s


class RemoteClock:
    """An estimate of another clock from readings that arrive late. The least delayed recent one is used."""

    def __init__(self, local: Callable[[], float] = host_time.now) -> None:
        self._local = local
        self._falling: deque[tuple[float, float]] = deque()  # (local time, offset)
        self.offset_s = 0.0
        """The remote clock minus the local one."""
        self.readings = 0

    def observe(self, remote_s: float) -> None:
        local_s, falling = self._local(), self._falling
        offset_s = remote_s - local_s
        if offset_s < self.offset_s - JUMP_S:
            falling.clear()
            self.readings = 0
        while falling and falling[-1][1] <= offset_s:
            falling.pop()
        falling.append((local_s, offset_s))
        while falling[0][0] < local_s - MEMORY_S:
            falling.popleft()
        self.offset_s = falling[0][1]
        self.readings += 1

    def now(self) -> float:
        return self._local() + self.offset_s


class Stopped(Exception):
    """The run ended during a wait."""


class Pacer:
    """Sleeps that another thread can cut short. `sleep(0)` only checks whether the run has been stopped."""

    def __init__(self) -> None:
        self._stopped = threading.Event()

    def stop(self) -> None:
        self._stopped.set()

    def resume(self) -> None:
        self._stopped.clear()

    def sleep(self, seconds: float) -> None:
        if host_time.wait(self._stopped, seconds):
            raise Stopped
