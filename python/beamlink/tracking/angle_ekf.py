"""The earlier tracker that the paper compares with: an EKF whose state is the two angles and the gain."""

import math
from dataclasses import dataclass

import numpy as np

from beamlink.arrays import angle_deg
from beamlink.errors import check_integer, check_number
from beamlink.kernel import Kalman
from beamlink.protocol import Estimate, Pilot, Setup
from beamlink.tracking import measurement
from beamlink.tracking.beacon import BeaconReceiver
from beamlink.tracking.steering import SteeredTransmitter


@dataclass(frozen=True)
class AngleEkf:
    """Models each angle as a random walk of `angle_walk_deg` a block. The other settings are as in `Ekf`."""

    beacon_blocks: int = 25
    angle_walk_deg: float = 0.5
    gain_correlation: float = 0.995

    def __post_init__(self) -> None:
        check_integer("beacon_blocks", self.beacon_blocks, 1)
        check_number("angle_walk_deg", self.angle_walk_deg, 0, 90)
        check_number("gain_correlation", self.gain_correlation, 0, 1)

    def transmitter(self, setup: Setup, beam: int) -> SteeredTransmitter:
        return SteeredTransmitter(setup.tx, beam)

    def receiver(self, setup: Setup) -> BeaconReceiver:
        return BeaconReceiver(setup, AngleFilter(setup, self), self.beacon_blocks)


class AngleFilter:
    """The state is [φ, θ, Re α, Im α], in radians and in units of the noise amplitude."""

    def __init__(self, setup: Setup, model: AngleEkf) -> None:
        self._setup, self._model = setup, model
        self.start([0.0] * 4, [1.0] * 4, 0.0)

    def start(self, state: list[float], variances: list[float], time_s: float) -> None:
        self.kalman, self._time_s = Kalman(state, np.diag(variances)), time_s

    def restart(self, found: Estimate, time_s: float) -> None:
        ends = (self._setup.tx, found.tx_beam), (self._setup.rx, found.rx_beam)
        angles = [math.radians(angle_deg(array.beam_cos(beam))) for array, beam in ends]
        # A direction is uniform over its beam's width, which gives its cosine a variance of width² / 12.
        variances = [
            array.beamwidth**2 / 12 / max(math.sin(angle) ** 2, array.beamwidth)
            for (array, _), angle in zip(ends, angles, strict=True)
        ]
        gain = [found.gain.real, found.gain.imag]
        self.start(angles + gain, variances + [measurement.found_gain_variance(found)] * 2, time_s)

    def predict(self, time_s: float) -> None:
        dt = max(0.0, time_s - self._time_s)
        decay, gain_noise = measurement.gain_step(self._setup, self._model.gain_correlation, dt)
        walk = math.radians(self._model.angle_walk_deg) ** 2 * dt / self._setup.block_s
        self.kalman.predict(_diagonal(1, decay), _diagonal(walk, gain_noise))
        self._time_s += dt

    def expected(self, state: list[float], pilot: Pilot) -> tuple[complex, list[complex]]:
        departure, arrival, gain = state[0], state[1], complex(state[2], state[3])
        response, by_tx, by_rx = measurement.pair_response(
            self._setup, pilot, math.cos(departure), math.cos(arrival)
        )
        by_angles = [-gain * by_tx * math.sin(departure), -gain * by_rx * math.sin(arrival)]
        return gain * response, [*by_angles, response, 1j * response]

    def observe(self, pilot: Pilot) -> None:
        self.predict(pilot.time_s)
        measurement.update(
            self.kalman, pilot.y, *self.expected(self.kalman.state, pilot), self._setup.coherent
        )

    def directions(self, time_s: float) -> tuple[float, float]:
        departure, arrival = self.kalman.state[:2]
        return math.cos(departure), math.cos(arrival)


def _diagonal(angles: float, gain: float) -> list[list[float]]:
    return [[angles, 0, 0, 0], [0, angles, 0, 0], [0, 0, gain, 0], [0, 0, 0, gain]]
