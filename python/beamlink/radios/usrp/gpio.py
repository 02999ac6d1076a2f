"""A table of beams chosen through a radio's GPIO pins, by commands timed on the radio's clock."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from beamlink.errors import BadInput
from beamlink.radios.clock import DwellTiming, Pacer
from beamlink.radios.driver import Abilities, Beam
from beamlink.radios.interfaces import Capture, Cue, Fault
from beamlink.radios.settings import Gpio
from beamlink.radios.stream import SampleStream

SETTLE_S = 20e-6
LOOK_AHEAD_S = 0.25  # UHD gives up on a command that stays unanswered for long


def gpio_abilities(gpio: Gpio, beams: int, settle_s: float | None) -> Abilities:
    if gpio.pins and beams > 2 ** len(gpio.pins):
        raise BadInput(f"{len(gpio.pins)} GPIO pins cannot number {beams} beams; list more in gpio.pins")
    return Abilities(table=True, settle_s=(SETTLE_S if settle_s is None else settle_s) + _jump_s(gpio, beams))


def _jump_s(gpio: Gpio, beams: int) -> float:
    """The longest change of beam: a reset, and a pulse for each beam after the first.

    Edges that the radio's queue cannot hold ahead of time go at the host's pace.
    """
    edges = 0 if gpio.pins else 2 * beams
    return edges * gpio.pulse_s + max(0, edges - gpio.queue_depth) * gpio.command_s


def pin_levels(gpio: Gpio, current: int | None, wanted: int) -> list[int]:
    """The words to write, one after another, to go from beam `current`, if it is known, to `wanted`."""
    if wanted == current:
        return []
    if gpio.reset_pin is None or gpio.increment_pin is None:
        return [sum((wanted >> bit & 1) << pin for bit, pin in enumerate(gpio.pins))]
    if current is None or wanted < current:
        return [1 << gpio.reset_pin, 0, *pin_levels(gpio, 0, wanted)]
    return [1 << gpio.increment_pin, 0] * (wanted - current)


class GpioPort(Protocol):
    def write(self, attribute: str, value: int, mask: int, time_s: float | None = None) -> None: ...


class GpioArray:
    """The radio runs commands first in, first out, a late one at once, and blocks when its queue is full."""

    def __init__(
        self, port: GpioPort, gpio: Gpio, beams: int, now: Callable[[], float], pacer: Pacer
    ) -> None:
        self._port, self._gpio, self._now, self._pacer = port, gpio, now, pacer
        self._mask, self._jump_s = sum(1 << pin for pin in gpio.used), _jump_s(gpio, beams)
        self._queued_s: deque[float] = deque(maxlen=gpio.queue_depth)
        self._beam: int | None = None
        for attribute, value in (("CTRL", 0), ("OUT", 0), ("DDR", self._mask)):  # manual, low, outputs
            port.write(attribute, value, self._mask)

    def schedule(self, beam: Beam, time_s: float) -> bool:
        """Queue a change of beam, and say whether it reached the radio in time."""
        deadline_s = time_s + self._jump_s
        for level in pin_levels(self._gpio, self._beam, beam.number):
            if self._queued_s:
                time_s = max(time_s, self._queued_s[-1] + self._gpio.pulse_s)
            if len(self._queued_s) == self._queued_s.maxlen:
                self._pacer.sleep(self._queued_s[0] - self._now())
            self._pacer.sleep(time_s - LOOK_AHEAD_S - self._now())
            self._port.write("OUT", level, self._mask, time_s)
            self._queued_s.append(time_s)
        self._beam = beam.number
        return self._now() <= deadline_s and (not self._queued_s or self._queued_s[-1] <= deadline_s)

    def dwell(self, cue: Cue, dwell_s: float) -> bool:
        # A dwell that is lost already is skipped, or its commands would make the next one late too.
        on_time = self._now() <= cue.time_s + self._jump_s and self.schedule(cue.beam, cue.time_s)
        if cue.then:
            self.schedule(cue.then, cue.time_s + dwell_s)
        return on_time


class GpioReceiver:
    def __init__(self, array: GpioArray, stream: SampleStream, timing: DwellTiming) -> None:
        self._array, self._stream, self._timing = array, stream, timing
        self.notice_s = timing.lead_s

    def now(self) -> float:
        return self._stream.now()

    def hold(self, beam: Beam) -> None:
        self._array.schedule(beam, self.now())

    def listen(self, cues: Sequence[Cue]) -> list[Capture | Fault]:
        reservations = [self._stream.reserve(cue.time_s) for cue in cues]
        on_time = [self._array.dwell(cue, self._timing.dwell_s) for cue in cues]
        return [
            self._stream.collect(reservation, np.ones(1, complex)) if punctual else Fault.LATE
            for reservation, punctual in zip(reservations, on_time, strict=True)
        ]
