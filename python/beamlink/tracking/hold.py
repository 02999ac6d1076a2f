"""No tracking: hold what the search found until the next one."""

from dataclasses import dataclass

from beamlink.errors import check_integer
from beamlink.protocol import Estimate, Plan, Pointing, Setup, Tracking
from beamlink.tracking.steering import SteeredTransmitter


@dataclass(frozen=True)
class Hold:
    """Sends no pilots, and searches every `beacon_blocks`."""

    beacon_blocks: int = 25

    def __post_init__(self) -> None:
        check_integer("beacon_blocks", self.beacon_blocks, 1)

    def transmitter(self, setup: Setup, beam: int) -> SteeredTransmitter:
        return SteeredTransmitter(setup.tx, beam)

    def receiver(self, setup: Setup) -> "HoldReceiver":
        return HoldReceiver(setup, self.beacon_blocks)


@dataclass(frozen=True)
class HoldReceiver:
    setup: Setup
    beacon_blocks: int

    def track(self, found: Estimate, block: int) -> Tracking:
        tx_cos, rx_cos = self.setup.tx.beam_cos(found.tx_beam), self.setup.rx.beam_cos(found.rx_beam)
        for first in range(1, self.beacon_blocks, 256):
            count = min(256, self.beacon_blocks - first)
            yield Plan("", [], [Pointing("coast", found.rx_beam, tx_cos, rx_cos)] * count)
        return None
