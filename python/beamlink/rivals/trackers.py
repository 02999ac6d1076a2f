"""Keeping a beam by sweeping: hill climbing, 802.11ad's beam tracking, and NR's beam management."""

from dataclasses import dataclass

from beamlink.arrays.ula import STEPS
from beamlink.errors import check_integer, check_number
from beamlink.protocol import Setup
from beamlink.rivals.schedule import Schedule, SweepingTransmitter, refining_pilots
from beamlink.rivals.sweeping import SweepingReceiver

# The loss from lag grows as (period / beamwidth)², and the overhead as air time / period. Their sum is least
# at a period of this constant times ∛(air time · beamwidth²).
PERIOD_CONSTANT = 1.15  # s^(2/3), tuned for the most rate on the road, in the street and in a city
# The default step is the larger of two needs: to keep up with the car, and to show a slope above the noise.
TYPICAL_TURN = 2.0  # the change in cos θ a second of a car at 20 m/s, 10 m away
NOISY_STEP = 0.75  # beamwidths at an SNR of 0 dB; it shrinks with the SNR's fourth root
LONGEST_STEP = 0.5  # beamwidths; the limit on the default
RECORDED_STEP = 0.25  # beamwidths; the default on recorded sweeps, whose SNR is not known


@dataclass(frozen=True, kw_only=True)
class HillClimb:
    """Probes the serving beams and their neighbours at both ends, and moves to the best."""

    period_s: float | None = None
    """The time between rounds of probes. None derives it from the beamwidth and the pilots' air time."""
    step: float | None = None
    """The distance to a neighbouring beam, in beamwidths. None derives it from the period and the SNR."""
    failure_db: float = 8.0
    """A fall of this much below the recent level starts a new search."""

    def __post_init__(self) -> None:
        if self.period_s is not None:
            check_number("period_s", self.period_s, 1e-9, 3600)
        if self.step is not None:
            check_number("step", self.step, 0.05, 4)
        check_number("failure_db", self.failure_db, 1, 300)

    def transmitter(self, setup: Setup, beam: int) -> SweepingTransmitter:
        return SweepingTransmitter(self._schedule(setup), beam)

    def receiver(self, setup: Setup) -> SweepingReceiver:
        return SweepingReceiver(self._schedule(setup), self.failure_db)

    def _schedule(self, setup: Setup, ssb_beams: int = 1, ssb_period_s: float | None = None) -> Schedule:
        timing, pilots = setup.profile, refining_pilots(setup)
        air_s = pilots * timing.pilot_s + timing.burst_s if timing else pilots * setup.slot_s
        beamwidth = min(setup.tx.beamwidth, setup.rx.beamwidth)
        period_s = self.period_s or PERIOD_CONSTANT * (air_s * beamwidth**2) ** (1 / 3)
        blocks = max(round(period_s / setup.block_s), setup.frame_blocks)
        needed = max(TYPICAL_TURN * blocks * setup.block_s / beamwidth, NOISY_STEP / setup.snr**0.25)
        needed = round(needed * STEPS) / STEPS or 1 / STEPS  # arrays steer in such steps
        step = self.step or (min(needed, LONGEST_STEP) if setup.measurement.has_scale else RECORDED_STEP)
        return Schedule.fitted(setup, step, blocks, ssb_beams, ssb_period_s)


@dataclass(frozen=True, kw_only=True)
class SectorTracker(HillClimb):
    """802.11ad: training fields on the neighbouring beams, and a new sector sweep every `beacon_s`."""

    beacon_s: float = 0.2048

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("beacon_s", self.beacon_s, 1e-6, 1e6)

    def receiver(self, setup: Setup) -> SweepingReceiver:
        return SweepingReceiver(self._schedule(setup), self.failure_db, beacon_s=self.beacon_s)


@dataclass(frozen=True, kw_only=True)
class NrTracker(HillClimb):
    """NR: CSI-RS on the neighbouring beams, and a periodic SSB sweep whose best beam is refined."""

    ssb_beams: int = 16
    ssb_period_s: float = 0.04
    rx_sectors: int = 2
    """The vehicle hears each SSB sweep with the next of so many wide beams."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("ssb_beams", self.ssb_beams, 1, 64)
        check_number("ssb_period_s", self.ssb_period_s, 1e-6, 3600)
        check_integer("rx_sectors", self.rx_sectors, 1, 4096)

    def transmitter(self, setup: Setup, beam: int) -> SweepingTransmitter:
        return SweepingTransmitter(self._schedule(setup, self.ssb_beams, self.ssb_period_s), beam)

    def receiver(self, setup: Setup) -> SweepingReceiver:
        schedule = self._schedule(setup, self.ssb_beams, self.ssb_period_s)
        return SweepingReceiver(schedule, self.failure_db, rx_sectors=self.rx_sectors)
