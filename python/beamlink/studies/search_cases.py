"""Further cases for `raf-plus`: on panels, and with phase against published searches."""

import math
import time
from typing import Any

import numpy as np

from beamlink.arrays import ULA, UPA, Array
from beamlink.channels.paths import complex_normal
from beamlink.link.api import align
from beamlink.rivals import HiePm
from beamlink.search import RafPlus
from beamlink.studies.findings import Claim, Findings, Panel
from beamlink.studies.intervals import mean, rate
from beamlink.studies.runner import Point, Runner

# The case of Sohrabi, Chen and Yu, "Deep Active Learning Approach to Adaptive Beamforming for mmWave Initial
# Alignment", with their trained network's errors by the SNR an element.
RECEIVER, ANGLES_DEG, PILOTS = ULA(64, sector_deg=(30, 150)), np.linspace(30, 150, 128), 14
PUBLISHED = {0: "24.3 %", 10: "2.8 %"}
KNOWN_GAIN = "hiepm, told the gain"
FIELD = 0.7  # the largest cosine of a path to a panel, on each axis
ARRAYS: dict[str, tuple[Array, float]] = {
    "64 in a line": (ULA(64), 25.0),
    "8 by 8": (UPA(8, 8), 25.0),
    "32 by 32": (UPA(32, 32), 49.0),
}


def angle_errors(
    rng: np.random.Generator, runs: int, *, method: str, element_snr_db: float
) -> dict[str, Any]:
    """Searches with a Rayleigh gain. Only the method `KNOWN_GAIN` is told that gain."""
    snr_db, wrong = element_snr_db + 10 * math.log10(RECEIVER.elements), []
    for _ in range(runs):
        truth, gain = rng.integers(len(ANGLES_DEG)), 10 ** (snr_db / 20) * complex(complex_normal(rng, 1)[0])
        arriving = gain * RECEIVER.manifold(math.cos(math.radians(ANGLES_DEG[truth])))

        def measure(f: Any, w: Any, time_s: float, arriving: Any = arriving) -> complex:
            return complex(np.vdot(w, arriving) + complex(*rng.normal(0, 0.5**0.5, 2)))

        named: dict[str, Any] = {"raf-plus with phase": RafPlus(use_phase=True), KNOWN_GAIN: HiePm(gain=gain)}
        found = align(
            measure, ULA(1), RECEIVER, method=named.get(method, method), snr_db=snr_db, max_pilots=PILOTS
        )
        wrong.append(np.abs(ANGLES_DEG - found.rx_angle_deg).argmin() != truth)
    return {"wrong": wrong}


def phase(runner: Runner) -> Findings:
    """The right one of 128 angles from 14 pilots, with and without phase."""
    points = {
        (method, snr_db): Point(angle_errors, {"method": method, "element_snr_db": snr_db}, least=2)
        for method in ("raf-plus with phase", "raf-plus", "hiepm", KNOWN_GAIN)
        for snr_db in PUBLISHED
    }
    panel, claims = Panel("", "SNR an element (dB)", "Share of runs with the wrong angle"), []
    for (method, snr_db), each in runner.measure(points).items():
        panel.add(method, snr_db, wrong := rate(each["wrong"]))
        claims.append(Claim(f"{snr_db} dB, {method}", wrong.format(".1%"), PUBLISHED[snr_db]))
    return Findings("64 receive elements, 14 pilots, a Rayleigh gain", [panel], claims, "Trained network")


def array_searches(rng: np.random.Generator, runs: int, *, name: str) -> dict[str, Any]:
    """The same array at both ends, and a random phase on each pilot. The time leaves out `measure`'s."""
    (array, snr_db), rows = ARRAYS[name], []
    for _ in range(runs):
        departure, arrival = array.manifold(*rng.uniform(-FIELD, FIELD, (2, 2)))
        measuring_s = [0.0]

        def measure(f: Any, w: Any, time_s: float, path: Any = (departure, arrival, measuring_s)) -> complex:
            start_s, gain = time.thread_time(), 10 ** (snr_db / 20) * np.exp(2j * np.pi * rng.random())
            y = gain * np.vdot(w, path[1]) * np.vdot(path[0], f) + complex(*rng.normal(0, 0.5**0.5, 2))
            path[2][0] += time.thread_time() - start_s
            return complex(y)

        start_s = time.thread_time()
        found = align(measure, array, array, snr_db=snr_db, coherent=False)
        spent_ms = 1e3 * (time.thread_time() - start_s - measuring_s[0])
        power = abs(np.vdot(found.rx_weights, arrival) * np.vdot(departure, found.tx_weights)) ** 2
        rows.append((power < 0.5, found.pilots + found.feedback_bits, spent_ms))
    return dict(zip(("wrong", "slots", "cpu_ms"), np.array(rows).T, strict=True))


def panels(runner: Runner) -> Findings:
    """Errors, slots and processor time on panels, at one SNR an element."""
    points = {name: Point(array_searches, {"name": name}, 1 / 6, least=2) for name in ARRAYS}
    panel, claims = Panel("", "At each end", "Slots"), []
    for name, each in runner.measure(points).items():
        panel.add("raf-plus", name, slots := mean(each["slots"]))
        cost = f"{slots.format('.0f')} slots, {each['cpu_ms'].mean():.1f} ms of processor time"
        claims.append(Claim(name, f"{rate(each['wrong']).format('.1%')} over 3 dB off, {cost}"))
    return Findings("Searches on panels", [panel], claims, "")
