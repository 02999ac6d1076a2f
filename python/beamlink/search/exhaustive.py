"""The exhaustive search: every pair of narrow beams once, and one message."""

from dataclasses import dataclass

from beamlink.errors import BadMessage
from beamlink.kernel import Posterior
from beamlink.protocol import Estimate, Prior, Searching, Setup, Step
from beamlink.protocol.bits import decode, encode
from beamlink.search.staged import STOP

BATCH = 4096


@dataclass(frozen=True)
class Exhaustive:
    """One stage with a child for each cell, so its feedback is ⌈log₂ cells⌉ bits and the stop bit."""

    def transmitter(self, setup: Setup) -> "ExhaustiveTransmitter":
        return ExhaustiveTransmitter(setup.tx.cells)

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        tx_cells, rx_cells = setup.tx.cells, setup.rx.cells
        posterior = Posterior(tx_cells * rx_cells, setup.snr)
        pairs = min(tx_cells * rx_cells, setup.max_pilots or tx_cells * rx_cells)
        for first in range(0, pairs, BATCH):
            for pilot in (
                yield Step("", [pair // tx_cells for pair in range(first, min(pairs, first + BATCH))])
            ):
                if pilot.tx_beam < tx_cells and pilot.rx_beam < rx_cells:
                    y = pilot.y if setup.coherent else abs(pilot.y)
                    posterior.update_one(pilot.rx_beam * tx_cells + pilot.tx_beam, 1.0, y)
        rx_beam, tx_beam = divmod(posterior.best, tx_cells)
        confidence, gain = posterior.confidence, posterior.gain(posterior.best)
        confident = confidence >= 1 - setup.target_error and pairs == tx_cells * rx_cells
        return Estimate(encode(tx_beam, tx_cells) + STOP, tx_beam, rx_beam, gain, confidence, confident)


class ExhaustiveTransmitter:
    def __init__(self, cells: int) -> None:
        self._cells, self._sent = cells, 0
        self.found: int | None = None

    def next_beam(self) -> int:
        self._sent += 1
        return (self._sent - 1) % self._cells

    def hear(self, bits: str) -> None:
        beam, rest = decode(bits, self._cells)
        if rest != STOP:
            raise BadMessage(f"feedback {bits!r} does not close the search")
        self.found = beam
