"""How long the default methods take to decide, in a plain loop as `follow` runs it."""

import time
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from beamlink.arrays import ULA
from beamlink.channels.paths import complex_normal
from beamlink.link.loop import Loop
from beamlink.link.methods import Link
from beamlink.protocol import Setup
from beamlink.protocol.tracks import parse_tracks

ARRAY = ULA(64)
# Each path's cosines at the two ends, and its gain in dB. They are far enough apart to get a track each.
PATHS = (0.31, -0.55, 0), (-0.42, 0.12, -3), (0.73, 0.64, -5), (-0.08, -0.21, -7)
SNR_DB, BLOCKS, SEARCHES = 30, 3000, 20


class TimedChannel:
    """Paths that stand still. `gaps_s` are the times from each turn's last pilot until the next is wanted."""

    def __init__(self, paths: int, seed: int = 0) -> None:
        tx_cos, rx_cos, gains_db = np.reshape(PATHS[:paths], (-1, 3)).T
        weighted = ARRAY.manifold(rx_cos).T * 10 ** ((SNR_DB + gains_db) / 20)
        self._matrix, self._rng = weighted @ ARRAY.manifold(tx_cos).conj(), np.random.default_rng(seed)
        self._answered_s: float | None = None
        self.gaps_s: list[float] = []

    def sound(self, tx_beams: Sequence[int], rx_beams: Sequence[int], _: Sequence[float]) -> list[complex]:
        if self._answered_s is not None:
            self.gaps_s.append(time.perf_counter() - self._answered_s)
        noises = complex_normal(self._rng, len(tx_beams))
        measured = [
            complex(np.einsum("r,rt,t", ARRAY.weights(rx).conj(), self._matrix, ARRAY.weights(tx)) + noise)
            for tx, rx, noise in zip(tx_beams, rx_beams, noises, strict=True)
        ]
        self._answered_s = time.perf_counter()
        return measured


def search_gaps_s() -> list[float]:
    channels = [TimedChannel(1, seed) for seed in range(SEARCHES)]
    for channel in channels:
        Loop(Link(Setup(ARRAY, ARRAY, snr_db=SNR_DB)), channel.sound).search()
    return [gap_s for channel in channels for gap_s in channel.gaps_s]


def tracking_gaps_s() -> dict[int, list[float]]:
    """By the number of tracks that the tracker had. It decides once a block."""
    gaps_s: dict[int, list[float]] = defaultdict(list)
    for paths in range(1, len(PATHS) + 1):
        channel = TimedChannel(paths)
        for report, _ in Loop(
            Link(Setup(ARRAY, ARRAY, snr_db=SNR_DB)), channel.sound, blocks=BLOCKS
        ).blocks():
            if report.state == "track":
                gaps_s[len(parse_tracks(report.tracks))] += channel.gaps_s
            channel.gaps_s = []
    return dict(sorted(gaps_s.items()))


def fruitless_pilot_s(pilots: int) -> float:
    """The cost of each pilot in a search that hears only noise, and so uses all of its `pilots`."""
    channel = TimedChannel(0)
    loop = Loop(Link(Setup(ARRAY, ARRAY, snr_db=10, max_pilots=pilots)), channel.sound)
    loop.search()
    return sum(channel.gaps_s) / loop.vehicle.accounts.total().pilots
