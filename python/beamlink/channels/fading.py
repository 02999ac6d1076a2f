"""The paper's first-order Gauss-Markov gain (eqs. 48, 49)."""

import math
import threading
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from beamlink.arrays import ComplexArray
from beamlink.channels.paths import complex_normal, stream

CHUNK = 1024  # blocks whose gains are drawn at once
KEPT_CHUNKS = 4  # older chunks are drawn again from their seeds when they are asked for

_lock = threading.Lock()  # the channel block and the scorer ask from different threads


class GaussMarkov:
    """A unit-power gain for each block. It is made a chunk at a time, so that memory does not grow."""

    def __init__(self, correlation: float, seed: int) -> None:
        self._correlation, self._seed = correlation, seed
        self._starts = [complex(complex_normal(stream(seed, "first gain"), 1)[0])]
        self._recent: dict[int, ComplexArray] = {}

    def at(self, blocks: NDArray[np.int64]) -> ComplexArray:
        chunks, places = np.divmod(blocks, CHUNK)
        gains = np.empty(len(blocks), complex)
        with _lock:
            for chunk in set(chunks.tolist()):
                while len(self._starts) <= chunk:
                    self._starts.append(complex(self._chunk(len(self._starts) - 1)[-1]))
                gains[chunks == chunk] = self._chunk(chunk)[places[chunks == chunk]]
        return gains

    def _chunk(self, index: int) -> ComplexArray:
        if index not in self._recent:
            rho = self._correlation
            steps = math.sqrt(1 - rho * rho) * complex_normal(stream(self._seed, "gain", index), CHUNK)
            gains = accumulate(
                steps.tolist(), lambda gain, step: rho * gain + step, initial=self._starts[index]
            )
            if len(self._recent) >= KEPT_CHUNKS:
                self._recent.clear()
            self._recent[index] = np.array(list(gains))
        return self._recent[index]
