"""`ekf-plus` on mean powers, whose blocks are so far apart that the gain is new in each.

So a block takes three probes across the beam, which give the direction whatever the gain. Every third block
one more goes far away: it finds the floor under the powers, and a path that is stronger than this one.
"""

import math
from collections import deque
from collections.abc import Sequence
from itertools import count, cycle

import numpy as np

from beamlink.arrays import RealArray
from beamlink.kernel import Kalman
from beamlink.protocol import Estimate, Plan, Pointing, Probe, Setup, Tracking
from beamlink.tracking.plus.filter import Motion

FLANK = 0.4  # beamwidths from the middle probe to the outer two
SCOUT_EVERY, SCOUTS = 3, 16  # blocks between far probes, and how many are remembered for the floor
FLOOR_ERROR, PATTERN_ERROR = 0.03, 0.12  # shares of the floor, and of the path's power
JITTER, FIRST_SPEED = 0.06, 0.4  # beamwidths a block
ON_MAIN_LOBE = 0.5  # the least share of the peak that the best of the three probes is taken to see
FADED = 0.1  # the path's power over the floor, below which it is gone
PATIENCE, SLOWEST = 3, 24  # blocks without a path before a search; doubled after each that does not help


class AveragedReceiver:
    def __init__(self, setup: Setup, motion: Motion) -> None:
        self._setup, rx = setup, setup.rx
        low, high = rx.cos_range
        self._cos = np.arange(low, high, rx.beamwidth / 24)
        power = (
            np.abs(rx.manifold(self._cos) @ np.array([rx.weights(beam) for beam in rx.narrow_beams]).conj().T)
            ** 2
        )
        self._shapes = dict(zip(rx.narrow_beams, (power - power.min(axis=0)).T, strict=True))
        self._far = cycle(np.random.default_rng(setup.seed).permutation(rx.grid[2::4]).tolist())
        self._scouted: deque[float] = deque(maxlen=SCOUTS)
        self._speed_noise = (motion.speed_walk_mps / setup.road_distance_m) ** 2 * setup.block_s**3
        self._patience = PATIENCE

    def track(self, found: Estimate, block: int) -> Tracking:
        rx = self._setup.rx
        deviations = np.array([0.2, FIRST_SPEED]) * rx.beamwidth
        kalman, gone = Kalman([rx.beam_cos(found.rx_beam), 0], np.diag(deviations**2)), 0
        noise = (
            self._speed_noise * np.array([[1 / 3, 1 / 2], [1 / 2, 1]])
            + np.diag([JITTER * rx.beamwidth, 0]) ** 2
        )
        pointings: list[Pointing] = []
        for now in count(block):
            kalman.predict([[1.0, 1], [0, 1.0]], noise)
            aim = float(np.clip(kalman.state[0], *rx.cos_range))
            near = list(
                dict.fromkeys(rx.beam_towards(aim + side * rx.beamwidth) for side in (0, -FLANK, FLANK))
            )
            near += self._neighbours(aim, near) if len(near) == 1 else []
            far = self._scouts(aim, now % SCOUT_EVERY == 0 if self._scouted else 3)
            pilots = yield Plan("", [Probe(now, beam) for beam in near + far], pointings)
            powers = {pilot.rx_beam: abs(pilot.y) ** 2 for pilot in pilots}
            self._scouted += [powers[beam] for beam in far if beam in powers]
            seen = {beam: powers[beam] for beam in near if beam in powers}
            floor = min([float(np.percentile(list(self._scouted) or [0.0], 30)), *seen.values()])
            strongest = max(seen.values(), default=0.0)
            gone = 0 if strongest > (1 + FADED) * floor else gone + 1
            if not gone:
                self._patience = PATIENCE
            beam = rx.beam_towards(aim) if gone else self._correct(kalman, seen, floor)
            outshone = max(powers.values(), default=0.0) > (1 + FADED) * strongest
            if outshone:
                beam = max(powers, key=powers.__getitem__)
            pointings = [Pointing("coast" if gone else "track", beam, math.nan, kalman.state[0])]
            if outshone or gone >= self._patience:
                self._patience = min(SLOWEST, 2 * self._patience)
                yield Plan("", [], pointings)
                break
        return None

    def _neighbours(self, aim: float, near: Sequence[int]) -> list[int]:
        """For a table so coarse that both flanks fall on the middle beam."""
        rx = self._setup.rx
        others = (beam for beam in rx.narrow_beams if beam not in near)
        return sorted(others, key=lambda beam: abs(rx.beam_cos(beam) - aim))[:2]

    def _scouts(self, aim: float, wanted: int) -> list[int]:
        rx, beams = self._setup.rx, list[int]()
        for _ in range(rx.cells):
            if len(beams) < wanted and abs((cos := next(self._far)) - aim) > rx.beamwidth:
                beams.append(rx.beam_towards(cos))
        return beams

    def _correct(self, kalman: Kalman, seen: dict[int, float], floor: float) -> int:
        """Fit the patterns to the powers at every direction, update the filter, and choose the data beam."""
        excess = np.array(list(seen.values())) - floor
        shapes = np.array([self._shapes[beam] for beam in seen])
        # A sidelobe can mimic the main lobe, but only with a path far stronger than any probe shows.
        strongest = excess.max() / (ON_MAIN_LOBE * shapes.max())
        gain = np.clip(excess @ shapes / (np.sum(shapes**2, axis=0) + 1e-12), 0, strongest)
        variance = (FLOOR_ERROR * floor) ** 2 + (PATTERN_ERROR * excess.max()) ** 2
        misfit = np.sum((excess[:, None] - gain * shapes) ** 2, axis=0) / variance
        (cos, speed), covariance = kalman.state, kalman.covariance
        posterior = _heavy_tailed((self._cos - cos) ** 2 / covariance[0, 0]) * _heavy_tailed(misfit)
        posterior /= posterior.sum()
        mean = float(posterior @ self._cos)
        # Moment matching: the EKF's update, with the fit's mean and variance in place of a linearisation.
        pull = covariance[0] / covariance[0, 0]
        kalman.state = [mean, speed + pull[1] * (mean - cos)]
        spread = max(float(posterior @ (self._cos - mean) ** 2), (self._cos[1] - self._cos[0]) ** 2)
        kalman.covariance = covariance + np.outer(pull, pull) * (spread - covariance[0, 0])
        expected = {beam: float(shape @ (posterior * gain)) for beam, shape in self._shapes.items()}
        return max(expected, key=expected.__getitem__)


def _heavy_tailed(squared: RealArray) -> RealArray:
    """Student's density, with five degrees of freedom."""
    return np.asarray((1 + squared / 5) ** -3)
