"""The default tracker's filter in plain NumPy, for tests and benchmarks.

lib/tracking/filter.cpp is the one in use, and gives each constant's reason. This one covers a line of
elements at each end, one pilot at a time, while the directions are known to a fifth of a beamwidth.
"""

import math
from collections.abc import Callable

import numpy as np

from beamlink.arrays import RealArray
from beamlink.protocol import Pilot, Setup
from beamlink.tracking.plus.model import MANOEUVRE_MPS, Settings

GAIN, DIRECTIONS, RATES = 0, [1, 3], [2, 4]  # places in the state, for the transmitter and the receiver
NEW_GAIN, NEW_DIRECTION = 3, 4  # the changes after calm, fading and fast fading
WALK_SCALE = np.array([0.2, 1, 4, 0, 1])
FIRST_FREQUENCY, LEAST_FREQUENCY = (0.4, 0.5, 0.08, 0.01, 0.01), (0.05, 0.05, 0.005, 0.002, 0.001)
SHARED_SPEED, SHARED_START, MIRROR_DOUBT = 0.98, 0.9, 0.05
BEND, JITTER, LEAST_TURNING, TURNING_SHARE = 0.1, 0.3, 0.05, 0.15
OVERSHOOT_BEAMWIDTHS, OVERSHOOT_LIMITS = 0.4, (0.01, 0.5)
PUSH_UPDATES, PUSH_FADES_S, CHANCE_PUSH, BOOST_PER_PUSH, LEAST_LEARNT = 12, 0.1, 2, 12, 0.05
FREQUENCY_UPDATES, LEVEL_UPDATES, PEAK_FADES_S = 30, 30, 0.7
MOST_WALK, DIRECTION_JUMP, FIRST_GAIN_ERROR, MOST_LEVEL_WEIGHT = 0.6, 0.1, 0.3, 0.5
PATTERN_ERROR, CURVATURE, LEAST_SENSITIVITY, OUTLIER = 0.055, math.pi**2 / 6, 0.3, 3

Propagate = Callable[[RealArray, RealArray, RealArray], RealArray]
Correct = Callable[[RealArray, float, float, RealArray], tuple[RealArray, RealArray]]


def propagate(covariance: RealArray, transition: RealArray, noise: RealArray) -> RealArray:
    return transition @ covariance @ transition.T + noise


def correct(
    covariance: RealArray, error: float, variance: float, jacobian: RealArray
) -> tuple[RealArray, RealArray]:
    """The Kalman update: the state's step, and the new covariance."""
    cross = covariance @ jacobian
    gain = cross / (jacobian @ cross + variance)
    return gain * error, covariance - np.outer(gain, cross)


def magnitude_moments(signal: float) -> tuple[float, float]:
    """The mean and variance of a pilot's magnitude, in noise of unit power."""
    variance = (1 + 2 * signal) / (4 * (signal + 1))
    return math.sqrt(signal + 1 - variance), variance + PATTERN_ERROR**2 * signal


