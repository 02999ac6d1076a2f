"""Timing two ways of doing one job, in turns, so that changes in the machine's load affect both."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from beamlink.errors import RunFailed

Timed = Callable[[], float]
"""Does the job, and returns the seconds that one unit of it took."""


class Comparison(NamedTuple):
    ours_s: float
    peer_s: float

    @property
    def ratio(self) -> float:
        return self.peer_s / self.ours_s


def timed(work: Callable[[], object], units: int = 1) -> Timed:
    def run() -> float:
        started = time.perf_counter()
        work()
        return (time.perf_counter() - started) / units

    return run


def median_s(job: Timed, rounds: int = 5) -> float:
    return statistics.median(job() for _ in range(rounds))


def compare(ours: Timed, peer: Timed, rounds: int = 15) -> Comparison:
    """The medians. Both sides must be warm already."""
    times = [(ours(), peer()) for _ in range(rounds)]
    return Comparison(*map(statistics.median, zip(*times, strict=True)))


def require_equal(what: str, ours: ArrayLike, peer: ArrayLike, tolerance: float) -> None:
    """Within `tolerance` of the largest value."""
    error = np.abs(np.subtract(ours, peer)).max() / np.abs(peer).max()
    if not error <= tolerance:
        raise RunFailed(
            f"{what}: ours and the peer's results differ by {error:.2g}, so their times do not compare"
        )
