"""Many searches on a static path."""

import cmath
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from beamlink.arrays import ULA, ComplexArray, depth
from beamlink.channels.paths import complex_normal
from beamlink.kernel import simulate_stage
from beamlink.link.loop import Loop
from beamlink.link.methods import Link
from beamlink.protocol import Search, Setup

ARRAY = ULA(64)
FIRST_STAGE_DB = 10 * math.log10(32 * 32)  # aligned SNR over first-stage SNR, at N = 64 and K = 2


def staged_searches(
    rng: np.random.Generator,
    runs: int,
    *,
    policy: str,
    stage_snr_db: float,
    gain_estimate: str = "mmse",
    target_error: float = 0.01,
    stage_pilots: int = 264,
    simulate: Callable[..., Any] = simulate_stage,
) -> dict[str, Any]:
    """The paper's setting: K = 2, an on-grid path, Rayleigh gain. The kernel makes all runs at once."""
    snr = 10 ** ((stage_snr_db + FIRST_STAGE_DB) / 10)
    gain = math.sqrt(snr) * complex_normal(rng, runs)
    cells = rng.integers(ARRAY.cells, size=(2, runs))
    paths = ARRAY.manifold([ARRAY.beam_cos(cell) for cell in range(ARRAY.cells)])
    chosen, pilots, bits = np.zeros((2, runs), int), np.zeros(runs), np.zeros(runs)
    measured: dict[str, Any] = {}
    gain_power = np.full(runs, snr)
    for stage in range(depth(ARRAY.cells, 2)):
        width = ARRAY.cells >> (stage + 1)
        beams = np.array(
            [ARRAY.weights(ARRAY.span_beam(first, width)) for first in range(0, ARRAY.cells, width)]
        )
        tx, rx = np.einsum("be,ce->bc", beams.conj(), paths)[2 * chosen[..., None] + [0, 1], cells[..., None]]
        tx_child, rx_child, used, messages, _, gain_power = simulate(
            [width**-0.5] * 2,
            [width**-0.5] * 2,
            gain[:, None, None] * tx.conj()[:, :, None] * rx[:, None, :],
            policy=policy,
            gain_power=snr,
            target_error=target_error,
            max_pilots=stage_pilots,
            gain_estimate=gain_estimate,
            known_gain_power=np.abs(gain) ** 2 if gain_estimate == "true" else gain_power,
            seed=int(rng.integers(2**63)),
        )
        chosen, pilots, bits = 2 * chosen + [tx_child, rx_child], pilots + used, bits + messages + 1
        wrong = (chosen != cells // width).any(axis=0)
        prefix = "" if stage else "first_"
        measured |= {prefix + "wrong": wrong, prefix + "pilots": pilots, prefix + "bits": bits}
    return measured


def whole_searches(
    rng: np.random.Generator,
    runs: int,
    *,
    search: str | Search,
    snr_db: float,
    prior_db: float | None = None,
    rayleigh: bool = False,
    on_grid: bool = False,
    second_path_db: float | None = None,
    random_phase: bool = False,
) -> dict[str, Any]:
    """Any search, through both ends' state machines. The angles are uniform in cos θ."""
    setup = Setup(ARRAY, ARRAY, snr_db=snr_db if prior_db is None else prior_db, coherent=not random_phase)
    link, rows = Link(setup, search, "hold"), []
    for seed in rng.integers(2**63, size=runs):
        draw = np.random.default_rng(seed)
        cos = draw.uniform(-1, 1, (2, 2))
        paths = ARRAY.manifold(np.round(cos / ARRAY.beamwidth) * ARRAY.beamwidth if on_grid else cos)
        gains = complex_normal(draw, 2)
        strength = abs(gains[0]) if rayleigh else 1
        gains *= strength / np.abs(gains) * [1, 0 if second_path_db is None else 10 ** (second_path_db / 20)]
        channel = StaticChannel(10 ** (snr_db / 20) * gains, paths[0], paths[1], draw, random_phase)
        loop = Loop(link, channel.sound)
        found, cost = loop.search(), loop.vehicle.accounts.total()
        best = abs(channel.response(*ARRAY.best_beams(paths[:, 0]).tolist()))
        loss_db = 20 * math.log10(
            best / max(abs(channel.response(found.tx_beam, found.rx_beam)), 1e-3 * best)
        )
        rows.append((max(0.0, loss_db), loss_db > 3, cost.pilots, cost.feedback_bits, found.confident))
    return dict(zip(("loss_db", "wrong", "pilots", "bits", "confident"), np.array(rows).T, strict=True))


class StaticChannel:
    def __init__(
        self,
        gains: ComplexArray,
        tx: ComplexArray,
        rx: ComplexArray,
        rng: np.random.Generator,
        random_phase: bool,
    ) -> None:
        self._gains, self._tx, self._rx, self._rng, self._random_phase = gains, tx, rx, rng, random_phase
        self._responses: dict[tuple[int, int], complex] = {}

    def response(self, tx_beam: int, rx_beam: int) -> complex:
        if (tx_beam, rx_beam) not in self._responses:
            tx, rx = self._tx.conj() @ ARRAY.weights(tx_beam), self._rx @ ARRAY.weights(rx_beam).conj()
            self._responses[tx_beam, rx_beam] = complex(self._gains @ (tx * rx))
        return self._responses[tx_beam, rx_beam]

    def sound(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: Sequence[float]
    ) -> list[complex]:
        normal = self._rng.standard_normal
        y = [
            clean + 0.5**0.5 * complex(normal(), normal()) for clean in map(self.response, tx_beams, rx_beams)
        ]
        return (
            [each * cmath.exp(2j * math.pi * self._rng.random()) for each in y] if self._random_phase else y
        )
