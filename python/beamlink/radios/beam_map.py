"""From the link's beam indices to what one piece of hardware is to apply."""

import numpy as np

from beamlink.arrays import Array
from beamlink.errors import BadInput
from beamlink.radios.calibration import Calibration, read_calibration
from beamlink.radios.driver import Abilities, Beam
from beamlink.radios.settings import Device


class BeamMap:
    """Turns a beam's index into the hardware's weights or table entry, with the calibration applied.

    A run that calibrates at its start replaces `calibration`.
    """

    def __init__(self, array: Array, abilities: Abilities, device: Device, *, receives: bool) -> None:
        if abilities.table and (device.calibration or device.calibrate_deg):
            raise BadInput("a table of beams has no elements to calibrate; give its measured patterns")
        self.array, self.abilities, self._mirror, self._receives = array, abilities, device.mirror, receives
        self.calibration = (
            read_calibration(device.calibration, array.elements)
            if device.calibration
            else Calibration.ideal(array.elements, device.mirror, getattr(array, "columns", None))
        )

    def beam(self, index: int) -> Beam:
        if self.abilities.table:
            u, *upward = self.array.beam_cosines(index)
            number = self.array.beam_at([-u, *upward]) if self._mirror else index
            return Beam(number, self.array.weights(number))
        wanted = self.array.weights(index)[np.array(self.calibration.positions) - 1]
        response = self.calibration.response
        if self._receives and not self.abilities.gain_control:
            response = response / np.abs(response)
        weights = (wanted.conj() if self._receives else wanted) / response  # y = wᴴ r, and s = f x
        peak = float(np.abs(weights).max())
        return Beam(index, weights / peak, 1 / peak)
