"""The vehicle's radio on a periodic frame. Times are the link's."""

import cmath
import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from beamlink.pilots import Samples, advanced, phasors
from beamlink.pilots.interpolation import MARGIN
from beamlink.radios.beam_map import BeamMap
from beamlink.radios.driver import Beam
from beamlink.radios.interfaces import FULL_SCALE, Fault, Heard
from beamlink.radios.periodic.layout import Layout
from beamlink.radios.periodic.synchroniser import Synchroniser
from beamlink.radios.stream import SampleStream
from beamlink.radios.usrp.gpio import GpioArray
from beamlink.radios.waveforms import SEQUENCES

NOTICE_S = 1e-3  # the time allowed for queueing a sweep's first beam
BEAMS_A_TRY = 4  # receive beams that are swept before each attempt to find the frame
# The frame is wrong if it differs from the network's time by this share of one round of the pilots' numbers.
MOST_DISAGREEMENT = 0.75


class FrameListener:
    def __init__(
        self, array: GpioArray, stream: SampleStream, beam_map: BeamMap, layout: Layout, sync: Synchroniser
    ) -> None:
        self._array, self._stream, self._layout, self._sync = array, stream, layout, sync
        self._beams = [beam_map.beam(beam) for beam in range(beam_map.array.beam_count)]
        self._cycles = self._turned_to = 0.0  # the frequency correction's phase, and the sample that it is at
        self._data_beam: int | None = None
        self._changes: deque[tuple[float, int]] = deque()

    def assume_time(self, time_s: float) -> None:
        """Drop the lock on the frame, and take the link's time to be `time_s` now."""
        self._sync.assume((self._stream.now() - time_s) * self._layout.rate_hz)

    def agrees_with(self, time_s: float) -> bool:
        """Whether the frame's timing fits the network's estimate `time_s` of the link's time.

        The pilots' numbers repeat, so an estimate that lagged may have locked the frame a whole round out.
        """
        round_s = SEQUENCES * self._layout.frame.timing.pilot_spacing_s
        return abs(self._radio_s(time_s) - self._stream.now()) < MOST_DISAGREEMENT * round_s

    def hold(self, beam: int, time_s: float) -> None:
        """Make `beam` the data beam from `time_s`, or as soon after as can be."""
        if beam != self._data_beam:
            radio_s, self._data_beam = self._radio_s(time_s), beam
            self._array.schedule(self._beams[beam], radio_s)
            self._changes.append((time_s + max(0.0, self._array.changed_s - radio_s), beam))

    def data_beam_at(self, time_s: float) -> int:
        """The data beam that was really in force at `time_s`. Calls must come in order of time."""
        while len(self._changes) > 1 and self._changes[1][0] <= time_s + self._layout.slot_s:
            self._changes.popleft()
        return self._changes[0][1]

    def find_frame(self, sweep_s: float) -> bool:
        """Try to lock to the frame.

        Each beam is held for `sweep_s`, in which the base station sends all of its own.

        A strong signal is heard well off a beam's axis, so the beams are tried a few at a time, far apart.
        """
        stride = math.ceil(len(self._beams) / BEAMS_A_TRY)
        return any(self._try_beams(self._beams[first::stride], sweep_s) for first in range(stride))

    def _try_beams(self, beams: Sequence[Beam], sweep_s: float) -> bool:
        start_s, rate_hz = max(self._stream.now() + NOTICE_S, self._array.changed_s), self._layout.rate_hz
        start_s = max(start_s, self._radio_s(0.0))
        for place, beam in enumerate(beams):
            self._array.schedule(beam, start_s + place * sweep_s)
        end_s = start_s + len(beams) * sweep_s
        self._return_to_data(end_s)
        first, end = round(start_s * rate_hz), round(end_s * rate_hz)
        self._stream.wait_for(end)
        return self._sync.acquire(self._stream.read(first, end - first)[0], first)

    def queue(self, slots: Sequence[int], beams: Sequence[int]) -> list[bool]:
        """Queue a receive beam for each slot, and say for each whether it reached the radio in time."""
        frame, slot_s, array = self._layout.frame, self._layout.slot_s, self._array
        shift_s = self._radio_s(first_s := frame.slot_time_s(slots[0])) - first_s
        self._stream.keep_from(first_s + shift_s - slot_s)
        times_s, on_time = [frame.slot_time_s(slot) + shift_s for slot in slots], []
        for time_s, following_s, beam in zip(times_s, [*times_s[1:], np.inf], beams, strict=True):
            on_time.append(not array.is_past(time_s) and array.schedule(self._beams[beam], time_s))
            if following_s > time_s + 1.5 * slot_s:
                self._return_to_data(time_s + slot_s)
        return on_time

    def measure(self, slots: Sequence[int]) -> list[Heard | Fault]:
        """Wait for the last of `slots`, and measure the pilot of each."""
        starts, length = self._sync.starts(slots).astype(int), self._layout.length
        reach = self._sync.reach(self._layout.frame.slot_time_s(slots[0])) + 1
        first, end = int(starts[0]) - reach, int(starts[-1]) + length + reach
        self._stream.wait_for(end)
        samples = self._stream.read(first, end - first)[0]
        self._stream.keep_from(np.inf)
        values = self._sync.measure(samples, first, slots)
        pilots = samples[starts[:, None] - first + np.arange(length)]
        clipped = np.abs(pilots.view(np.float32)).max(axis=1) >= FULL_SCALE
        return [
            Fault.DAMAGED if cmath.isnan(y) else Fault.CLIPPED if too_loud else Heard(y, pilot)
            for y, too_loud, pilot in zip(values.tolist(), clipped.tolist(), pilots, strict=True)
        ]

    def has_heard(self, sample: int) -> bool:
        """Whether the frame's samples up to this one have come."""
        return self._stream.end > sample + self._sync.offset(sample / self._layout.rate_hz) + MARGIN + 1

    def payload(self, first: int, count: int) -> Samples:
        """These samples of the frame, on the base station's clock and frequency, over noise of unit power."""
        sync = self._sync
        start, fraction = divmod(first + sync.offset((first + count / 2) / self._layout.rate_hz), 1)
        samples = np.nan_to_num(self._stream.read(int(start) - MARGIN, count + 2 * MARGIN)[0], copy=False)
        # The phase goes on from the last call's end, so that a new estimate of the frequency makes no jump.
        cycles = (self._cycles + sync.frequency * (start - self._turned_to)) % 1
        self._cycles, self._turned_to = cycles + sync.frequency * count, start + count
        turns = phasors(-2 * np.pi * (cycles + sync.frequency * np.arange(len(samples))))
        upright = (samples.conj() if sync.inverted else samples) * turns
        return np.asarray(advanced(upright, fraction) / np.float32(math.sqrt(sync.noise_power or 1)))

    def _radio_s(self, time_s: float) -> float:
        return time_s + self._sync.offset(time_s) / self._layout.rate_hz

    def _return_to_data(self, radio_s: float) -> None:
        if self._data_beam is not None:
            self._array.schedule(self._beams[self._data_beam], radio_s)
