"""Hierarchical posterior matching (Chiu, Ronquillo and Javidi, "Active Learning and CSI Acquisition for
mmWave Initial Alignment")."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from beamlink.arrays import Array, ComplexArray, RealArray
from beamlink.errors import BadInput, BadMessage, check_number
from beamlink.kernel import GridPosterior, PowerPosterior
from beamlink.protocol import Estimate, Pilot, Prior, Searching, Setup, Step
from beamlink.protocol.bits import decode, encode

POINTS = 4  # grid points in one cell of an array
BUDGET = 1500  # the most pilots, if the set-up gives no cap
MOST_PAIRS = 2**22  # the limit on pairs of grid points, since each pilot updates them all
# Without phase, the gain is taken to be one of these, relative to the expected SNR. They span most of
# Rayleigh fading.
LEVELS_DB = np.arange(-12.0, 10, 3)
# This share of a pilot's expected power is added to the noise, since a path between grid points fits none
# exactly.
MODEL_ERROR = 0.02
CONTINUE, STOP = "0", "1"


@dataclass(frozen=True, kw_only=True)
class HiePm:
    """Each pilot uses the beam of a binary tree whose probability is nearest to one half, at each end.

    `gain` is the path's complex gain over the noise amplitude, which the method as published is told.
    Without it the gain is learnt too. With `max_pilots` it uses them all; otherwise it stops when confident.
    """

    gain: complex | None = None

    def __post_init__(self) -> None:
        if self.gain is not None:
            check_number("gain", abs(self.gain) if isinstance(self.gain, complex) else self.gain, -1e9, 1e9)

    def transmitter(self, setup: Setup) -> "TreeTransmitter":
        for array in (setup.tx, setup.rx):
            if len(array.axes) > 1 or array.widest < array.cells:
                raise BadInput("hiepm needs the wide beams of a ULA; use raf-plus for a panel or a table")
        if len(setup.tx.grid) * len(setup.rx.grid) > MOST_PAIRS:
            raise BadInput(
                "hiepm keeps every pair of directions, and these arrays have too many; use raf-plus"
            )
        return TreeTransmitter(setup.tx)

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        transmitter, posterior = self.transmitter(setup), _Posterior(setup, self.gain)
        tx, rx, rng = setup.tx, setup.rx, np.random.default_rng(setup.seed)
        tried: set[tuple[int, int]] = set()
        for _ in range(setup.max_pilots or BUDGET):
            tx_node, rx_node = (_nearest_half(posterior.joint.sum(axis=other)) for other in (1, 0))
            # With the gain unknown, a pair that is tried again says little of the direction.
            if self.gain is None and (_beam(tx, tx_node), _beam(rx, rx_node)) in tried:
                tx_node, rx_node = _nearby(tx_node, len(tx.grid), rng), _nearby(rx_node, len(rx.grid), rng)
            tried.add((_beam(tx, tx_node), _beam(rx, rx_node)))
            bits = transmitter.say(CONTINUE, tx_node) if _beam(tx, tx_node) != transmitter.next_beam() else ""
            for pilot in (yield Step(bits, [_beam(rx, rx_node)])):
                posterior.observe(pilot)
            if not setup.max_pilots and posterior.best()[2] >= 1 - setup.target_error:
                break
        row, column, confidence = posterior.best()
        bits = transmitter.say(STOP, (row, row + 1))
        beams = _beam(tx, (row, row + 1)), _beam(rx, (column, column + 1))
        return Estimate(
            bits, *beams, posterior.gain(row, column), confidence, confidence >= 1 - setup.target_error
        )


Node = tuple[int, int]
"""A node of the tree, as the range of grid points that it covers. The second is not included."""


class TreeTransmitter:
    """Repeats one beam of the tree until a message names another."""

    def __init__(self, array: Array) -> None:
        self._array, self._nodes = array, _tree(len(array.grid))
        self._beam = _beam(array, self._nodes[0])
        self.found: int | None = None

    def next_beam(self) -> int:
        return self._beam

    def say(self, ending: str, node: Node) -> str:
        self.hear(bits := encode(self._nodes.index(node), len(self._nodes)) + ending)
        return bits

    def hear(self, bits: str) -> None:
        place, ending = decode(bits, len(self._nodes))
        if ending not in (CONTINUE, STOP):
            raise BadMessage(f"feedback {bits!r} does not name one beam")
        self._beam = _beam(self._array, self._nodes[place])
        self.found = self._beam if ending == STOP else None


class _Posterior:
    """The posterior over both ends' grids: for a known gain, a Rayleigh gain, or magnitudes alone."""

    def __init__(self, setup: Setup, gain: complex | None) -> None:
        self._setup, self._gain = setup, gain
        shape = len(setup.tx.grid), len(setup.rx.grid)
        self.joint: RealArray = np.full(shape, 1 / math.prod(shape))
        self._cost = np.zeros(shape)
        self._amplitudes = 10 ** ((setup.snr_db + LEVELS_DB) / 20) if gain is None else np.array([abs(gain)])
        self._grid: GridPosterior | PowerPosterior | None = None
        if not setup.measurement.has_phase:
            self._grid = PowerPosterior(*shape, self._amplitudes)
        elif gain is None:
            self._grid = GridPosterior(*shape, setup.snr)

    def observe(self, pilot: Pilot) -> None:
        row, column = (
            _response(self._setup.tx, pilot.tx_beam).conj(),
            _response(self._setup.rx, pilot.rx_beam),
        )
        scale = (1 + MODEL_ERROR * self._setup.snr * (np.abs(row).max() * np.abs(column).max()) ** 2) ** -0.5
        row, y = scale * row, scale * pilot.y
        if self._grid is None:
            self._cost += np.abs(y - (self._gain or 0) * np.outer(row, column)) ** 2
            weight = np.exp(self._cost.min() - self._cost)
            self.joint = weight / weight.sum()
            return
        if isinstance(self._grid, GridPosterior):
            self._grid.update(row, column, y)
        else:
            self._grid.update(np.abs(row), np.abs(column), abs(y))
        self.joint = self._grid.probabilities()  # type: ignore[assignment]

    def best(self) -> tuple[int, int, float]:
        """The likeliest pair of grid points, and the probability that their beams are within 3 dB."""
        row, column = divmod(int(self.joint.argmax()), self.joint.shape[1])
        tx, rx = self._setup.tx, self._setup.rx
        tx_near = np.abs(_response(tx, _beam(tx, (row, row + 1)))) ** 4 >= 0.5
        rx_near = np.abs(_response(rx, _beam(rx, (column, column + 1)))) ** 4 >= 0.5
        return row, column, min(1.0, float(self.joint[tx_near][:, rx_near].sum()))

    def gain(self, row: int, column: int) -> complex:
        if isinstance(self._grid, PowerPosterior):
            levels = self._grid.joint()[:, row, column]
            return complex(levels @ self._amplitudes / levels.sum())
        return self._grid.gain(row, column) if self._grid else complex(self._gain or 0)


