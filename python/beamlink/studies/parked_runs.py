"""A parked car on the edge between two beams."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from beamlink.channels.paths import complex_normal
from beamlink.link.loop import Loop
from beamlink.link.methods import Link
from beamlink.protocol import Setup, TrackerReceiver
from beamlink.scoring import WORST_DB
from beamlink.studies.link_runs import Methods
from beamlink.studies.search_runs import ARRAY, StaticChannel
from beamlink.tracking import EkfPlus

STRETCHES = 50  # a run is cut into this many parts, to show any drift
SETTLING_BLOCKS = 500  # blocks at the start that are not scored


@dataclass(frozen=True, kw_only=True)
class _WatchedEkfPlus(EkfPlus):
    receivers: list[Any] = field(default_factory=list)

    def receiver(self, setup: Setup) -> TrackerReceiver:
        self.receivers.append(super().receiver(setup))
        return self.receivers[-1]  # type: ignore[no-any-return]


def parked_car(rng: np.random.Generator, runs: int, *, methods: Methods, blocks: int) -> dict[str, Any]:
    """For each stretch: the mean loss, the changes of beam, the searches, and the least eigenvalue."""
    cos, watched = (int(rng.integers(-20, 20)) + 0.5) * ARRAY.beamwidth, _WatchedEkfPlus()
    gain = complex_normal(rng, 1)
    gain *= 10 ** (25 / 20) / abs(gain)
    channel = StaticChannel(gain, ARRAY.manifold([cos]), ARRAY.manifold([-cos]), rng, random_phase=False)
    link = Link(
        Setup(ARRAY, ARRAY, frame_blocks=4), methods[0], watched if methods[1] == "ekf-plus" else methods[1]
    )
    length = max(1, blocks // STRETCHES)
    measured = {name: np.zeros(STRETCHES) for name in ("loss_db", "changes", "searches", "eigenvalue")}
    held = None
    for report, tx_beam in Loop(link, channel.sound, blocks=SETTLING_BLOCKS + length * STRETCHES).blocks():
        before, held = held, (tx_beam, report.rx_beam)
        stretch, place = divmod(report.block - SETTLING_BLOCKS, length)
        if stretch >= 0:
            loss_db = 20 * np.log10(abs(gain[0]) / abs(channel.response(*held)))
            measured["loss_db"][stretch] += np.clip(loss_db, 0, WORST_DB) / length
            measured["changes"][stretch] += held != before
            measured["searches"][stretch] += report.searches
            if place == length - 1:
                measured["eigenvalue"][stretch] = _least_eigenvalue(watched)
    return measured


def _least_eigenvalue(watched: _WatchedEkfPlus) -> float:
    """The least eigenvalue of the filter's correlation matrix. The covariance's scales differ too widely."""
    if not watched.receivers:
        return np.nan
    covariance = watched.receivers[-1].kernel.serving_filter().covariance
    scale = np.sqrt(covariance.diagonal())
    return float(np.linalg.eigvalsh(covariance / np.outer(scale, scale))[0])
