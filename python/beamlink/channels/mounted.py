"""The waves of a scene, as two mounted arrays see them."""

import numpy as np

from beamlink.arrays import Mount, RealArray
from beamlink.channels.paths import LIGHT_MPS, Paths, Propagation

LOOKS = 64  # the pass is sampled at this many times, to find which side of each array the other end is on


class MountedPaths:
    """Turns directions into each array's cosines, and counts the elements' patterns and the air's absorption.

    `car_x_rad` is the azimuth of the +x axis of `Waves.arrival`, measured from the car's direction of travel.
    """

    def __init__(
        self, propagation: Propagation, tx: Mount, rx: Mount, car_x_rad: float, absorption_db_m: float
    ) -> None:
        self._propagation, self._absorption_db_m = propagation, absorption_db_m
        self.duration_s = propagation.duration_s
        waves = propagation.waves((np.arange(LOOKS) + 0.5) / LOOKS * self.duration_s)
        power = np.abs(waves.gain) ** 2
        self._tx_frame = tx.frame(propagation.axis_rad, np.sum(power * waves.departure[..., 1]))
        self._rx_frame = rx.frame(car_x_rad, np.sum(power * waves.arrival[..., 1]))
        self._patterns = tx.radiation, rx.radiation

    def paths(self, times_s: RealArray) -> Paths:
        gain, departure, arrival, delay_s, range_m = self._propagation.waves(times_s)
        tx, rx = departure @ self._tx_frame, arrival @ self._rx_frame
        for pattern, directions in zip(self._patterns, (tx, rx), strict=True):
            if pattern.front_to_back_db:
                gain = gain * 10 ** (-pattern.loss_db(directions) / 20)
        if self._absorption_db_m:
            gain = gain * 10 ** (-self._absorption_db_m * LIGHT_MPS / 20 * delay_s)
        return Paths(gain, tx[..., 1], rx[..., 1], range_m, delay_s, tx[..., 2], rx[..., 2])