def _nearest_half(marginal: RealArray) -> Node:
    """Descend to the deepest node with over half of the probability. Take it or its likelier child."""
    running = np.concatenate([[0], np.cumsum(marginal)])
    node, mass = (0, len(marginal)), 1.0
    while node[1] - node[0] > 1:
        child_mass, child = max((running[to] - running[start], (start, to)) for start, to in _halves(node))
        if child_mass <= 0.5:
            return child if 0.5 - child_mass <= mass - 0.5 else node
        node, mass = child, child_mass
    return node


def _nearby(node: Node, points: int, rng: np.random.Generator) -> Node:
    """A random choice of the node or one of its halves; for a narrow beam, of it or one on its flank."""
    if node[1] - node[0] > POINTS:
        return (node, *_halves(node))[rng.integers(3)]
    point = (sum(node) // 2 + int(rng.integers(-POINTS // 2, POINTS // 2 + 1))) % points
    return point, point + 1


def _halves(node: Node) -> tuple[Node, Node]:
    middle = sum(node) // 2
    return (node[0], middle), (middle, node[1])


@lru_cache(maxsize=8)
def _tree(points: int) -> list[Node]:
    nodes = [(0, points)]
    for node in nodes:
        nodes += _halves(node) if node[1] - node[0] > 1 else ()
    return nodes


def _beam(array: Array, node: Node) -> int:
    cos = float(array.grid[node[0]] + array.grid[node[1] - 1]) / 2
    return array.beam_towards(cos, max(1, round((node[1] - node[0]) / POINTS)))


@lru_cache(maxsize=2048)
def _response(array: Array, beam: int) -> ComplexArray:
    """wᴴ a on the grid."""
    return np.asarray(_steering(array) @ array.weights(beam).conj())


@lru_cache(maxsize=4)
def _steering(array: Array) -> ComplexArray:
    return array.manifold(array.grid)
