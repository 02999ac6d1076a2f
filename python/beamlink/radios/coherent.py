"""A receiver with a stream for each element, whose weights are applied in software."""

from collections.abc import Callable, Sequence

from beamlink.radios.clock import DwellTiming
from beamlink.radios.driver import Beam
from beamlink.radios.interfaces import Capture, Cue, Fault
from beamlink.radios.stream import SampleStream

NOTICE_S = 2e-3  # to reserve samples before they arrive


class CoherentReceiver:
    """`steer` is told each data beam, for a combiner on the same streams."""

    def __init__(self, stream: SampleStream, timing: DwellTiming, steer: Callable[[Beam], None]) -> None:
        self._stream, self._steer = stream, steer
        self.notice_s = NOTICE_S

    def now(self) -> float:
        return self._stream.now()

    def hold(self, beam: Beam) -> None:
        self._steer(beam)

    def listen(self, cues: Sequence[Cue]) -> list[Capture | Fault]:
        captures = []
        for cue, reservation in [(cue, self._stream.reserve(cue.time_s)) for cue in cues]:
            captures.append(self._stream.collect(reservation, cue.beam.weights / cue.beam.gain))
            if cue.then:
                self.hold(cue.then)
        return captures
