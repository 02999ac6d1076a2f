"""Keeping a signal's phase continuous when its beam changes."""

import cmath
import math

import numpy as np

from beamlink.arrays.array import Array, ComplexArray


def rotated(array: Array, beam: int, phase_rad: float) -> ComplexArray:
    return np.asarray(array.weights(beam) * cmath.exp(1j * phase_rad))


class PhaseCentre:
    """Gives each beam of a sequence the common phase that moves its phase centre to the array's middle.

    A beam's weights take the first element as their phase reference, so without this the output's phase jumps
    whenever the beam moves.
    """

    def __init__(self, array: Array) -> None:
        self._array, self._beam, self._phase_rad = array, -1, 0.0

    def phase_rad(self, beam: int) -> float:
        if beam != self._beam:
            weights = self._array.weights(beam)
            # This phase makes the weights of mirror-image elements conjugates. That fixes it only to within
            # π, so the sign is chosen to match the previous beam.
            phase_rad = -cmath.phase(weights @ weights[::-1]) / 2
            if self._beam >= 0:
                before = rotated(self._array, self._beam, self._phase_rad)
                phase_rad += math.pi * bool(np.vdot(before, rotated(self._array, beam, phase_rad)).real < 0)
            self._beam, self._phase_rad = beam, float(phase_rad)
        return self._phase_rad
