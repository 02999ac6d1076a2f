"""A search of your own: sweep the base station's beams with the car listening widely, then the car's.

beamlink run --set search.method=examples/own_search.py:SectorSweep
beamlink study error --runs 200 --search examples/own_search.py:SectorSweep
"""

from beamlink.protocol import Estimate, Prior, Searching, Setup, Step


class SectorSweep:
    def transmitter(self, setup: Setup) -> "Sweeper":
        return Sweeper(setup.tx.cells)

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        wide = setup.rx.span_beam(0, setup.rx.widest)
        pilots = yield Step("", [wide] * setup.tx.cells)
        tx_beam = max(pilots, key=lambda pilot: abs(pilot.y)).tx_beam
        pilots = yield Step(f"0{tx_beam:b}", setup.rx.narrow_beams)  # "hold this beam"
        best = max(pilots, key=lambda pilot: abs(pilot.y))
        clear = abs(best.y) ** 2 > setup.snr / 10
        return Estimate("1", tx_beam, best.rx_beam, best.y, float(clear), clear)  # "done"


class Sweeper:
    """The base station's half, which knows only the bits that it hears."""

    def __init__(self, beams: int) -> None:
        self.beams, self.beam, self.holding = beams, -1, False
        self.found: int | None = None

    def next_beam(self) -> int:
        if not self.holding:
            self.beam = (self.beam + 1) % self.beams
        return self.beam

    def hear(self, bits: str) -> None:
        if bits == "1":
            self.found = self.beam
        else:
            self.beam, self.holding = int(bits, 2), True
