"""A table of beams chosen through a radio's GPIO pins, by commands timed on the radio's clock."""

import functools
from collections import deque
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from beamlink.radios.clock import DwellTiming, Pacer
from beamlink.radios.driver import Abilities, Beam
from beamlink.radios.interfaces import Capture, Cue, Fault
from beamlink.radios.settings import Device
from beamlink.radios.stream import SampleStream
from beamlink.radios.usrp.models import model_named
from beamlink.radios.usrp.wiring import Gpio, mask_of

SETTLE_S = 20e-6  # allowed after a change of beam, unless the scenario gives `settle_s`
LOOK_AHEAD_S = 0.25  # no command is queued further ahead, since UHD gives up on one that is long unanswered
REFILL = 4  # a full queue is refilled once one part in this many has run, so that the host seldom wakes


def gpio_abilities(device: Device, beams: int) -> Abilities:
    gpio, model = device.gpio, model_named(device.model)
    gpio.check_reaches(beams)
    model.check(gpio)
    settle_s = SETTLE_S if device.settle_s is None else device.settle_s
    return Abilities(table=True, settle_s=settle_s + _jump_s(gpio, beams, model.depth(gpio)))


def _jump_s(gpio: Gpio, beams: int, depth: int) -> float:
    """The longest time that a change of beam takes. Edges that do not fit the queue go at the host's pace."""
    edges = len(gpio.levels(None, beams - 1))
    return (edges - 1) * gpio.pulse_s + max(0, edges - depth) * gpio.command_s


class GpioPort(Protocol):
    def write(self, attribute: str, value: int, mask: int, time_s: float | None = None) -> None: ...

    def round_trip_s(self) -> float: ...


class GpioArray:
    """Queues timed writes to the pins.

    The radio runs commands first in, first out, runs a late one at once, and blocks when its queue is full.
    Times are those of the samples; at the antenna they are `shift_s` later, because of the radio's filters.
    """

    def __init__(
        self,
        port: GpioPort,
        gpio: Gpio,
        beams: int,
        now: Callable[[], float],
        pacer: Pacer,
        *,
        depth: int,
        shift_s: float = 0.0,
    ) -> None:
        self.port, self._gpio, self._now, self._pacer, self._shift_s = port, gpio, now, pacer, shift_s
        self._mask, self._jump_s = mask_of(gpio.used), _jump_s(gpio, beams, depth)
        self._levels = functools.cache(gpio.levels)
        self.depth = depth
        self._queued_s: deque[float] = deque(maxlen=depth)
        self.beam: int | None = None
        """The last beam that was queued. `changed_s` is when it takes effect."""
        self.changed_s = -np.inf
        for attribute, value in (("CTRL", 0), ("OUT", gpio.idle), ("DDR", self._mask)):  # manual outputs
            port.write(attribute, value, self._mask)

    def schedule(self, beam: Beam, time_s: float) -> bool:
        """Queue a change of beam, and say whether it reached the radio in time."""
        queued_s, time_s = self._queued_s, time_s + self._shift_s
        deadline_s, levels = time_s + self._jump_s + 1e-9, self._levels(self.beam, beam.number)
        for level in levels:
            if queued_s:
                time_s = max(time_s, queued_s[-1] + self._gpio.pulse_s)
            now_s = self._now()
            if len(queued_s) == self.depth and queued_s[0] > now_s:
                self._pacer.sleep(queued_s[self.depth // REFILL] - now_s)
            if time_s > now_s + LOOK_AHEAD_S:
                self._pacer.sleep(time_s - LOOK_AHEAD_S - self._now())
            self.port.write("OUT", level, self._mask, time_s)
            queued_s.append(time_s)
        if levels:
            self.beam, self.changed_s = beam.number, max(time_s, self._now()) - self._shift_s
        return self.changed_s + self._shift_s <= deadline_s

    def is_past(self, time_s: float) -> bool:
        return self._now() > time_s + self._shift_s + self._jump_s

    def dwell(self, cue: Cue, dwell_s: float) -> bool:
        # A dwell that is lost already is skipped, or its commands would make the next one late too.
        on_time = not self.is_past(cue.time_s) and self.schedule(cue.beam, cue.time_s)
        if cue.then:
            self.schedule(cue.then, cue.time_s + dwell_s)
        return on_time

    def close(self) -> None:
        """Lower the mode pins, which may keep a front end's transmitter on."""
        if self._gpio.high_pins:
            self.port.write("OUT", 0, mask_of(self._gpio.high_pins))


class GpioReceiver:
    def __init__(self, array: GpioArray, stream: SampleStream, timing: DwellTiming) -> None:
        self.array, self._stream, self._timing = array, stream, timing
        self.notice_s = timing.lead_s

    def now(self) -> float:
        return self._stream.now()

    def hold(self, beam: Beam) -> None:
        self.array.schedule(beam, self.now())

    def listen(self, cues: Sequence[Cue]) -> list[Capture | Fault]:
        self._stream.keep_from(cues[0].time_s)
        on_time = [self.array.dwell(cue, self._timing.dwell_s) for cue in cues]
        results = [
            self._stream.capture(cue.time_s, np.ones(1, complex)) if punctual else Fault.LATE
            for cue, punctual in zip(cues, on_time, strict=True)
        ]
        self._stream.keep_from(np.inf)
        return results
