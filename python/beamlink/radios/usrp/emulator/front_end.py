"""An emulated front end: a table of beams, which it chooses from the levels on its pins."""

import numpy as np
from numpy.typing import NDArray

from beamlink.radios.emulators.scene import Timeline
from beamlink.radios.settings import Device

SETTLE_S = 20e-6  # after a change of beam, unless the scenario gives `settle_s`


class FrontEnd:
    """Passes no signal while it settles, or while its mode pins are wrong."""

    def __init__(self, device: Device, beams: int) -> None:
        self._gpio, self.beams = device.gpio, beams
        self._settle_s = SETTLE_S if device.settle_s is None else device.settle_s
        self._high, self._low = (
            sum(2**pin for pin in pins) for pins in (self._gpio.high_pins, self._gpio.low_pins)
        )
        self._levels, self.beam = 0, beams // 3  # an arbitrary beam, as if left by its last user
        self._bits = ""  # the part of an SPI word that has come in
        self._registers = [self.beam] * len(device.gpio.spi.words) if device.gpio.spi else []
        self._passing = beams if self._high else self.beam
        self._history = Timeline(self._passing)

    def drive(self, time_s: float, levels: int) -> None:
        rising, falling, self._levels = levels & ~self._levels, self._levels & ~levels, levels
        self.beam = self._decode(levels, rising, falling) % self.beams
        in_mode = levels & (self._high | self._low) == self._high and len(set(self._registers)) < 2
        if (passing := self.beam if in_mode else self.beams) != self._passing:
            self._passing = passing
            self._history.set(time_s, passing)

    def selection(self, start_s: float, count: int, rate_hz: float) -> NDArray[np.intp]:
        """The beam in use at each sample, or `beams` for none."""
        chosen = np.full(count, self.beams)
        for run, beam, since_s in self._history.runs(start_s, count, rate_hz):
            settled = max(run.start, (since_s + self._settle_s - start_s) * rate_hz)
            chosen[-int(-settled // 1) : run.stop] = beam
        return chosen

    def _decode(self, levels: int, rising: int, falling: int) -> int:
        gpio = self._gpio
        if gpio.spi:
            return self._shift(levels, rising, falling)
        if gpio.reset_pin is not None and gpio.increment_pin is not None:
            return 0 if rising >> gpio.reset_pin & 1 else self.beam + (rising >> gpio.increment_pin & 1)
        if gpio.strobe_pin is None or rising >> gpio.strobe_pin & 1:
            return sum(2**bit for bit, pin in enumerate(gpio.pins) if levels >> pin & 1)
        return self.beam

    def _shift(self, levels: int, rising: int, falling: int) -> int:
        """Each word sets one register, and the registers must agree."""
        spi = self._gpio.spi
        assert spi is not None
        if falling >> spi.select_pin & 1:
            self._bits = ""
        if rising >> spi.clock_pin & 1 and not levels >> spi.select_pin & 1:
            self._bits += str(levels >> spi.data_pin & 1)
        loads = rising >> spi.select_pin if spi.load_pin is None else falling >> spi.load_pin
        if loads & 1 and len(self._bits) == spi.bits:
            for place, word in enumerate(spi.words):
                if 0 <= (beam := int(self._bits, 2) - word) < self.beams:
                    self._registers[place] = beam
        return self._registers[0]
