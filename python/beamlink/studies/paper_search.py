"""The paper's search figures. Their axis is the first-stage SNR, 30.1 dB below the aligned SNR."""

from collections.abc import Callable

import numpy as np

from beamlink.arrays import RealArray
from beamlink.search import bounds
from beamlink.studies.findings import Claim, Findings, Panel
from beamlink.studies.intervals import Interval, bootstrap, mean, rate, saving
from beamlink.studies.runner import Measured, Point, Runner
from beamlink.studies.search_runs import FIRST_STAGE_DB, staged_searches, whole_searches

SNRS_DB = (-15, -10, -5, 0, 5, 10, 15)
AXIS = "First-stage SNR (dB)"
SCOPES = {"first_": "First stage", "": "All six stages"}
RAFS = {"raf": "mmse", "raf, plain mean": "mean", "raf, true gain (oracle)": "true"}
Sweep = dict[str, dict[int, Measured]]


def staged_point(policy: str, snr_db: float, **settings: object) -> Point:
    return Point(staged_searches, {"policy": policy, "stage_snr_db": snr_db, **settings}, batches=1)


def whole_point(search: object, snr_db: float, share: float = 1.0) -> Point:
    settings = {"search": search, "snr_db": snr_db + FIRST_STAGE_DB, "rayleigh": True, "on_grid": True}
    return Point(whole_searches, settings, share)


def _sweep(runner: Runner, *policies: str) -> Sweep:
    points: dict[tuple[str, int], Point] = {}
    for snr in SNRS_DB:
        points |= {(name, snr): staged_point("raf", snr, gain_estimate=how) for name, how in RAFS.items()}
        points |= {(policy, snr): staged_point(policy, snr) for policy in policies}
        points |= {(label, snr): whole_point(search, snr) for label, search in runner.searches.items()}
    sweep: Sweep = {}
    for (name, snr), measured in runner.measure(points).items():
        for scope in SCOPES:
            if scope + "bits" in measured:
                measured[scope + "slots"] = measured[scope + "pilots"] + measured[scope + "bits"]
        sweep.setdefault(name, {})[snr] = measured
    return sweep


def _panels(
    sweep: Sweep, quantity: str, label: str, estimate: Callable[[RealArray], Interval]
) -> list[Panel]:
    panels = [Panel(title, AXIS, label, log=True) for title in SCOPES.values()]
    for scope, panel in zip(SCOPES, panels, strict=True):
        for name, by_snr in sweep.items():
            for snr, measured in by_snr.items():
                if scope + quantity in measured:
                    panel.add(name, snr, estimate(measured[scope + quantity]))
    return panels


def by_snr(results: dict[int, Measured], quantity: str) -> RealArray:
    """[run, SNR]."""
    return np.column_stack([measured[quantity] for measured in results.values()])


def error(runner: Runner) -> Findings:
    """Probability of estimation error against SNR."""
    sweep = _sweep(runner, "race", "fixed", "min-feedback")
    panels = _panels(sweep, "wrong", "Probability of estimation error", rate)
    panels[0].limit, panels[1].limit = (0.01, "target, 0.01 a stage"), (1 - 0.99**6, "target, 0.01 a stage")
    said = {"raf": "as race; under 1 % once out of outage", "race": "as raf", "fixed": "over 1 %"}
    claims = [
        Claim(
            f"{name}, {title.lower()}, {snr} dB", rate(sweep[name][snr][scope + "wrong"]).format(".1%"), paper
        )
        for scope, title in SCOPES.items()
        for snr in (-15, 5, 15)
        for name, paper in said.items()
    ]
    return Findings("Estimation error: Rayleigh gain, N = 64, K = 2", panels, claims)


def error_bounds(runner: Runner) -> Findings:
    """Probability of estimation error against its bounds."""
    sweeps = {"4 pilots": 1, "64 pilots, swept": 16}
    points = {("RAF", snr): staged_point("raf", snr) for snr in SNRS_DB}
    for title, count in sweeps.items():
        fixed = {"stage_pilots": 4 * count, "target_error": 0.0}
        points |= {(title, snr): staged_point("min-feedback", snr, **fixed) for snr in SNRS_DB}
    panels = {title: Panel(title, AXIS, "First-stage error", log=True) for title in [*sweeps, "RAF"]}
    inside = {"": 0, "printed ": 0}
    for (title, snr), measured in runner.measure(points).items():
        # RAF does no worse than its first sweep, and no better than q_max pilots on every pair.
        fewest, most, linear = sweeps.get(title, 1), sweeps.get(title, 264), 10 ** (snr / 10)
        simulated = rate(measured["first_wrong"])
        panels[title].add("simulated", snr, simulated)
        for kind, low, high in (
            ("", bounds.lower_bound([most * linear] * 4), bounds.upper_bound([fewest * linear] * 4)),
            ("printed ", bounds.printed_lower_bound(linear), bounds.printed_upper_bound(linear, fewest, 4)),
        ):
            panels[title].add(f"{kind}upper bound", snr, Interval(high))
            panels[title].add(f"{kind}lower bound", snr, Interval(low))
            inside[kind] += simulated.high >= low and simulated.low <= high
    claims = [
        Claim(f"Points inside {name}", f"{inside[kind]} of {len(points)}", "all")
        for kind, name in (("", "our bounds"), ("printed ", "the printed bounds"))
    ]
    return Findings("Estimation error and its bounds", list(panels.values()), claims)


def feedback(runner: Runner) -> Findings:
    """Feedback bits against SNR."""
    sweep = _sweep(runner, "race", "min-feedback")
    claims = [
        Claim(
            f"{name}: fewer bits than race, {title.lower()}, summed over SNR",
            saving(by_snr(sweep[name], scope + "bits"), by_snr(sweep["race"], scope + "bits")).format(".1%"),
            "75.5%",
        )
        for scope, title in SCOPES.items()
        for name in RAFS
    ]
    share = bootstrap(lambda a, b: a.sum() / b.sum(), sweep["raf"][-15]["bits"], sweep["race"][-15]["bits"])
    claims.append(Claim("raf's bits over race's, all six stages, -15 dB", share.format(".2f")))
    return Findings("Feedback", _panels(sweep, "bits", "Feedback bits", mean), claims)


def estimation_time(runner: Runner) -> Findings:
    """Slots, pilots and feedback bits together, against SNR."""
    sweep, claims = _sweep(runner, "race", "min-feedback"), []
    for scope, title in SCOPES.items():
        race = by_snr(sweep["race"], scope + "slots")
        for name in RAFS:
            ours, what = by_snr(sweep[name], scope + "slots"), f"{name}: less time than race, {title.lower()}"
            average = bootstrap(lambda a, b: np.mean(1 - a.sum(axis=0) / b.sum(axis=0)), ours, race)
            claims.append(Claim(f"{what}, mean over SNR", average.format(".1%"), "14%"))
            claims.append(Claim(f"{what}, -15 dB", saving(ours[:, 0], race[:, 0]).format(".1%"), "30%"))
    return Findings("Estimation time", _panels(sweep, "slots", "Slots", mean), claims)
