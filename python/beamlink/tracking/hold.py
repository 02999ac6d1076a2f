"""No tracking: hold what the search found until the next one."""

from dataclasses import dataclass

from beamlink.errors import BadMessage, check_integer
from beamlink.protocol import Estimate, Plan, Pointing, Setup, Tracking

PLAN_BLOCKS = 256  # the most blocks in one plan


@dataclass(frozen=True)
class Hold:
    """Sends no pilots, and searches every `beacon_blocks`."""

    beacon_blocks: int = 25

    def __post_init__(self) -> None:
        check_integer("beacon_blocks", self.beacon_blocks, 1)

    def transmitter(self, setup: Setup, beam: int) -> "HeldBeam":
        listens = type(self).receiver is not Hold.receiver  # a user's subclass may bring its own probes
        return HeldBeam(beam) if listens else SilentBeam(beam)

    def receiver(self, setup: Setup) -> "HoldReceiver":
        return HoldReceiver(setup, self.beacon_blocks)


@dataclass(frozen=True)
class HeldBeam:
    beam: int

    def data_beam(self, block: int) -> int:
        return self.beam

    def pilot_beam(self, block: int) -> int:
        return self.beam

    def hear(self, bits: str, block: int) -> None:
        raise BadMessage("a held beam takes no steering")


class SilentBeam(HeldBeam):
    def pilot_beams(self, block: int) -> list[int]:
        return []


@dataclass(frozen=True)
class HoldReceiver:
    setup: Setup
    beacon_blocks: int

    def track(self, found: Estimate, block: int) -> Tracking:
        tx_cos, rx_cos = self.setup.tx.beam_cos(found.tx_beam), self.setup.rx.beam_cos(found.rx_beam)
        for first in range(1, self.beacon_blocks, PLAN_BLOCKS):
            count = min(PLAN_BLOCKS, self.beacon_blocks - first)
            yield Plan("", [], [Pointing("coast", found.rx_beam, tx_cos, rx_cos)] * count)
        return None
