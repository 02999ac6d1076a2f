"""RAF: one pilot called from Python, and 3,000 whole searches."""

from functools import partial
from itertools import cycle
from typing import Any

import numpy as np

from beamlink.bench.timing import Comparison, compare, require_equal, timed
from beamlink.channels.paths import complex_normal
from beamlink.kernel import Stage, reference, simulate_stage
from beamlink.studies.search_runs import staged_searches

PILOTS, GAIN_POWER = 1000, 0.01
RUNS, PEER_RUNS = 3000, 100  # the peer goes run by run, so a part of the runs gives its rate


def pilot_against_numpy() -> Comparison:
    y = complex_normal(np.random.default_rng(0), PILOTS).tolist()
    pilots = [(q % 2, q // 2 % 2, y[q]) for q in range(PILOTS)]

    def ours() -> float:
        stage = Stage([1, 1], [1, 1], policy="raf", gain_power=GAIN_POWER, target_error=0, max_pilots=10**9)
        for tx_child, rx_child, measured in pilots:
            stage.observe(tx_child, rx_child, measured)
        return stage.confidence

    def peer() -> float:
        correlation, spread = np.zeros(4, complex), np.full(4, 1 / GAIN_POWER)
        for tx_child, rx_child, measured in pilots:
            correlation[2 * tx_child + rx_child] += measured
            spread[2 * tx_child + rx_child] += 1
            log_weight = np.abs(correlation) ** 2 / spread - np.log(spread)
            confidence = 1 / np.exp(log_weight - log_weight[log_weight.argmax()]).sum()
        return float(confidence)

    require_equal("a stage's confidence", ours(), peer(), 1e-9)
    return compare(timed(ours, PILOTS), timed(peer, PILOTS))


def _run_by_run(
    noise: Any, tx: Any, rx: Any, responses: Any, *, known_gain_power: Any, seed: int, **more: Any
) -> Any:
    outcomes = [
        reference.run_stage(
            tx, rx, response, noise(seed, run), known_gain_power=known_gain_power[run], **more
        )
        for run, response in enumerate(responses)
    ]
    return map(np.array, zip(*outcomes, strict=True))


def study_against_python() -> Comparison:
    def searches(runs: int, simulate: Any = simulate_stage) -> Any:
        measured = staged_searches(
            np.random.default_rng(0), runs, policy="raf", stage_snr_db=-5, simulate=simulate
        )
        return np.array(list(measured.values()))

    require_equal(
        "RAF's searches", searches(20), searches(20, partial(_run_by_run, reference.stage_noise)), 0
    )
    # The peer's noise is drawn beforehand, and so is not timed.
    drawn = cycle(complex_normal(np.random.default_rng(1), 100_000).tolist())
    peer = partial(_run_by_run, lambda seed, run: drawn)
    ours_s, peer_s = compare(
        timed(lambda: searches(RUNS)), timed(lambda: searches(PEER_RUNS, peer)), rounds=3
    )
    return Comparison(ours_s, peer_s * RUNS / PEER_RUNS)
