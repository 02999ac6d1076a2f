"""What the driver must know about each USRP model but cannot query. From UHD's manual and source."""

from dataclasses import dataclass

from beamlink.errors import BadInput
from beamlink.radios.usrp.wiring import Gpio

FILTER_DOUBT_SAMPLES = 8  # how far a real filter's delay may be from `filter_samples`


@dataclass(frozen=True, kw_only=True)
class Model:
    name: str
    bank: str | None = "FP0"
    """The GPIO bank's name; None for a model that is not known."""
    pins: int
    queue_depth: int = 96
    """Timed commands that can wait before a write blocks."""
    filter_samples: int = 20
    """The delay of its digital filters in each direction: an estimate."""
    connector_pins: int = 0
    """The pins on each connector, if they must first be routed to the radio; otherwise 0."""

    def check(self, gpio: Gpio) -> None:
        if self.bank not in (None, gpio.bank):
            raise BadInput(f"the {self.name}'s GPIO bank is {self.bank}, not {gpio.bank}; set gpio.bank")
        if max(gpio.used) >= self.pins:
            has = f"GPIO pins 0 to {self.pins - 1}" if self.pins else "no GPIO header"
            raise BadInput(f"the {self.name} has {has}, and the wiring uses pin {max(gpio.used)}; change it")

    def depth(self, gpio: Gpio) -> int:
        return min(self.queue_depth, gpio.queue_depth or self.queue_depth)


MODELS = {
    "b200": Model(name="B200", pins=0, queue_depth=2, filter_samples=12),
    "b210": Model(name="B210", pins=8, queue_depth=2, filter_samples=12),
    "x300": Model(name="X300", pins=12),
    "x310": Model(name="X310", pins=12),
    "n310": Model(name="N310", pins=12),
    "x410": Model(name="X410", bank="GPIOA", pins=24, connector_pins=12),
}
UNKNOWN = Model(name="USRP", bank=None, pins=32)


def model_named(name: str | None) -> Model:
    """The model with this name, which is the scenario's `model` or the one that a device reports."""
    return MODELS.get((name or "").lower(), UNKNOWN)
