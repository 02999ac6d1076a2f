"""`ekf-plus` frame by frame: where to probe, where to point, and what to tell the transmitter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from beamlink.errors import check_number
from beamlink.protocol import Estimate, Pilot, Plan, Pointing, Prior, Probe, Setup, TrackerReceiver, Tracking
from beamlink.tracking.plus.averaged import AveragedReceiver
from beamlink.tracking.plus.filter import Motion, PowerFilter
from beamlink.tracking.plus.recovery import Attempt, Recovery
from beamlink.tracking.plus.steady import SteadyAim
from beamlink.tracking.steering import SteeredTransmitter, Steering

CREDIBLE_POWER = 10.0  # a search that is unsure of the best beam has still found a path this strong
UNSURE_SPREAD = 0.15  # beamwidths, above which a block has a second pilot on the beam's other side
LOST_SPREAD = 0.4  # beamwidths, above which a coasting filter may be pointing a sidelobe at the path
AUDIBLE = 3.5  # a magnitude that noise reaches once in 200,000 pilots
NEAR_SPREAD, WIDER_SPREAD = 2.5, 10.0  # beamwidths


@dataclass(frozen=True, kw_only=True)
class EkfPlus(Motion):
    """One pilot a block, `probe_offset` beamwidths off centre, so that its power alone shows the angle."""

    probe_offset: float = 0.4
    search_again: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("probe_offset", self.probe_offset, 0.05, 0.6)

    def transmitter(self, setup: Setup, beam: int) -> SteeredTransmitter:
        return SteeredTransmitter(setup.tx, beam, (self.probe_offset, -self.probe_offset))

    def receiver(self, setup: Setup) -> TrackerReceiver:
        return AveragedReceiver(setup, self) if setup.averaged else PlusReceiver(setup, self)


class PlusReceiver:
    def __init__(self, setup: Setup, settings: EkfPlus) -> None:
        self._setup, self._settings, self._recovery = setup, settings, Recovery(setup)
        self.filter: PowerFilter | None = None
        self._blocked: PowerFilter | None = None  # a stronger path that went, and may come back
        self._agree = False
        self._steady: list[SteadyAim] = []

    def track(self, found: Estimate, block: int) -> Tracking:
        setup = self._setup
        self._adopt(found, block)
        steering = Steering(setup, self._settings.transmitter(setup, found.tx_beam))
        # The first frame ends as soon as the search's last message can be acknowledged; it carries no other.
        blocks, may_steer = range(block, block + max(1, setup.feedback_delay_blocks)), False
        while True:
            tracked = self.filter
            if tracked is None:
                cosines = setup.tx.beam_cos(found.tx_beam), setup.rx.beam_cos(found.rx_beam)
                yield Plan("", [], [Pointing("coast", found.rx_beam, *cosines)] * len(blocks))
            else:
                pilots = yield self._plan(tracked, blocks, steering if may_steer else None)
                if self._settings.search_again and _is_back(tracked, pilots):
                    power = max(abs(pilot.y) for pilot in pilots) ** 2
                    return self._prior(self._recovery.hurry(blocks.stop, power), blocks.stop)
                for pilot in pilots:
                    steering.observe(pilot)
                    tracked.observe(pilot)
            self._recovery.note(blocks.stop, tracked.power if tracked and tracked.presence.present else 0.0)
            if self._settings.search_again and (attempt := self._recovery.attempt(blocks.stop)):
                return self._prior(attempt, blocks.stop)
            blocks, may_steer = range(blocks.stop, blocks.stop + setup.frame_blocks), True

    def _adopt(self, found: Estimate, block: int) -> None:
        power, time_s = abs(found.gain) ** 2, (block - 1) * self._setup.block_s
        credible = found.confident or (power > CREDIBLE_POWER and found.confidence > 0.3)
        if not (credible or (self.filter is None and not self._settings.search_again)):
            return
        known = (each for each in (self.filter, self._blocked) if each and each.fuse(found, time_s))
        tracked = next(known, None) or PowerFilter(self._setup, self._settings, found, time_s)
        if not self._recovery.is_weak(power) or tracked is self._blocked:
            self._blocked = None
        elif tracked is not self.filter:
            self._blocked = self._blocked or self.filter
        self.filter = tracked
        ends = zip((self._setup.tx, self._setup.rx), tracked.bearings(time_s), strict=True)
        self._steady = [SteadyAim(bearing.cos, array.beamwidth) for array, bearing in ends]

    def _plan(self, tracked: PowerFilter, blocks: range, steering: Steering | None) -> Plan:
        setup, moving = self._setup, tracked.is_moving()
        state = "track" if tracked.presence.present else "coast"
        probes, pointings, bits = [], [], ""
        unsure = tracked.spread(blocks.start * setup.block_s) > UNSURE_SPREAD
        for block in blocks:
            tx, rx = tracked.bearings(block * setup.block_s)
            if block % 2 == 0:  # probe along the direction in which the two errors are largest
                self._agree = tracked.errors_agree()
            side = self._settings.probe_offset * (1 if self._agree == (block % 2 == 0) else -1)
            for offset in (side, -side) if unsure else (side,):
                probes.append(Probe(block, setup.rx.beam_towards(rx.cos + offset * setup.rx.beamwidth)))
            tx_cos = self._steady[0].follow(tx.cos, moving)
            rx_cos = self._steady[1].follow(rx.cos, moving)
            pointings.append(Pointing(state, setup.rx.beam_towards(rx_cos), tx.cos, rx.cos))
            if steering and block == blocks.start:
                bits = steering.correct(block, tx_cos, moving * tx.rate * setup.block_s)
        return Plan(bits, probes, pointings)

    def _prior(self, attempt: Attempt, block: int) -> Prior:
        time_s = block * self._setup.block_s
        sought = (self._blocked if attempt.near else None) or self.filter
        if sought is None:
            return Prior(0.0, 0.0, math.inf, attempt.snr_db)
        spread = max(WIDER_SPREAD if attempt.wider else NEAR_SPREAD, 2 * sought.spread(time_s))
        tx, rx = sought.bearings(time_s)
        return Prior(tx.cos, rx.cos, spread if attempt.near else math.inf, attempt.snr_db)


def _is_back(tracked: PowerFilter, pilots: Sequence[Pilot]) -> bool:
    """Whether a path is heard again after so long that the filter might lock on to a sidelobe of it."""
    if tracked.presence.present or not any(abs(pilot.y) > AUDIBLE for pilot in pilots):
        return False
    return tracked.spread(pilots[0].time_s) > LOST_SPREAD
