"""What the link asks of a receiver and of a transmitter, whether or not they have a clock."""

from collections.abc import Sequence
from enum import Enum
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from beamlink.arrays import ComplexArray
from beamlink.pilots import Samples
from beamlink.radios.driver import Beam

FULL_SCALE = 0.98  # I or Q at this share of the converter's range counts as clipped


class Cue(NamedTuple):
    """An order for one dwell."""

    time_s: float
    """When the dwell starts, on the radio's own clock."""
    beam: Beam
    then: Beam | None = None
    """The data beam to hold afterwards."""


class Capture(NamedTuple):
    time_s: float
    """The time of the middle sample."""
    samples: Samples


class Heard(NamedTuple):
    """One pilot: its measurement over the noise, and the samples that gave it."""

    y: complex
    samples: Samples


class Fault(Enum):
    """Why a slot was discarded."""

    LATE = "late"
    DAMAGED = "damaged"
    CLIPPED = "clipped"
    MISTIMED = "mistimed"


class End(Protocol):
    def now(self) -> float:
        """The radio's clock, in seconds."""

    def hold(self, beam: Beam) -> None: ...


class Receiver(End, Protocol):
    notice_s: float
    """How long before its time a cue must be given."""

    def listen(self, cues: Sequence[Cue]) -> list[Capture | Fault]: ...


class Transmitter(End, Protocol):
    timed: bool
    """True if it sends a separate pilot in each dwell, and false if it repeats one signal."""

    def send(self, cues: Sequence[Cue], chirps: Sequence[int]) -> list[bool]:
        """Say for each cue whether it was on time."""


def combined(time_s: float, channels: NDArray[Any], weights: ComplexArray) -> Capture | Fault:
    """The weighted sum of `channels[sample, channel]`, unless one of them cannot be trusted."""
    if not np.isfinite(channels).all():
        return Fault.DAMAGED
    if max(np.abs(channels.real).max(), np.abs(channels.imag).max()) >= FULL_SCALE:
        return Fault.CLIPPED
    return Capture(time_s, np.einsum("sc,c->s", channels, weights).astype(np.complex64))
