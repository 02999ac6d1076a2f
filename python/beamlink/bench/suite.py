"""Every benchmark, run in turn."""

import importlib.util
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from beamlink import kernel
from beamlink.bench import decisions, grids, paper_filter, power_filter, power_grids, stages
from beamlink.bench.growth import measure_growth
from beamlink.bench.limits import shares_of_limits
from beamlink.bench.timing import Comparison, compare, require_equal
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.scenario import Scenario

# Each with the package that its peer needs.
PEERS: dict[str, tuple[Callable[[], Comparison], str]] = {
    "grid_vs_numpy": (grids.against_numpy, "numpy"),
    "grid_vs_numba": (grids.against_numba, "numba"),
    "power_grid_vs_numpy": (power_grids.against_numpy, "numpy"),
    "power_grid_vs_numba": (power_grids.against_numba, "numba"),
    "stage_vs_numpy": (stages.pilot_against_numpy, "numpy"),
    "ekf_vs_filterpy": (power_filter.against_filterpy, "filterpy"),
    "paper_ekf_vs_filterpy": (paper_filter.against_filterpy, "filterpy"),
    "study_vs_python": (stages.study_against_python, "numpy"),
}
FLOWGRAPH, PAYLOAD = "flowgraph_vs_empty", "payload_vs_stock"
PAYLOAD_RATES_HZ = 100_000, 1_000_000, 10_000_000


def run_benchmarks(announce: Callable[[str], None], *, with_gnuradio: bool) -> dict[str, Any]:
    """A benchmark whose peer is not installed has the ratio None, and is named in `skipped`."""
    compared, skipped, figures = {}, {}, dict[str, Any](instruction_set=kernel.instruction_set())
    for name, (benchmark, package) in PEERS.items():
        announce(name)
        if importlib.util.find_spec(package):
            compared[name] = benchmark()
        else:
            skipped[name] = f"needs {package}: install gr-beamlink with its 'bench' extra"
    figures["share_of_limit"] = shares_of_limits(compared)
    figures["grid_share_of_copy_rate"] = figures["share_of_limit"]["grid"]
    announce("decisions")
    tracking_s = decisions.tracking_gaps_s()
    figures["loop_latency_s"] = {
        "tracking": _spread(tracking_s[1]),
        "search": _spread(decisions.search_gaps_s()),
    }
    announce("growth")
    figures["growth"] = measure_growth(tracking_s)
    if with_gnuradio:
        announce(FLOWGRAPH)
        compared[FLOWGRAPH] = _flowgraph(figures)
        announce(PAYLOAD)
        payload = importlib.import_module("beamlink.bench.payload")
        compared[PAYLOAD] = payload.against_stock()
        figures["growth"]["block_s_by_payload_rate"] = {
            rate: payload.block_s(rate) for rate in PAYLOAD_RATES_HZ
        }
        announce("streams")
        figures["samples_per_s"] = _streams()
    else:
        skipped[FLOWGRAPH] = skipped[PAYLOAD] = "needs GNU Radio"
    ratios = {name: each.ratio for name, each in compared.items()} | dict.fromkeys(skipped)
    seconds = {name: {"ours": each.ours_s, "peer": each.peer_s} for name, each in compared.items()}
    return {"ratios": ratios, "seconds": seconds, "skipped": skipped, **figures}


def _flowgraph(figures: dict[str, Any]) -> Comparison:
    from beamlink.bench.loops import link_latencies_s, time_empty_loop, time_link

    scenario = Scenario()
    figures["latency_s"] = {state: _spread(each) for state, each in link_latencies_s(scenario).items()}
    comparison = compare(partial(time_link, scenario), partial(time_empty_loop, scenario, 0.5), rounds=5)
    figures["realtime_factor"] = scenario.block_s / comparison.ours_s
    every_block = load_scenario(None, ["tracker.frame_blocks=1"])
    figures["realtime_factor_every_block"] = every_block.block_s / time_link(every_block)
    return comparison


def _spread(times_s: ArrayLike) -> dict[str, float]:
    median_s, p99_s = np.percentile(np.asarray(times_s, float), [50, 99]).tolist()
    return {"median": median_s, "p99": p99_s}


def _streams() -> dict[str, dict[str, float]]:
    from beamlink.bench.streams import Chain, jobs, run_chain

    def sample_s(chain: Chain, samples: int) -> float:
        return run_chain(chain, samples)[0]

    rates = {}
    for name, (ours, stock) in (jobs(16) | jobs(64)).items():
        if "correlator" not in name:
            require_equal(name, run_chain(ours, 100, keep=True)[1], run_chain(stock, 100, keep=True)[1], 1e-5)
        samples = 2**24 // (4 if name == "correlator" else int(name.rpartition("_")[2]))
        ours_s, stock_s = compare(
            partial(sample_s, ours, samples), partial(sample_s, stock, samples), rounds=3
        )
        rates[name] = {"ours": 1 / ours_s, "stock": 1 / stock_s}
    return rates
