"""A receiver with a stream for each element, whose weights are applied in software."""

import math
from collections.abc import Callable, Sequence

from beamlink.radios.clock import DwellTiming
from beamlink.radios.driver import Beam
from beamlink.radios.interfaces import Capture, Cue, Fault
from beamlink.radios.stream import HISTORY_S, SampleStream

LONGEST_FRAME_S = HISTORY_S / 2  # the furthest that the link lags, so that its samples are still kept


class CoherentReceiver:
    """Forms each beam in software. `steer` is called with each data beam, for a combiner on the same streams.

    Any beam can be formed from samples that have already come. So each long frame from a source such as a
    KrakenSDR serves many turns, and the link runs one frame behind.
    """

    notice_s = 0.0

    def __init__(self, stream: SampleStream, timing: DwellTiming, steer: Callable[[Beam], None]) -> None:
        self._stream, self._timing, self._steer = stream, timing, steer
        self._read_s = -math.inf

    def now(self) -> float:
        self._stream.now()  # waits for the first samples
        newest_s = self._stream.end / self._timing.sample_rate_hz
        self._read_s = max(self._read_s, newest_s - min(self._stream.arrivals.pause_s, LONGEST_FRAME_S))
        return self._read_s

    def hold(self, beam: Beam) -> None:
        self._steer(beam)

    def listen(self, cues: Sequence[Cue]) -> list[Capture | Fault]:
        captures = []
        for cue in cues:
            captures.append(self._stream.capture(cue.time_s, cue.beam.weights / cue.beam.gain))
            self._read_s = max(self._read_s, cue.time_s + self._timing.dwell_s)
            if cue.then:
                self.hold(cue.then)
        return captures
