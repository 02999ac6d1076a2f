"""How a front end's beam is set through GPIO pins, as data."""

from collections.abc import Iterable
from dataclasses import dataclass

from beamlink.errors import BadInput, check_integer, check_number


def mask_of(pins: Iterable[int | None]) -> int:
    return sum(1 << pin for pin in pins if pin is not None)


@dataclass(frozen=True, kw_only=True)
class Spi:
    """Words that go out most significant bit first, and are read on the clock's rising edge."""

    clock_pin: int
    data_pin: int
    select_pin: int
    """Held low during each word."""
    load_pin: int | None = None
    """Pulsed low after each word."""
    bits: int
    words: tuple[int, ...]
    """The words that select beam 0. For another beam, its number is added to each."""

    def __post_init__(self) -> None:
        check_integer("bits", self.bits, 1, 64)
        check_integer("the number of words", len(self.words), 1, 16)
        for word in self.words:
            check_integer(f"a word of {self.bits} bits", word, 0, 2**self.bits - 1)

    @property
    def pins(self) -> tuple[int | None, ...]:
        return self.clock_pin, self.data_pin, self.select_pin, self.load_pin

    def levels(self, beam: int) -> list[int]:
        clock, data, select, load = (mask_of([pin]) for pin in self.pins)
        levels = []
        for word in self.words:
            for place in reversed(range(self.bits)):
                bit = data * ((word + beam) >> place & 1)
                levels += [load | bit, load | bit | clock]
            levels += [select | load, *[select, select | load] * bool(load)]
        return levels


@dataclass(frozen=True, kw_only=True)
class Gpio:
    """A front end's wiring: `pins` for a parallel index, a reset pin and an increment pin, or `spi`."""

    bank: str = "FP0"
    pins: tuple[int, ...] = ()
    """The pins of a parallel index, least significant bit first."""
    reset_pin: int | None = None
    increment_pin: int | None = None
    pulse_s: float = 20e-6
    """The time from one change of the pins to the next."""
    command_s: float = 300e-6
    """The time that the host takes to hand over one command."""
    queue_depth: int | None = 8
    """The most timed commands to leave waiting in the radio. None is as many as it holds."""
    strobe_pin: int | None = None
    """Pulsed high once `pins` show the index."""
    high_pins: tuple[int, ...] = ()
    """Pins that set the front end's mode. These are held high for the whole run, and `low_pins` low."""
    low_pins: tuple[int, ...] = ()
    spi: Spi | None = None

    def __post_init__(self) -> None:
        for pin in self.used:
            check_integer("a GPIO pin", pin, 0, 31)
        if len(set(self.used)) < len(self.used):
            raise BadInput("a GPIO pin is used twice; give each signal its own")
        steps = self.reset_pin is not None, self.increment_pin is not None
        if any(steps) != all(steps) or bool(self.pins) + any(steps) + bool(self.spi) > 1:
            raise BadInput("give gpio either pins, or both reset_pin and increment_pin, or spi")
        if self.strobe_pin is not None and not self.pins:
            raise BadInput("strobe_pin is for a parallel index; give pins, or remove it")
        check_number("pulse_s", self.pulse_s, 1e-8, 0.01)
        check_number("command_s", self.command_s, 0, 0.1)
        if self.queue_depth is not None:
            check_integer("queue_depth", self.queue_depth, 1, 4096)

    @property
    def used(self) -> tuple[int, ...]:
        single = self.reset_pin, self.increment_pin, self.strobe_pin, *(self.spi.pins if self.spi else ())
        return (*self.pins, *self.high_pins, *self.low_pins, *(pin for pin in single if pin is not None))

    @property
    def selects(self) -> bool:
        return bool(self.pins or self.spi or self.reset_pin is not None)

    @property
    def idle(self) -> int:
        """The pins' levels before the first beam, as a mask."""
        return mask_of([*self.high_pins, *((self.spi.select_pin, self.spi.load_pin) if self.spi else ())])

    def check_reaches(self, beams: int) -> None:
        if self.pins and beams > 2 ** len(self.pins):
            raise BadInput(f"{len(self.pins)} GPIO pins cannot number {beams} beams; list more in gpio.pins")
        if self.spi and max(self.spi.words) + beams > 2**self.spi.bits:
            raise BadInput(f"words of {self.spi.bits} bits cannot number {beams} beams; check gpio.spi")

    def levels(self, current: int | None, wanted: int) -> list[int]:
        """The words to write, one after another, to go from beam `current`, if it is known, to `wanted`."""
        if wanted == current:
            return []
        if self.spi:
            levels = self.spi.levels(wanted)
        elif self.pins:
            index = sum((wanted >> bit & 1) << pin for bit, pin in enumerate(self.pins))
            levels = [index] if self.strobe_pin is None else [index, index | 1 << self.strobe_pin, index]
        elif current is None or wanted < current:
            levels = [mask_of([self.reset_pin]), 0] + [mask_of([self.increment_pin]), 0] * wanted
        else:
            levels = [mask_of([self.increment_pin]), 0] * (wanted - current)
        mode = mask_of(self.high_pins)
        return [level | mode for level in levels]
