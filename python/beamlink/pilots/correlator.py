"""The matched filter that turns a pilot's samples into one measurement."""

from collections.abc import Sequence

import numpy as np

from beamlink.pilots.waveform import Samples


class Correlator:
    """`reference` is the pilot as it arrives. A measurement has the power of one sample's white noise."""

    def __init__(self, reference: Samples) -> None:
        self.reference = np.asarray(reference / np.linalg.norm(reference), np.complex64)

    def measure(self, samples: Samples, starts: Sequence[int]) -> list[complex]:
        """A measurement for each pilot that starts at one of `starts`."""
        reference, length = self.reference, len(self.reference)
        return [complex(np.vdot(reference, samples[start : start + length])) for start in starts]
