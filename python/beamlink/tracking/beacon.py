"""The paper's beacon interval: after a search, one pilot a block at the beams' centres, then a new search."""

from typing import Protocol

from beamlink.protocol import Estimate, Pilot, Plan, Pointing, Probe, Setup, Tracking
from beamlink.tracking.steering import SteeredTransmitter, Steering


class BeamFilter(Protocol):
    """A filter whose state gives both directions."""

    def restart(self, found: Estimate, time_s: float) -> None: ...

    def observe(self, pilot: Pilot) -> None: ...

    def directions(self, time_s: float) -> tuple[float, float]:
        """The predicted cosines at the transmitter and at the receiver."""


class BeaconReceiver:
    """Points where `beam_filter` predicts, for `beacon_blocks - 1` blocks after each search."""

    def __init__(self, setup: Setup, beam_filter: BeamFilter, beacon_blocks: int) -> None:
        self._setup, self._filter, self._beacon_blocks = setup, beam_filter, beacon_blocks

    def track(self, found: Estimate, block: int) -> Tracking:
        setup = self._setup
        self._filter.restart(found, block * setup.block_s)
        steering = Steering(setup, SteeredTransmitter(setup.tx, found.tx_beam))
        end = block + self._beacon_blocks - 1
        for first in range(block, end, setup.frame_blocks):
            blocks = range(first, min(end, first + setup.frame_blocks))
            pointings = [self._pointing(index) for index in blocks]
            rate = self._pointing(first + 1).tx_cos - pointings[0].tx_cos
            bits = steering.correct(first, pointings[0].tx_cos, rate)
            probes = [
                Probe(index, pointing.rx_beam) for index, pointing in zip(blocks, pointings, strict=True)
            ]
            for pilot in (yield Plan(bits, probes, pointings)):
                steering.observe(pilot)
                self._filter.observe(pilot)
        return None

    def _pointing(self, block: int) -> Pointing:
        tx_cos, rx_cos = self._filter.directions(block * self._setup.block_s)
        return Pointing("track", self._setup.rx.beam_towards(rx_cos), tx_cos, rx_cos)
