"""A radio's continuous stream of samples. Recent ones are kept, and are looked up by their time."""

import logging
import math
import threading
from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from beamlink.errors import RunFailed
from beamlink.pilots import Samples
from beamlink.radios import host_time
from beamlink.radios.clock import DwellTiming, Pacer, RemoteClock
from beamlink.radios.interfaces import Capture, Fault, combined

POLL_S = 0.05  # a waiting thread checks this often whether it has been stopped
FIRST_READINGS = 8  # a clock is not used until it has this many readings, since the first buffers come late
HISTORY_S, HISTORY_SAMPLES = 1.0, 1 << 22  # how much is kept: whichever is less
WATCH_S = 1.5  # a stream's least delay and longest pause are measured over windows this long
LEAST_GAP_S = 0.01  # in a stream without time tags, the host's own delays hide a shorter gap

_log = logging.getLogger("beamlink")


class Arrivals:
    """Finds gaps in a stream from the host's clock: after lost samples, all later ones seem late."""

    def __init__(self) -> None:
        self.fed_s = self._since_s = host_time.now()
        self._usual_s: float | None = None
        self._least_s = math.inf
        self._pauses_s = [0.0, 0.0]

    @property
    def pause_s(self) -> float:
        """The longest recent pause. A source that sends whole frames pauses for the length of one."""
        return max(self._pauses_s)

    def lost_s(self, end_s: float) -> float:
        """Note the arrival of samples up to `end_s`. Returns the length of a gap once it is certain, or 0."""
        now_s, lost_s = host_time.now(), 0.0
        if math.isfinite(self._least_s) or self._usual_s is not None:
            self._pauses_s[1] = max(self._pauses_s[1], now_s - self.fed_s)
        if now_s > self._since_s + WATCH_S and math.isfinite(self._least_s):
            if self._usual_s is not None and self._least_s > self._usual_s + LEAST_GAP_S:
                lost_s = self._least_s - self._usual_s
            else:
                self._usual_s = self._least_s
            self._since_s, self._least_s, self._pauses_s = now_s, math.inf, [self._pauses_s[1], 0.0]
        self.fed_s, self._least_s = now_s, min(self._least_s, now_s - end_s - lost_s)
        return lost_s


class SampleStream:
    """A buffer that one thread feeds and one other reads. `gaps` counts the times that samples were lost."""

    def __init__(self, channels: int, timing: DwellTiming, pacer: Pacer, name: str) -> None:
        self.channels, self._timing, self._pacer, self._name = channels, timing, pacer, name
        self._clock, self.arrivals = RemoteClock(), Arrivals()
        self._chunks: deque[tuple[int, Samples]] = deque()  # each with its first sample's time, in samples
        self._history = min(HISTORY_SAMPLES, round(HISTORY_S * timing.sample_rate_hz))
        self._lock = threading.Lock()
        self.end = self.gaps = 0
        """The next sample's time, in samples."""
        self._kept = self._awaited = math.inf
        self._has_times = False
        self._flowing, self._arrived = threading.Event(), threading.Event()

    def feed(self, channels: Sequence[Samples], time_s: float | None = None) -> None:
        """Add samples. `time_s` is the first one's time; without it they follow on from the last."""
        rate_hz, count = self._timing.sample_rate_hz, len(channels[0])
        first = self.end if time_s is None else round(time_s * rate_hz)
        self._has_times |= time_s is not None
        if (lost_s := self.arrivals.lost_s((first + count) / rate_hz)) and not self._has_times:
            first += round(lost_s * rate_hz)
            _log.warning("%s has lost about %.0f ms of samples, or runs slow", self._name, lost_s * 1e3)
        with self._lock:
            self.gaps += bool(self._chunks) and first != self.end
            if first < self.end:
                self._chunks.clear()
            self._chunks.append((first, np.array(channels)))
            self.end = first + count
            while len(self._chunks) > 1 and self._chunks[1][0] < min(self.end - self._history, self._kept):
                self._chunks.popleft()
            if self.end >= self._awaited:
                self._arrived.set()
        self._clock.observe(self.end / rate_hz)
        if self._clock.readings >= FIRST_READINGS and not self._flowing.is_set():
            self._flowing.set()

    def now(self) -> float:
        if not self._flowing.is_set():
            self._await(self._flowing)
        return self._clock.now()

    def keep_from(self, time_s: float) -> None:
        """Keep the samples from `time_s` on, however old they get."""
        self._kept = time_s * self._timing.sample_rate_hz

    def read(self, first: int, count: int) -> Samples:
        """Samples as [channel, sample], without waiting. Lost, expired and future ones are NaN."""
        samples = np.full((self.channels, count), np.nan, np.complex64)
        with self._lock:
            for start, chunk in reversed(self._chunks):
                low, high = max(start, first), min(start + chunk.shape[1], first + count)
                if low < high:
                    samples[:, low - first : high - first] = chunk[:, low - start : high - start]
                if start <= first:
                    break
        return samples

    def wait_for(self, end: int) -> None:
        with self._lock:
            if self.end >= end:
                return
            self._awaited = end
            self._arrived.clear()
        due_s = end / self._timing.sample_rate_hz - self.now()
        self._await(self._arrived, host_time.now() + max(0.0, due_s) + 2 * self._timing.timeout_s)
        self._awaited = math.inf

    def capture(self, dwell_start_s: float, weights: NDArray[np.complex128]) -> Capture | Fault:
        """Wait for the middle of a dwell, and combine its channels with `weights`."""
        timing, count = self._timing, self._timing.capture_samples
        first = round((dwell_start_s + timing.guard_s) * timing.sample_rate_hz)
        self.wait_for(first + count)
        return combined((first + (count - 1) / 2) / timing.sample_rate_hz, self.read(first, count).T, weights)

    def _await(self, event: threading.Event, deadline_s: float = np.inf) -> None:
        began_s, timeout_s = host_time.now(), self._timing.timeout_s
        while not event.wait(POLL_S):
            self._pacer.sleep(0)
            if host_time.now() > max(began_s, self.arrivals.fed_s) + timeout_s:
                raise RunFailed(f"{self._name} has sent no samples for {timeout_s:g} s; check its connection")
            if host_time.now() > deadline_s:
                raise RunFailed(f"the clock of {self._name} went back or runs slow; check sample_rate_hz")
