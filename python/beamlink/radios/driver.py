"""What an array's driver implements."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from numpy.typing import ArrayLike

from beamlink.arrays import ULA, UPA, Array, ComplexArray
from beamlink.arrays.fixed_beams import FixedBeams
from beamlink.errors import BadInput, check_integer, check_number


@dataclass(frozen=True, kw_only=True)
class Abilities:
    """What an array can do."""

    table: bool = False
    """True if the array offers only a stored table of beams, and no free weights."""
    size: int | None = None
    """The number of elements, or of a table's beams. None accepts whatever the scenario says."""
    phase_bits: int | None = None
    gain_control: bool = True
    settle_s: float = 0.0
    """The time from applying a beam until the signal can be trusted."""

    def __post_init__(self) -> None:
        if self.size is not None:
            check_integer("size", self.size, 1)
        check_number("settle_s", self.settle_s, 0, 10)

    def restrict(self, array: Array, end: str) -> Array:
        """The scenario's `array` at `end`, "tx" or "rx", limited to what the hardware can do."""
        if self.table != isinstance(array, FixedBeams):
            needs = f"a table of beams; set {end}.beams or {end}.patterns"
            needs = needs if self.table else f"free weights; describe it with {end}.elements, not a table"
            raise BadInput(f"the device in radio.{end} has {needs}")
        if self.size not in (None, array.elements):
            size = "beams" if self.table else "rows times columns" if isinstance(array, UPA) else "elements"
            key = f"{end}.{size}"
            raise BadInput(f"{key} is {array.elements}, and the device has {self.size}; make them agree")
        if not isinstance(array, ULA | UPA):
            return array
        bits = min(filter(None, (array.phase_bits, self.phase_bits)), default=None)
        return replace(array, phase_bits=bits, phase_only=array.phase_only or not self.gain_control)


class Beam(NamedTuple):
    """One beam, ready for the hardware."""

    number: int
    """The beam's index in the table, from 0."""
    weights: ComplexArray
    """What to multiply each element's signal by. Calibration is included, and the largest magnitude is 1."""
    gain: float = 1.0
    """The amplitude that `weights` give, relative to that of the unit-norm beam."""


class Driver(Protocol):
    """An array that the host steers one beam at a time. A transmitting one supplies its own signal."""

    abilities: Abilities

    def apply(self, beam: Beam) -> None:
        """Set the beam, and return once the hardware has it. The caller waits for it to settle."""

    def close(self) -> None:
        """Switch off whatever transmits, and release the device."""


class ReceivingDriver(Driver, Protocol):
    def capture(self, count: int) -> ArrayLike:
        """`count` samples taken after this call began, with full scale at 1. Columns, if any, are summed."""
