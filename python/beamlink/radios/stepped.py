"""The two ends for a driver with no clock: the host applies each beam when its time comes."""

from collections.abc import Sequence

import numpy as np

from beamlink.errors import RunFailed
from beamlink.radios import host_time
from beamlink.radios.clock import DwellTiming, Pacer
from beamlink.radios.driver import Beam, Driver, ReceivingDriver
from beamlink.radios.interfaces import Capture, Cue, Fault, combined


class _Stepped:
    def __init__(self, driver: Driver, timing: DwellTiming, pacer: Pacer) -> None:
        self._driver, self._timing, self._pacer = driver, timing, pacer

    def now(self) -> float:
        return host_time.now()

    def hold(self, beam: Beam) -> None:
        self._driver.apply(beam)

    def _wait_until(self, time_s: float) -> None:
        self._pacer.sleep(time_s - self.now())


class SteppedReceiver(_Stepped):
    """With `punctual`, a capture is discarded unless it was taken within the transmitter's dwell."""

    notice_s = 0.0

    def __init__(self, driver: ReceivingDriver, timing: DwellTiming, pacer: Pacer, *, punctual: bool) -> None:
        super().__init__(driver, timing, pacer)
        self._capture, self._punctual = driver.capture, punctual

    def listen(self, cues: Sequence[Cue]) -> list[Capture | Fault]:
        return [self._dwell(cue) for cue in cues]

    def _dwell(self, cue: Cue) -> Capture | Fault:
        timing, end_s = self._timing, cue.time_s + self._timing.dwell_s
        self._wait_until(cue.time_s)
        if self._punctual and self.now() > end_s - timing.guard_s:
            return Fault.LATE
        self.hold(cue.beam)
        self._pacer.sleep(timing.settle_s)
        if self._punctual:
            self._wait_until(cue.time_s + timing.guard_s)
        samples = np.asarray(self._capture(timing.capture_samples), complex)
        taken_s = self.now()
        if samples.ndim not in (1, 2) or len(samples) != timing.capture_samples:
            raise RunFailed(f"capture({timing.capture_samples}) returned the shape {samples.shape}")
        if cue.then:
            self.hold(cue.then)
        if self._punctual and taken_s > end_s:
            return Fault.LATE
        channels = samples.reshape(len(samples), -1)
        middle_s = taken_s - timing.capture_s / 2
        return combined(middle_s, channels, np.full(channels.shape[1], 1 / cue.beam.gain, complex))


class SteppedTransmitter(_Stepped):
    timed = False

    def send(self, cues: Sequence[Cue], chirps: Sequence[int]) -> list[bool]:
        on_time = []
        for cue in cues:
            self._wait_until(cue.time_s)
            deadline_s = cue.time_s + self._timing.tolerance_s
            if self.now() < deadline_s:
                self.hold(cue.beam)
            on_time.append(self.now() < deadline_s)
            if cue.then:
                self._wait_until(cue.time_s + self._timing.dwell_s)
                self.hold(cue.then)
        return on_time
