"""How cost grows with elements, hypotheses, pilots and tracks."""

import cmath
import time
from functools import partial

import numpy as np

from beamlink.arrays import ULA, ComplexArray
from beamlink.bench import grids
from beamlink.bench.decisions import fruitless_pilot_s
from beamlink.bench.timing import median_s, timed
from beamlink.kernel import GridPosterior
from beamlink.link.api import align


def search_s(elements: int) -> float:
    """One `raf-plus` search, at the SNR that gives each element pair what it has at 64 elements and 30 dB."""
    array, rng, amplitude = ULA(elements), np.random.default_rng(0), 10**1.5 * elements / 64
    departure, arrival = array.manifold([0.3137, -0.5521])

    def measure(f: ComplexArray, w: ComplexArray, t: float) -> complex:
        clean = amplitude * np.vdot(w, arrival) * np.vdot(departure, f)
        return complex(clean + cmath.rect(rng.rayleigh(0.5**0.5), rng.uniform(0, 2 * np.pi)))

    return median_s(timed(lambda: align(measure, array, array, snr_db=20 * np.log10(amplitude))), rounds=3)


def update_s(side: int) -> float:
    return median_s(timed(partial(grids.ours, grids.draw_pilots(side, 20)), 20), rounds=3)


def update_after_s(counts: list[int]) -> dict[int, float]:
    """A 32 × 32 update, when so many pilots have gone before."""
    grid, pilots, times = GridPosterior(32, 32, 3), grids.draw_pilots(32, 100), []
    for _ in range(max(counts) // len(pilots) + 5):
        started = time.perf_counter()
        for pilot in pilots:
            grid.update(*pilot)
        times.append((time.perf_counter() - started) / len(pilots))
    return {count: float(np.median(times[count // len(pilots) :][:5])) for count in counts}


def measure_growth(tracking_gaps_s: dict[int, list[float]]) -> dict[str, dict[int, float]]:
    return {
        "search_s_by_elements": {elements: search_s(elements) for elements in (16, 64, 256, 1024)},
        "pilot_s_by_search_pilots": {pilots: fruitless_pilot_s(pilots) for pilots in (1000, 10_000, 50_000)},
        "block_s_by_tracks": {tracks: float(np.median(gaps_s)) for tracks, gaps_s in tracking_gaps_s.items()},
        "update_s_by_hypotheses": {side**2: update_s(side) for side in (32, 128, 256, 1024)},
        "update_s_by_earlier_pilots": update_after_s([0, 1000, 100_000]),
    }
