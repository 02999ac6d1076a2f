"""The filter of `ekf-plus`: position and speed as each end sees them, and the gain's magnitude."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamlink.errors import check_number
from beamlink.kernel import Kalman
from beamlink.protocol import Estimate, Pilot, Setup
from beamlink.tracking.plus.presence import Presence
from beamlink.tracking.plus.view import View

TX, RX, GAIN = 0, 2, 4  # places in the state; each end's speed follows its position
SEARCH_ERROR = 0.2  # beamwidths
GATE = 5.0  # standard deviations within which a search's result is taken to be this path
MODEL_ERROR = 0.003  # of the pilot's power
SHARED = 0.98  # how much of a change of speed shows at both ends
BEND = 0.1  # cos θ a second, in one second: what a straight, parallel road leaves unexplained
JITTER = 0.3  # beamwidths in one second
SURGE, NOISE_PEAK = 1.15, 2.5  # a pilot above this share of the gain, and this much noise, has no angle
CURVATURE = math.pi**2 / 6  # a beam's gain falls by this times the square of the beamwidths off centre
LEVEL_BLOCKS = 150
MANOEUVRE_BLOCKS = 12
MANOEUVRE_MPS = 3.0  # the speed walk that a manoeuvre multiplies


@dataclass(frozen=True, kw_only=True)
class Motion:
    """What the filter assumes. The walks are deviations after one second."""

    speed_mps: float = 0.0
    """The prior on speed along the base station's axis. Other than 0, it takes the arrays to be parallel."""
    speed_sigma_mps: float = 20.0
    speed_walk_mps: float = 3.0
    heading_walk_deg: float = 2.0
    gain_walk: float = 0.05
    """The magnitude's change in one block, as a share of its rms."""

    def __post_init__(self) -> None:
        for name in ("speed_sigma_mps", "speed_walk_mps", "heading_walk_deg"):
            check_number(name, getattr(self, name), 0, 1e3)
        check_number("speed_mps", self.speed_mps, -1e3, 1e3)
        check_number("gain_walk", self.gain_walk, 0, 1)


class Bearing(NamedTuple):
    cos: float
    rate: float
    """Of the cosine, a second."""


