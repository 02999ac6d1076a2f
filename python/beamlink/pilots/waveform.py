"""What a pilot's samples are."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from beamlink.errors import check_integer

Samples = NDArray[np.complex64]
PILOT_SAMPLES = 8


class Waveform(Protocol):
    def samples(self, slot: int) -> Samples:
        """The pilot that is sent in `slot`."""


@dataclass(frozen=True)
class ZadoffChu:
    """The same sequence in every slot, with a constant envelope and unit energy."""

    length: int = PILOT_SAMPLES

    def __post_init__(self) -> None:
        check_integer("pilot_samples", self.length, 1, 10**6)

    def samples(self, slot: int = 0) -> Samples:
        n, length = np.arange(self.length), self.length
        return np.asarray(np.exp(-1j * np.pi * n * (n + length % 2) / length) / np.sqrt(length), np.complex64)
