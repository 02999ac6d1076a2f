"""The paper's tracker: an extended Kalman filter on position, speed and complex gain."""

from dataclasses import dataclass

import numpy as np

from beamlink.errors import check_integer, check_number
from beamlink.kernel import Kalman
from beamlink.protocol import Estimate, Pilot, Setup
from beamlink.tracking import measurement
from beamlink.tracking.beacon import BeaconReceiver
from beamlink.tracking.road import road_cos, road_position
from beamlink.tracking.steering import SteeredTransmitter

GATE = 4.0  # standard deviations within which a search's result is taken to be the tracked car

Matrix = list[list[float]]


@dataclass(frozen=True)
class Ekf:
    """The paper's EKF, with a new search every `beacon_blocks`."""

    beacon_blocks: int = 25
    speed_mps: float = 0.0
    """The prior on speed along the base station's axis, with deviation `speed_sigma_mps`."""
    speed_sigma_mps: float = 20.0
    speed_noise_mps: float = 0.1
    """σw: the deviation of the change of speed in one block."""
    gain_correlation: float = 0.995
    """ρ: the correlation of the gain from one block to the next."""

    def __post_init__(self) -> None:
        check_integer("beacon_blocks", self.beacon_blocks, 1)
        check_number("speed_mps", self.speed_mps, -1e3, 1e3)
        check_number("speed_sigma_mps", self.speed_sigma_mps, 0, 1e3)
        check_number("speed_noise_mps", self.speed_noise_mps, 0, 1e3)
        check_number("gain_correlation", self.gain_correlation, 0, 1)

    def transmitter(self, setup: Setup, beam: int) -> SteeredTransmitter:
        return SteeredTransmitter(setup.tx, beam)

    def receiver(self, setup: Setup) -> BeaconReceiver:
        return BeaconReceiver(setup, PositionFilter(setup, self), self.beacon_blocks)


class PositionFilter:
    """The state is [d, v, Re α, Im α] (eq. 47), with α in units of the noise amplitude."""

    def __init__(self, setup: Setup, model: Ekf) -> None:
        self._setup, self._model = setup, model
        self._time_s: float | None = None
        self._rx_offset = 0.0  # how far the search found the two arrays from parallel
        self._step_s, self._step = 0.0, self._motion(0.0)
        self.kalman = Kalman([0.0] * 4, np.eye(4))

    def start(self, state: list[float], variances: list[float], time_s: float) -> None:
        self.kalman = Kalman(state, np.diag(variances))
        self._time_s = time_s

    def restart(self, found: Estimate, time_s: float) -> None:
        """Take a search's result. Speed is learnt from one search to the next, where they agree."""
        setup, model = self._setup, self._model
        tx_cos, rx_cos = setup.tx.beam_cos(found.tx_beam), setup.rx.beam_cos(found.rx_beam)
        sharper, cos = (setup.tx, tx_cos) if setup.tx.cells >= setup.rx.cells else (setup.rx, -rx_cos)
        position = road_position(cos, setup.road_distance_m)
        variance = (sharper.beamwidth / road_cos(position, setup.road_distance_m)[1]) ** 2 / 12
        disagreement = setup.rx.offset(rx_cos, -tx_cos)
        parallel = abs(disagreement) <= max(setup.tx.beamwidth, setup.rx.beamwidth) / 2
        self._rx_offset = 0.0 if parallel or sharper is not setup.tx else disagreement
        if not self._fuse(position, variance, time_s):
            self.start([position, model.speed_mps, 0, 0], [variance, model.speed_sigma_mps**2, 1, 1], time_s)
        covariance = self.kalman.covariance
        covariance[2:], covariance[:, 2:] = 0, 0
        covariance[2, 2] = covariance[3, 3] = measurement.found_gain_variance(found)
        self.kalman = Kalman([*self.kalman.state[:2], found.gain.real, found.gain.imag], covariance)

    def _fuse(self, position: float, variance: float, time_s: float) -> bool:
        """Correct the filter with a search's position. Returns whether that was within `GATE` of its own."""
        if self._time_s is None:
            return False
        self.predict(time_s)
        return self.kalman.update([position - self.kalman.state[0]], [[1.0, 0, 0, 0]], variance) < GATE**2

    def predict(self, time_s: float) -> None:
        assert self._time_s is not None
        if time_s > self._time_s:
            dt, self._time_s = time_s - self._time_s, time_s
            if abs(dt - self._step_s) > 1e-9 * dt:  # most steps are one block, so the matrices are reused
                self._step_s, self._step = dt, self._motion(dt)
            self.kalman.predict(*self._step)

    def _motion(self, dt: float) -> tuple[Matrix, Matrix]:
        """Eqs. 48 to 51. One draw of speed noise moves both position and speed, so they are correlated."""
        decay, gain_noise = measurement.gain_step(self._setup, self._model.gain_correlation, dt)
        noise = self._model.speed_noise_mps**2 * dt / self._setup.block_s
        return (
            [[1, dt, 0, 0], [0, 1.0, 0, 0], [0, 0, decay, 0], [0, 0, 0, decay]],
            [
                [noise * dt * dt, noise * dt, 0, 0],
                [noise * dt, noise, 0, 0],
                [0, 0, gain_noise, 0],
                [0, 0, 0, gain_noise],
            ],
        )

    def expected(self, state: list[float], pilot: Pilot) -> tuple[complex, list[complex]]:
        """The expected pilot g(x) (eq. 61), and its Jacobian (eq. 62)."""
        cos, slope = road_cos(state[0], self._setup.road_distance_m)
        response, by_tx, by_rx = measurement.pair_response(self._setup, pilot, cos, self._rx_offset - cos)
        gain = complex(state[2], state[3])
        return gain * response, [gain * (by_tx - by_rx) * slope, 0j, response, 1j * response]

    def observe(self, pilot: Pilot) -> None:
        self.predict(pilot.time_s)
        measurement.update(
            self.kalman, pilot.y, *self.expected(self.kalman.state, pilot), self._setup.coherent
        )

    def directions(self, time_s: float) -> tuple[float, float]:
        assert self._time_s is not None
        position, speed = self.kalman.state[:2]
        cos, _ = road_cos(position + speed * (time_s - self._time_s), self._setup.road_distance_m)
        return cos, self._rx_offset - cos