class PowerFilter:
    """An EKF on pilots' magnitudes. The ends have a state each, so the arrays need not be parallel."""

    def __init__(self, setup: Setup, motion: Motion, found: Estimate, time_s: float) -> None:
        self._setup, self._motion, self._time_s = setup, motion, time_s
        self._views = {TX: View(setup.tx), RX: View(setup.rx)}
        self._found_cos = {TX: setup.tx.beam_cos(found.tx_beam), RX: setup.rx.beam_cos(found.rx_beam)}
        self._too_strong = 0
        self._manoeuvre = {TX: 0.0, RX: 0.0}
        state, covariance = [0.0] * 5, np.eye(5)
        speed_variance = (motion.speed_sigma_mps / setup.road_distance_m) ** 2
        for end, view in self._views.items():
            state[end] = view.position(self._found_cos[end])
            covariance[end, end] = (SEARCH_ERROR * view.array.beamwidth / view.cos(state[end])[1]) ** 2
            state[end + 1] = motion.speed_mps / setup.road_distance_m * (1 if end == TX else -1)
            covariance[end + 1, end + 1] = speed_variance
        covariance[TX + 1, RX + 1] = covariance[RX + 1, TX + 1] = 0.9 * self._coupling(state) * speed_variance
        self.kalman = Kalman(state, covariance)
        self._take_gain(abs(found.gain))

    @property
    def power(self) -> float:
        """The aligned SNR now."""
        return self.kalman.state[GAIN] ** 2

    def bearings(self, time_s: float) -> tuple[Bearing, Bearing]:
        """The prediction for the transmitter and for the receiver."""
        state, elapsed_s = self.kalman.state, time_s - self._time_s
        tx_cos, tx_slope = self._views[TX].cos(state[TX] + state[TX + 1] * elapsed_s)
        rx_cos, rx_slope = self._views[RX].cos(state[RX] + state[RX + 1] * elapsed_s)
        return Bearing(tx_cos, tx_slope * state[TX + 1]), Bearing(rx_cos, rx_slope * state[RX + 1])

    def is_moving(self) -> bool:
        state, variances = self.kalman.state, self.kalman.covariance.diagonal()
        return any(state[end + 1] ** 2 > 4 * variances[end + 1] for end in (TX, RX))

    def errors_agree(self) -> bool:
        """Whether the two ends' errors are likelier to have one sign than opposite signs."""
        return bool(self.kalman.covariance[TX, RX] > 0)

    def spread(self, time_s: float) -> float:
        """The larger end's deviation, in beamwidths."""
        self.predict(time_s)
        state, covariance = self.kalman.state, self.kalman.covariance
        return max(
            view.steerable * math.sqrt(covariance[end, end]) * view.cos(state[end])[1] / view.array.beamwidth
            for end, view in self._views.items()
        )

    def fuse(self, found: Estimate, time_s: float) -> bool:
        """Take a search's result, unless it is too far off to be this path."""
        self.predict(time_s)
        state, trial = self.kalman.state, Kalman(self.kalman.state, self.kalman.covariance)
        errors, rows = [], []
        for (end, view), beam in zip(self._views.items(), (found.tx_beam, found.rx_beam), strict=True):
            cos, slope = view.cos(state[end])
            unit = SEARCH_ERROR * view.array.beamwidth
            errors.append(view.steerable * view.array.offset(view.array.beam_cos(beam), cos) / unit)
            rows.append([view.steerable * slope / unit * (place == end) for place in range(5)])
        if trial.update(errors, rows, 1.0) > GATE**2:
            return False
        before, self.kalman = self.kalman, trial
        fused = self.bearings(time_s)
        for view, bearing, beam in zip(
            self._views.values(), fused, (found.tx_beam, found.rx_beam), strict=True
        ):
            if (
                view.steerable
                and abs(view.array.offset(view.array.beam_cos(beam), bearing.cos)) > view.array.beamwidth / 2
            ):
                self.kalman = before  # too far for the linear model
                return False
        self._take_gain(abs(found.gain))
        return True

    def predict(self, time_s: float) -> None:
        dt = time_s - self._time_s
        if dt <= 0:
            return
        self._time_s, state, motion = time_s, self.kalman.state, self._motion
        speed = (motion.speed_walk_mps / self._setup.road_distance_m) ** 2 * dt
        noise = [[0.0] * 5 for _ in range(5)]
        for end, view in self._views.items():
            if not view.steerable:
                continue
            cos, slope = view.cos(state[end])
            wander = (JITTER * view.array.beamwidth) ** 2
            if end == RX:
                wander += math.radians(motion.heading_walk_deg) ** 2 * max(0.05, 1 - cos * cos)
            boost = 1 + 20 * max(0.0, self._manoeuvre[end] ** 2 - 4)
            usual = (MANOEUVRE_MPS / self._setup.road_distance_m) ** 2 * dt
            own = speed + (boost - 1) * usual + boost * (BEND / slope) ** 2 * dt
            noise[end][end] = boost * wander * dt / slope**2 + own * dt * dt / 3
            noise[end][end + 1] = noise[end + 1][end] = own * dt / 2
            noise[end + 1][end + 1] = own
        shared = SHARED * speed * self._coupling(state)
        noise[TX][RX] = noise[RX][TX] = shared * dt * dt / 3
        noise[TX][RX + 1] = noise[RX + 1][TX] = noise[TX + 1][RX] = noise[RX][TX + 1] = shared * dt / 2
        noise[TX + 1][RX + 1] = noise[RX + 1][TX + 1] = shared
        power = state[GAIN] ** 2
        if self.presence.present:
            share = motion.gain_walk**2 * min(16.0, dt / self._setup.block_s)
            noise[GAIN][GAIN] = share * self._level
            power += min(1.0, share) * max(0.0, self._level - 2 * power)  # a deep fade does not last
        tx_dt, rx_dt = dt * self._views[TX].steerable, dt * self._views[RX].steerable
        moved = [
            state[TX] + state[TX + 1] * tx_dt,
            state[TX + 1],
            state[RX] + state[RX + 1] * rx_dt,
            state[RX + 1],
        ]
        for end, view in self._views.items():
            moved[end] = view.within_view(moved[end])
        transition = np.eye(5)
        transition[TX, TX + 1], transition[RX, RX + 1] = tx_dt, rx_dt
        self.kalman.predict(
            transition,
            noise,
            [*moved, math.sqrt(power)],
        )

    def expected(self, state: list[float], pilot: Pilot) -> tuple[float, list[float]]:
        """The pilot's magnitude without noise, and its Jacobian."""
        tx, tx_slope = self._gain(TX, pilot.tx_beam, state[TX])
        rx, rx_slope = self._gain(RX, pilot.rx_beam, state[RX])
        gain = state[GAIN]
        return gain * tx * rx, [gain * tx_slope * rx, 0.0, gain * tx * rx_slope, 0.0, tx * rx]

    def observe(self, pilot: Pilot) -> None:
        self.predict(pilot.time_s)
        before, magnitude = self.kalman.state, abs(pilot.y)
        clean, jacobian = self.expected(before, pilot)
        # No beam has a gain above 1. One such pilot may be interference; two mean that the path has grown.
        self._too_strong = self._too_strong + 1 if magnitude > SURGE * before[GAIN] + NOISE_PEAK else 0
        if self._too_strong > 1:
            self._take_gain(magnitude / max(0.5, jacobian[GAIN]))
        if self._too_strong or not self.presence.admits(magnitude, clean):
            return
        # Noise raises a magnitude: this is the Rice mean to within 0.03.
        mean = math.sqrt(clean * clean + 0.5 + 0.285 / (1 + clean * clean))
        jacobian = [term * max(0.3, clean / mean) for term in jacobian]
        covariance, error = self.kalman.covariance.tolist(), magnitude - mean
        variance = 0.5 - 0.285 / (1 + clean * clean) + MODEL_ERROR * clean * clean
        for end, view in self._views.items():  # the beam's curvature, which the Jacobian leaves out
            cells = view.steerable * view.cos(before[end])[1] / view.array.beamwidth
            variance += 2 * (CURVATURE * before[GAIN] * min(1.0, covariance[end][end] * cells**2)) ** 2
        spread = math.sqrt(variance + sum(jacobian[at] ** 2 * covariance[at][at] for at in (TX, RX, GAIN)))
        self.kalman.update([error], [jacobian], variance * max(1.0, (error / spread / 3) ** 2))
        for end in self._views:
            # Errors that keep pushing one way mean that the model is behind. This has unit variance if not.
            push = (
                math.copysign(min(3.0, abs(error) / spread), error * jacobian[end]) if jacobian[end] else 0.0
            )
            self._manoeuvre[end] += (
                push * (2 / MANOEUVRE_BLOCKS) ** 0.5 - self._manoeuvre[end] / MANOEUVRE_BLOCKS
            )
        self._level += (max(1.0, self.power) - self._level) / LEVEL_BLOCKS

    def _gain(self, end: int, beam: int, position: float) -> tuple[float, float]:
        """|wᴴ a| at one end, and its derivative by position."""
        view = self._views[end]
        cos, slope = view.cos(position)
        response, derivative = view.array.response(beam, cos)
        size = max(abs(response), 1e-9)
        return size, view.steerable * slope * (response.conjugate() * derivative).real / size

    def _coupling(self, state: list[float]) -> float:
        """-1 if the ends' positions mirror each other, as on parallel arrays; 1 if one is turned round."""
        if not (self._views[TX].steerable and self._views[RX].steerable):
            return 0.0
        product = state[TX] * state[RX] + state[TX + 1] * state[RX + 1]
        return product / math.hypot(product, 0.05)

    def _take_gain(self, gain: float) -> None:
        magnitude, covariance = max(1.0, gain), self.kalman.covariance
        covariance[GAIN], covariance[:, GAIN] = 0, 0
        covariance[GAIN, GAIN] = 0.1 * magnitude**2
        self.kalman = Kalman([*self.kalman.state[:GAIN], magnitude], covariance)
        self._level, self.presence = magnitude**2, Presence()
