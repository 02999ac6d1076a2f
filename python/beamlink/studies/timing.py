"""The link on a real clock: each timing profile, and what the turnaround costs."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from beamlink.arrays import ULA
from beamlink.link.api import align
from beamlink.protocol import Search, Timing
from beamlink.protocol.timing import PROFILES
from beamlink.scenarios.loading import merged
from beamlink.scoring import ALIGNED_DB
from beamlink.studies.findings import Claim, Findings, Panel
from beamlink.studies.intervals import bootstrap, mean, rate
from beamlink.studies.link_runs import Methods, blockages, random_pass, run_link
from beamlink.studies.runner import Point, Runner

ARRAY, SNR_DB = ULA(64), 25.0
TURNAROUNDS_MS = 0.25, 1.0, 2.0, 4.25, 8.0
PASS_SPEEDS_MPS = 14.0, 33.0
SHORT_PASS: dict[str, Any] = {"blocks": 500, "road": {"start_m": -6, "speed_mps": 25, "distance_m": 10}}
PAPERS_CHANNEL = {"channel": {"doppler": False}}  # the paper's methods need a steady phase
SMALL_ARRAYS = {"tx": {"elements": 16}, "rx": {"elements": 16}}
DEFAULTS: Methods = "raf-plus", "ekf-plus"


def timed_searches(
    rng: np.random.Generator, runs: int, *, search: str | Search, timing: str | Timing, random_phase: bool
) -> dict[str, Any]:
    """Searches with no prior, at angles that are uniform in cos θ."""
    times_ms, wrong = [], []
    for _ in range(runs):
        departure, arrival = ARRAY.manifold(rng.uniform(-1, 1, 2))

        def response(f: Any, w: Any, departure: Any = departure, arrival: Any = arrival) -> complex:
            return complex(np.vdot(w, arrival) * np.vdot(departure, f))

        def measure(f: Any, w: Any, time_s: float, response: Any = response) -> complex:
            gain = 10 ** (SNR_DB / 20) * np.exp(2j * np.pi * rng.random() * random_phase)
            return complex(gain * response(f, w) + complex(*rng.normal(0, 0.5**0.5, 2)))

        found = align(measure, ARRAY, ARRAY, method=search, coherent=not random_phase, timing=timing)
        times_ms.append(1e3 * found.elapsed_s)
        wrong.append(abs(response(found.tx_weights, found.rx_weights)) ** 2 < 10 ** (-ALIGNED_DB / 10))
    return {"time_ms": times_ms, "wrong": wrong}


def rated_passes(
    rng: np.random.Generator,
    runs: int,
    *,
    methods: Methods,
    changes: dict[str, Any],
    default_road: bool = False,
) -> dict[str, Any]:
    traces = []
    for _ in range(runs):
        values = random_pass(rng)
        speed_mps = float(np.copysign(rng.uniform(*PASS_SPEEDS_MPS), values["road"]["speed_mps"]))
        values["road"] = (
            {} if default_road else {"distance_m": values["road"]["distance_m"], "speed_mps": speed_mps}
        )
        traces.append(run_link(merged(values, changes), methods))
    return {
        "aligned": [np.mean(trace["loss_db"] <= ALIGNED_DB) for trace in traces],
        "rate": [trace["rate_bps_hz"].sum() / trace["best_rate_bps_hz"].sum() for trace in traces],
    }


def profiles(runner: Runner) -> Findings:
    """The defaults under each timing profile: searches, passes, and recovery from a blockage."""
    points = {}
    for timing in ("ideal", "nr", "11ay"):
        search = {"search": DEFAULTS[0], "timing": timing, "random_phase": True}
        points["search", timing] = Point(timed_searches, search, 1 / 6, least=2)
        points["pass", timing] = Point(
            rated_passes, {"methods": DEFAULTS, "changes": {"timing": timing}}, 1 / 250, least=2
        )
    slow = {"methods": DEFAULTS, "changes": {"timing": "usrp", **SMALL_ARRAYS}, "default_road": True}
    points["pass", "usrp, 16 elements"] = Point(rated_passes, slow, 1 / 250, least=2)
    points["blockage", "nr"] = Point(blockages, {"methods": DEFAULTS, "timing": "nr"}, 1 / 50, least=2)
    times, shares = (
        Panel("A search", "Timing", "Median time (ms)", log=True),
        Panel("A pass", "Timing", "Share"),
    )
    claims = []
    for (kind, timing), each in runner.measure(points).items():
        if kind == "search":
            times.add("raf-plus", timing, median := bootstrap(np.median, each["time_ms"]))
            ours = f"median {median.format('.3g')} ms, {rate(each['wrong']).format('.1%')} over 3 dB off"
        elif kind == "pass":
            shares.add("aligned", timing, aligned := mean(each["aligned"]))
            shares.add("of the best rate", timing, share := mean(each["rate"]))
            ours = f"{aligned.format('.2%')} aligned, {share.format('.2%')} of the best rate"
        else:
            ours = f"95 % aligned again within {np.percentile(each['recovery_ms'], 95):g} ms"
        claims.append(Claim(f"A {kind}, {timing}", ours))
    return Findings("The defaults on a real clock", [times, shares], claims, "")


def turnaround(runner: Runner) -> Findings:
    """Search time and rate against the turnaround, for the defaults and the paper's methods."""
    own = {label: (search, DEFAULTS[1]) for label, search in runner.searches.items()}
    own |= {label: (DEFAULTS[0], tracker) for label, tracker in runner.trackers.items()}
    compared: dict[str, Methods] = {"raf-plus, ekf-plus": DEFAULTS, "raf, ekf": ("raf", "ekf"), **own}
    points = {}
    for name, methods in compared.items():
        for turnaround_ms in TURNAROUNDS_MS:
            timing = replace(PROFILES["nr"], turnaround_s=turnaround_ms / 1e3)
            search = {"search": methods[0], "timing": timing, "random_phase": False}
            changes = {**SHORT_PASS, **PAPERS_CHANNEL, "timing": asdict(timing)}
            points[name, turnaround_ms, "time_ms"] = Point(timed_searches, search, 1 / 75, least=2)
            points[name, turnaround_ms, "rate"] = Point(
                rated_passes, {"methods": methods, "changes": changes}, 1 / 500, least=2
            )
    times = Panel("A search from nothing", "Turnaround (ms)", "Median time (ms)", log=True)
    rates = Panel("Half a second at 25 m/s, 10 m away", "Turnaround (ms)", "Share of the best rate")
    claims = []
    for (name, turnaround_ms, quantity), each in runner.measure(points).items():
        panel = rates if quantity == "rate" else times
        value = bootstrap(np.mean if quantity == "rate" else np.median, each[quantity])
        panel.add(name, turnaround_ms, value)
        if turnaround_ms == 1e3 * PROFILES["nr"].turnaround_s:
            claims.append(Claim(f"{panel.y_label} at NR's 1 ms: {name}", value.format(".3g")))
    return Findings(
        "What the turnaround costs, with NR's other figures and no Doppler", [times, rates], claims, ""
    )
