"""`ekf-plus` as a tracker of the link. Its decisions are made in the kernel, under lib/tracking."""

import math
from dataclasses import dataclass
from itertools import starmap

from beamlink.arrays import angle_deg
from beamlink.errors import BadMessage
from beamlink.kernel.tracking import TrackingReceiver, TrackingSchedule
from beamlink.protocol import Estimate, Plan, Pointing, Prior, Probe, Setup, TrackerReceiver, Tracking
from beamlink.protocol.records import maker
from beamlink.protocol.tracks import TrackedPointing, format_tracks
from beamlink.tracking.plus.codebook import on_every_axis, steerable
from beamlink.tracking.plus.model import Settings, model_of
from beamlink.tracking.plus.recovery import Recovery
from beamlink.tracking.plus.sweep_rows import SweepRows

# A search that is unsure of the best beam has still found a path, if it has this power and this confidence.
CREDIBLE_POWER, CREDIBLE_CONFIDENCE = 10.0, 0.3
LISTING_S = 0.01  # time between new lists of the tracks, which are only for display

_make_plan, _make_probe, _make_pointing = maker(Plan), maker(Probe), maker(TrackedPointing)


@dataclass(frozen=True, kw_only=True)
class EkfPlus(Settings):
    """Follows a few paths by the power of pilots beside each, scans for new ones, and uses the strongest."""

    def transmitter(self, setup: Setup, beam: int) -> "PlusTransmitter":
        return PlusTransmitter(TrackingSchedule(model_of(setup, self), beam))

    def receiver(self, setup: Setup) -> TrackerReceiver:
        return PlusReceiver(setup, self)


class PlusTransmitter:
    def __init__(self, schedule: TrackingSchedule) -> None:
        self._schedule = schedule
        self.data_beam, self.pilot_beams = schedule.data_beam, schedule.pilot_beams

    def pilot_beam(self, block: int) -> int:
        return self._schedule.pilot_beams(block)[0]

    def hear(self, bits: str, block: int) -> None:
        try:
            self._schedule.hear(bits, block)
        except ValueError as error:
            raise BadMessage(str(error)) from None


class PlusReceiver:
    def __init__(self, setup: Setup, settings: Settings) -> None:
        self._setup, self._search_again, self._recovery = setup, settings.search_again, Recovery(setup)
        self.kernel = TrackingReceiver(model_of(setup, settings))
        self._rows = SweepRows(setup.measurement)
        self._tracks = ""
        self._all_steer = all(steerable(array)[:1] == [0] for array in (setup.tx, setup.rx))

    def track(self, found: Estimate, block: int) -> Tracking:
        kernel, recovery, has_scale = self.kernel, self._recovery, self._setup.measurement.has_scale
        kernel.start(found.tx_beam, found.rx_beam, self._amplitude(found), block)
        recovery.searched(block)
        settled: list[Pointing] = []
        listed, listing_blocks = -math.inf, LISTING_S / self._setup.block_s
        while True:
            if block - listed >= listing_blocks:
                self._tracks, listed = self._list_tracks(), block
            bits, probes, pointings = kernel.plan()
            if has_scale:
                settled = list(starmap(self._pointing, pointings))
            pilots = yield _make_plan((bits, list(map(_make_probe, probes)), settled))
            block, amplitude = kernel.observe(pilots, 1.0 if has_scale else self._rows.floor(pilots))
            if not has_scale:  # a sweep's row is one instant, so its data beam is chosen after its pilots
                settled = [self._pointing(*kernel.hindsight())] * len(pointings)
                if self._search_again and self._rows.suspects_sidelobe(pilots):
                    yield Plan("", [], settled)
                    return None
            if amplitude:
                recovery.heard(block, amplitude * amplitude)
            elif self._search_again and (snr_db := recovery.search_snr_db(block, kernel.savings)) is not None:
                if not has_scale:
                    yield Plan("", [], settled)
                kernel.savings -= recovery.pilots_of_search(snr_db)
                return self._prior(*pointings[-1][2:], snr_db)

    def _amplitude(self, found: Estimate) -> float:
        """The amplitude of the path that the search found, or 0 if there is probably none."""
        likely = abs(found.gain) ** 2 > CREDIBLE_POWER and found.confidence > CREDIBLE_CONFIDENCE
        no_better_guess = not (self._search_again and self._setup.measurement.has_scale)
        return max(1.0, abs(found.gain)) if found.confident or likely or no_better_guess else 0.0

    def _pointing(
        self, present: bool, rx_beam: int, tx: tuple[float, ...], rx: tuple[float, ...]
    ) -> Pointing:
        if not self._all_steer:
            tx, rx = on_every_axis(self._setup.tx, tx), on_every_axis(self._setup.rx, rx)
        pointing = _make_pointing(("track" if present else "coast", rx_beam, tx[0], rx[0]))
        pointing.tracks = self._tracks
        return pointing

    def _list_tracks(self) -> str:
        tracks = []
        for number, _, amplitude, tx, rx in sorted(self.kernel.tracks(), key=lambda track: not track[1]):
            if not self._all_steer:
                tx, rx = on_every_axis(self._setup.tx, tx), on_every_axis(self._setup.rx, rx)
            snr_db = 20 * math.log10(amplitude) if amplitude else math.nan
            tracks.append((number, snr_db, angle_deg(tx[0]), angle_deg(rx[0])))
        return format_tracks(tracks)

    def _prior(self, tx: tuple[float, ...], rx: tuple[float, ...], snr_db: float) -> Prior:
        ends = on_every_axis(self._setup.tx, tx), on_every_axis(self._setup.rx, rx)
        tx_cos, rx_cos = (each if len(each) > 1 else each[0] for each in ends)
        return Prior(tx_cos, rx_cos, math.inf, snr_db)
