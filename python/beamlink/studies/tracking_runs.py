"""Many short tracks under the paper's motion and gain. Each starts from the true state, with no search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from beamlink.arrays import ULA, ComplexArray, RealArray
from beamlink.channels.paths import complex_normal
from beamlink.link.loop import Loop
from beamlink.link.methods import Link
from beamlink.protocol import Estimate, Pilot, Prior, Searching, Setup, Tracker
from beamlink.tracking import AngleEkf, Ekf
from beamlink.tracking.angle_ekf import AngleFilter
from beamlink.tracking.ekf import PositionFilter

# The paper's setting. It does not give the distance, and 3 m comes near to its tables.
DISTANCE_M = 3.0
SPEED_MPS, SPEED_NOISE_MPS = 60 / 3.6, 1.4  # the first speed, and its deviation from one block to the next
CORRELATION = 0.995  # ρ of the gain, from one block to the next
BLOCK_S = 1e-3
START_RAD = math.pi / 4  # the first angle of departure


@dataclass
class Track:
    """One draw of eqs. 48 to 51, and the noise of a pilot a block."""

    array: ULA
    cos: list[float]
    gain: list[complex]
    rng: np.random.Generator

    def sound(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: Sequence[float]
    ) -> list[complex]:
        measured, normal = [], self.rng.standard_normal
        for tx_beam, rx_beam, time_s in zip(tx_beams, rx_beams, times_s, strict=True):
            block = int(time_s / BLOCK_S + 1e-6)
            tx, rx = (
                self.array.response(tx_beam, self.cos[block])[0],
                self.array.response(rx_beam, -self.cos[block])[0],
            )
            measured.append(self.gain[block] * rx * tx.conjugate() + 0.5**0.5 * complex(normal(), normal()))
        return measured


def draw_tracks(rng: np.random.Generator, runs: int, array: ULA, snr_db: float, blocks: int) -> list[Track]:
    tracks = []
    for seed in rng.integers(2**63, size=runs):
        motion, fading, noise = (np.random.default_rng([seed, part]) for part in range(3))
        speed = SPEED_MPS + np.cumsum(motion.normal(0, SPEED_NOISE_MPS, blocks))
        position = DISTANCE_M / math.tan(START_RAD) + np.concatenate([[0], np.cumsum(speed) * BLOCK_S])
        steps: ComplexArray = 10 ** (snr_db / 20) * complex_normal(fading, blocks + 1)
        gain = [complex(steps[0])]
        for step in (math.sqrt(1 - CORRELATION**2) * steps[1:]).tolist():
            gain.append(CORRELATION * gain[-1] + step)
        tracks.append(Track(array, (position / np.hypot(position, DISTANCE_M)).tolist(), gain, noise))
    return tracks


def paper_tracks(
    rng: np.random.Generator,
    runs: int,
    *,
    model: str | Tracker,
    elements: int,
    snr_db: float,
    blocks: int,
    start_error_rad: float = 0.0,
    angle_walk_deg: float = 0.5,
) -> dict[str, Any]:
    """The batch's squared error of the angle of departure in each block, and each run's share on the beam."""
    array = ULA(elements)
    setup = Setup(array, array, snr_db=snr_db, block_s=BLOCK_S, road_distance_m=DISTANCE_M)
    truth, estimates = [], []
    for run, track in enumerate(draw_tracks(rng, runs, array, snr_db, blocks)):
        start_rad = START_RAD + start_error_rad * (-1) ** run
        if model in ("ekf", "angle-ekf", "no pilots"):
            beam_filter = _started(setup, model == "angle-ekf", start_rad, track.gain[0], angle_walk_deg)
            estimates.append(_filter_track(beam_filter, track, blocks, probing=model != "no pilots"))
        else:
            link = Link(setup, _HandedStart(math.cos(start_rad), track.gain[0]), model)
            estimates.append(
                [report.tx_cos for report, _ in Loop(link, track.sound, blocks=blocks + 1).blocks()]
            )
        truth.append(track.cos)
    error: RealArray = np.arccos(np.clip(estimates, -1, 1)) - np.arccos(truth)
    return {
        "squared_error": [np.sum(error**2, axis=0)],
        "runs": [runs],
        "on_beam": np.mean(np.abs(np.subtract(estimates, truth))[:, 1:] <= array.beamwidth / 2, axis=1),
        "within_broadside_angle": np.mean(np.abs(error[:, 1:]) <= array.beamwidth / 2, axis=1),
    }


def _started(
    setup: Setup, by_angle: bool, start_rad: float, gain: complex, angle_walk_deg: float
) -> AngleFilter | PositionFilter:
    """A filter that knows the speed and the gain, and the size of its angle's error but not the sign."""
    if by_angle:
        angles = AngleFilter(setup, AngleEkf(angle_walk_deg=angle_walk_deg, gain_correlation=CORRELATION))
        variance = (start_rad - START_RAD) ** 2
        angles.start([start_rad, math.pi - start_rad, gain.real, gain.imag], [variance, variance, 0, 0], 0.0)
        return angles
    position = PositionFilter(setup, Ekf(speed_noise_mps=SPEED_NOISE_MPS, gain_correlation=CORRELATION))
    start_m = DISTANCE_M / math.tan(start_rad)
    variance = (start_m - DISTANCE_M / math.tan(START_RAD)) ** 2
    position.start([start_m, SPEED_MPS, gain.real, gain.imag], [variance, 0, 0, 0], 0.0)
    return position


def _filter_track(
    beam_filter: AngleFilter | PositionFilter, track: Track, blocks: int, probing: bool
) -> list[float]:
    """As in the paper, both ends point at the prediction, with no feedback between them."""
    estimates = [beam_filter.directions(0.0)[0]]
    for block in range(1, blocks + 1):
        time_s = block * BLOCK_S
        if probing:
            tx_beam, rx_beam = map(track.array.beam_towards, beam_filter.directions(time_s))
            beam_filter.observe(
                Pilot(block, time_s, tx_beam, rx_beam, track.sound([tx_beam], [rx_beam], [time_s])[0])
            )
        estimates.append(beam_filter.directions(time_s)[0])
    return estimates


@dataclass
class _HandedStart:
    """An oracle in place of a search. Asked again, it can only repeat the start, and is not confident."""

    cos: float
    gain: complex
    found: int | None = None
    asked: int = 0

    def transmitter(self, setup: Setup) -> "_HandedStart":
        self.found = setup.tx.beam_towards(self.cos)
        return self

    def next_beam(self) -> int:
        return self.found or 0

    def hear(self, bits: str) -> None:
        pass

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        yield from ()
        self.asked += 1
        beams, first = (setup.tx.beam_towards(self.cos), setup.rx.beam_towards(-self.cos)), self.asked == 1
        return Estimate("1", *beams, self.gain, float(first), first)