class ReferenceFilter:
    """One path's filter, with directions in beamwidths. A benchmark can pass a peer's Kalman `algebra`."""

    def __init__(
        self,
        setup: Setup,
        settings: Settings,
        beams: tuple[int, int],
        deviation: float,
        gain: float,
        algebra: tuple[Propagate, Correct] = (propagate, correct),
    ) -> None:
        self._setup, self._settings, (self._propagate, self._correct) = setup, settings, algebra
        self._arrays = setup.tx, setup.rx
        self._width = np.array([array.beamwidth for array in self._arrays])
        self._reach = (1 + np.clip(OVERSHOOT_BEAMWIDTHS * self._width, *OVERSHOOT_LIMITS)) / self._width
        self._time_s, self._mean_power, self._peak = 0.0, gain**2, gain
        self._frequency, self._push = np.array(FIRST_FREQUENCY), np.zeros(2)
        self.state, deviations = np.full(5, gain, float), np.full(5, deviation, float)
        self.state[DIRECTIONS] = [setup.tx.beam_cos(beams[0]), setup.rx.beam_cos(beams[1])] / self._width
        slope = self._slope(self._position())
        self.state[RATES] = slope * [1, -1] * settings.speed_mps / setup.road_distance_m
        deviations[GAIN] = FIRST_GAIN_ERROR * gain
        deviations[RATES] = np.maximum(slope, TURNING_SHARE * self._reach)
        deviations[RATES] *= settings.speed_sigma_mps / setup.road_distance_m
        correlation = np.eye(5)
        correlation[RATES, RATES[::-1]] = SHARED_START * self._coupling()
        self.covariance = correlation * np.outer(deviations, deviations)

    def _position(self) -> RealArray:
        """The car's position along the road as each end sees it, in units of the distance to the road."""
        return np.asarray(self.state[DIRECTIONS] / np.sqrt(self._reach**2 - self.state[DIRECTIONS] ** 2))

    def _slope(self, position: RealArray) -> RealArray:
        return np.asarray(self._reach * (1 + position**2) ** -1.5)

    def _coupling(self) -> float:
        position = self._position()
        product = float(position.prod() + (self.state[RATES] / self._slope(position)).prod())
        return product / math.hypot(product, MIRROR_DOUBT)

    def _predict(self, dt: float) -> None:
        distance_m, mirror, start = self._setup.road_distance_m, self._coupling(), self._position()
        speed = self.state[RATES] / self._slope(start)
        end = start + speed * dt
        slope = self._slope(end)
        ratio, (before, after) = (
            slope / self._slope(start),
            (-3 * speed * p / (1 + p * p) for p in (start, end)),
        )
        transition = np.eye(5)
        transition[DIRECTIONS, DIRECTIONS], transition[DIRECTIONS, RATES] = (
            ratio * (1 - before * dt),
            ratio * dt,
        )
        transition[RATES, DIRECTIONS] = ratio * (after * (1 - before * dt) - before)
        transition[RATES, RATES] = ratio * (1 + after * dt)
        self.state[DIRECTIONS], self.state[RATES] = self._reach * end / np.sqrt(1 + end**2), slope * speed

        boost = 1 + BOOST_PER_PUSH * np.maximum(0, self._push**2 - CHANCE_PUSH**2)
        shared = SHARED_SPEED * mirror
        density = np.outer(slope, slope) * [[1, shared], [shared, 1]]
        density *= (self._settings.speed_walk_mps / distance_m) ** 2
        density += np.diag((boost - 1) * (slope * MANOEUVRE_MPS / distance_m) ** 2)
        density += np.diag(boost * (BEND / self._width) ** 2)
        noise = np.zeros((5, 5))
        steps = np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
        noise[1:, 1:] = (density[:, None, :, None] * steps[:, None, :]).reshape(4, 4)
        turning = (math.radians(self._settings.heading_walk_deg) / self._width[1]) ** 2
        turning *= max(LEAST_TURNING, 1 - (self.state[DIRECTIONS[1]] * self._width[1]) ** 2)
        noise[DIRECTIONS, DIRECTIONS] += boost * dt * np.array([JITTER**2, JITTER**2 + turning])
        self.covariance = self._propagate(self.covariance, transition, noise)
        self._push /= 1 + dt / PUSH_FADES_S

    def _beams(self, pilot: Pilot) -> tuple[float, RealArray]:
        """The gain of both beams towards the path, and its derivative by each direction."""
        gains, slopes = [], []
        for array, beam, place in zip(self._arrays, (pilot.tx_beam, pilot.rx_beam), DIRECTIONS, strict=True):
            response, derivative = array.response(beam, float(self.state[place]) * array.beamwidth)
            gains.append(abs(response))
            slopes.append(array.beamwidth * (response.conjugate() * derivative).real / abs(response))
        return gains[0] * gains[1], np.array([slopes[0] * gains[1], slopes[1] * gains[0]])

    def _prior(self, change: int, dt: float, signal: float) -> tuple[RealArray, RealArray]:
        """The state and its covariance, if the path has changed in this way."""
        state, covariance, level = self.state.copy(), self.covariance.copy(), math.sqrt(self._mean_power)
        if change == NEW_GAIN:
            state[GAIN], covariance[GAIN], covariance[:, GAIN] = (state[GAIN] + level) / 2, 0, 0
            covariance[GAIN, GAIN] = MOST_WALK**2 * max(self._peak**2, signal)
        walk = WALK_SCALE[change] * self._settings.gain_walk * math.sqrt(dt / self._setup.block_s)
        covariance[GAIN, GAIN] += (min(MOST_WALK, walk) * max(level, self.state[GAIN])) ** 2
        if change == NEW_DIRECTION:
            covariance[DIRECTIONS, DIRECTIONS] += DIRECTION_JUMP**2
        return state, covariance

    def update(self, pilot: Pilot) -> None:
        dt, self._time_s = pilot.time_s - self._time_s, pilot.time_s
        self._predict(dt)
        (beams, slopes), signal = self._beams(pilot), max(0.0, abs(pilot.y) ** 2 - 1)
        states, covariances, log_weights = [], [], np.log(self._frequency)
        for change in range(len(WALK_SCALE)):
            state, covariance = self._prior(change, dt, signal)
            trust = covariance[GAIN, GAIN] / magnitude_moments(signal)[1]
            fitted = float((state[GAIN] + trust * beams * math.sqrt(signal)) / (1 + trust * beams**2))
            mean, variance = magnitude_moments((fitted * beams) ** 2)
            jacobian = np.array([beams, fitted * slopes[0], 0, fitted * slopes[1], 0])
            jacobian *= max(LEAST_SENSITIVITY, fitted * beams / mean)
            for place in DIRECTIONS:
                variance += 2 * (CURVATURE * fitted * beams * min(1.0, covariance[place, place])) ** 2
            error = abs(pilot.y) - mean - jacobian[GAIN] * (state[GAIN] - fitted)
            total = variance + jacobian @ covariance @ jacobian
            misfit = abs(error) / math.sqrt(total)
            capped = min(misfit, OUTLIER)
            log_weights[change] -= math.log(total) / 2 + capped * (misfit - capped / 2)
            variance += total * max(0.0, misfit / OUTLIER - 1)
            step, covariance = self._correct(covariance, error, variance, jacobian)
            step[GAIN] = max(step[GAIN], -state[GAIN])
            states.append(state + step)
            covariances.append(covariance)
        weights = np.exp(log_weights - log_weights.max())
        self._merge(weights / weights.sum(), np.array(states), np.array(covariances), dt)

    def _merge(self, weights: RealArray, states: RealArray, covariances: RealArray, dt: float) -> None:
        state = weights @ states
        covariance = np.einsum("k,kij->ij", weights, covariances) + (states - state).T * weights @ (
            states - state
        )
        before, after = self.covariance[DIRECTIONS, DIRECTIONS], covariance[DIRECTIONS, DIRECTIONS]
        push = (state - self.state)[DIRECTIONS] / np.sqrt(np.maximum(before - after, LEAST_LEARNT * before))
        self._push += push.clip(-OUTLIER, OUTLIER) * math.sqrt(2 / PUSH_UPDATES) - self._push / PUSH_UPDATES
        self._frequency += (weights - self._frequency) / FREQUENCY_UPDATES
        self._frequency = np.maximum(LEAST_FREQUENCY, self._frequency)
        share = min(MOST_LEVEL_WEIGHT, max(1.0, dt / self._setup.block_s) / LEVEL_UPDATES)
        self._mean_power += (state[GAIN] ** 2 - self._mean_power) * share
        self._peak = max(math.sqrt(self._mean_power), self._peak / (1 + dt / PEAK_FADES_S))
        self.state, self.covariance = state, covariance
