"""Captures from samples that never pause, found by their time and not by their count."""

import threading
from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from beamlink.errors import RunFailed
from beamlink.radios import host_time
from beamlink.radios.clock import DwellTiming, Pacer, RemoteClock
from beamlink.radios.interfaces import Capture, Fault, combined

POLL_S = 0.05
FIRST_READINGS = 8  # the first buffers come late, and would set the clock back


class Reservation:
    """The samples that one dwell is to keep."""

    def __init__(self, first: int, count: int, channels: int) -> None:
        self.first, self.end = first, first + count
        self.samples = np.zeros((count, channels), complex)
        self.filled = 0
        self.late = False
        self.passed = threading.Event()


class SampleStream:
    """One thread feeds it, and another asks for reservations ahead of time."""

    def __init__(self, channels: int, timing: DwellTiming, pacer: Pacer, name: str) -> None:
        self.channels, self._timing, self._pacer, self._name = channels, timing, pacer, name
        self._clock = RemoteClock()
        self._reservations: deque[Reservation] = deque()
        self._lock = threading.Lock()
        self._next = 0  # the next sample's time, in samples
        self._flowing = threading.Event()
        self._fed_s = host_time.now()

    def feed(self, channels: Sequence[NDArray[np.complex64]], time_s: float | None = None) -> None:
        """`time_s` is the first sample's, where the radio gives it; otherwise they follow the last ones."""
        with self._lock:
            first = self._next if time_s is None else round(time_s * self._timing.sample_rate_hz)
            self._next = end = first + len(channels[0])
            for reservation in self._reservations:
                low, high = max(first, reservation.first), min(end, reservation.end)
                if reservation.first >= end:
                    break
                if low < high:
                    for column, samples in zip(reservation.samples.T, channels, strict=True):
                        column[low - reservation.first : high - reservation.first] = samples[
                            low - first : high - first
                        ]
                    reservation.filled += high - low
            while self._reservations and self._reservations[0].end <= end:
                self._reservations.popleft().passed.set()
        self._clock.observe(end / self._timing.sample_rate_hz)
        self._fed_s = host_time.now()
        if self._clock.readings >= FIRST_READINGS:
            self._flowing.set()

    def now(self) -> float:
        self._await(self._flowing)
        return self._clock.now()

    def reserve(self, dwell_start_s: float) -> Reservation:
        """The middle of a dwell. Reserve in the order of time."""
        first = round((dwell_start_s + self._timing.guard_s) * self._timing.sample_rate_hz)
        reservation = Reservation(first, self._timing.capture_samples, self.channels)
        with self._lock:
            reservation.late = first < self._next
            if not reservation.late:
                self._reservations.append(reservation)
        return reservation

    def collect(self, reservation: Reservation, weights: NDArray[np.complex128]) -> Capture | Fault:
        if reservation.late:
            return Fault.LATE
        due_s = reservation.end / self._timing.sample_rate_hz - self.now()
        self._await(reservation.passed, host_time.now() + max(0.0, due_s) + 2 * self._timing.timeout_s)
        if reservation.filled != len(reservation.samples):
            return Fault.DAMAGED
        middle_s = (reservation.first + reservation.end - 1) / 2 / self._timing.sample_rate_hz
        return combined(middle_s, reservation.samples, weights)

    def _await(self, event: threading.Event, deadline_s: float = np.inf) -> None:
        began_s, timeout_s = host_time.now(), self._timing.timeout_s
        while not event.wait(POLL_S):
            self._pacer.sleep(0)
            if host_time.now() > max(began_s, self._fed_s) + timeout_s:
                raise RunFailed(f"{self._name} has sent no samples for {timeout_s:g} s; check its connection")
            if host_time.now() > deadline_s:
                raise RunFailed(f"the clock of {self._name} went back or runs slow; check sample_rate_hz")
