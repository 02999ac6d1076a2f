"""The exhaustive search: every pair of narrow beams once, and one message."""

from collections.abc import Sequence
from dataclasses import dataclass

from beamlink.errors import BadMessage
from beamlink.kernel import Posterior
from beamlink.protocol import Estimate, Prior, Searching, Setup, Step
from beamlink.protocol.bits import decode, encode
from beamlink.search.staged import STOP

BATCH = 4096  # the most pilots that are asked for in one step


@dataclass(frozen=True)
class Exhaustive:
    """One stage with a child for each beam, so its feedback is ⌈log₂ beams⌉ bits and the stop bit."""

    def transmitter(self, setup: Setup) -> "ExhaustiveTransmitter":
        return ExhaustiveTransmitter(setup.tx.narrow_beams)

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        tx_beams, rx_beams = setup.tx.narrow_beams, setup.rx.narrow_beams
        size, pairs = len(tx_beams), len(tx_beams) * len(rx_beams)
        posterior, allowed = Posterior(pairs, setup.snr), min(pairs, setup.max_pilots or pairs)
        tx_places, rx_places = (
            {beam: place for place, beam in enumerate(each)} for each in (tx_beams, rx_beams)
        )
        for first in range(0, allowed, BATCH):
            batch = [rx_beams[pair // size] for pair in range(first, min(allowed, first + BATCH))]
            for pilot in (yield Step("", batch)):
                if pilot.tx_beam in tx_places and pilot.rx_beam in rx_places:
                    y = pilot.y if setup.coherent else abs(pilot.y)
                    posterior.update_one(rx_places[pilot.rx_beam] * size + tx_places[pilot.tx_beam], 1.0, y)
        rx_place, tx_place = divmod(posterior.best, size)
        confidence, gain = posterior.confidence, posterior.gain(posterior.best)
        confident = confidence >= 1 - setup.target_error and allowed == pairs
        beams = tx_beams[tx_place], rx_beams[rx_place]
        return Estimate(encode(tx_place, size) + STOP, *beams, gain, confidence, confident)


class ExhaustiveTransmitter:
    def __init__(self, beams: Sequence[int]) -> None:
        self._beams, self._sent = beams, 0
        self.found: int | None = None

    def next_beam(self) -> int:
        self._sent += 1
        return self._beams[(self._sent - 1) % len(self._beams)]

    def hear(self, bits: str) -> None:
        place, rest = decode(bits, len(self._beams))
        if rest != STOP:
            raise BadMessage(f"feedback {bits!r} does not close the search")
        self.found = self._beams[place]
