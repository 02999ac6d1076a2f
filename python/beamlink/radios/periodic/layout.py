"""Where the frame's pilots lie among the base station's samples, counted from the link's time 0."""

from beamlink.link.methods import Link
from beamlink.link.periodic import PeriodicFrame
from beamlink.radios.clock import DwellTiming
from beamlink.radios.usrp.models import FILTER_DOUBT_SAMPLES
from beamlink.radios.waveforms import NumberedPilots


class Layout:
    """Beams change at the start of a slot. Its pilot follows after a guard, for them to settle."""

    def __init__(self, link: Link, timing: DwellTiming) -> None:
        assert isinstance(link.frame, PeriodicFrame)
        self.frame, self.rate_hz, self.slot_s = link.frame, timing.sample_rate_hz, timing.dwell_s
        self.length = timing.capture_samples
        self.guard = round(timing.settle_s * self.rate_hz) + FILTER_DOUBT_SAMPLES
        self.waveform = NumberedPilots(self.length)

    def sample_at(self, time_s: float) -> int:
        return round(time_s * self.rate_hz)

    def pilot_start(self, slot: int) -> int:
        return self.sample_at(self.frame.slot_time_s(slot)) + self.guard
