"""`raf-plus` beside the paper's searches, with 64 elements at each end."""

import numpy as np

from beamlink.studies.findings import Claim, Findings, Panel
from beamlink.studies.intervals import bootstrap, mean, rate, saving
from beamlink.studies.paper_search import AXIS, SNRS_DB, by_snr, staged_point, whole_point
from beamlink.studies.runner import Point, Runner
from beamlink.studies.search_runs import whole_searches

SHARE = 1 / 3  # the share of the study's runs to use, since these searches run one at a time
WRONG, RANDOM_PHASE = "Share of runs over 3 dB off", "25 dB, random phase"
TRIALS: dict[str, dict[str, float]] = {
    "as expected": {"snr_db": 25},
    "Rayleigh": {"snr_db": 30, "rayleigh": True},
    "prior +10 dB": {"snr_db": 25, "prior_db": 35},
    "prior -10 dB": {"snr_db": 25, "prior_db": 15},
    "2 paths, 25 dB": {"snr_db": 25, "second_path_db": -10},
    "2 paths, 40 dB": {"snr_db": 40, "second_path_db": -10},
    "2 paths, 60 dB": {"snr_db": 60, "second_path_db": -10},
    "noise": {"snr_db": -100, "prior_db": 25},
}


def _searches(runner: Runner) -> dict[str, object]:
    return {"raf-plus": "raf-plus", "raf": "raf", **runner.searches}


def search(runner: Runner) -> Findings:
    """Loss and cost off the grid, against SNR."""
    cases = {f"{snr} dB": {"snr_db": snr} for snr in (20, 25, 30, 40, 60)}
    cases[RANDOM_PHASE] = {"snr_db": 25, "random_phase": True}
    results = runner.measure(
        {
            (case, name): Point(whole_searches, {"search": method, **settings}, SHARE, least=2)
            for case, settings in cases.items()
            for name, method in _searches(runner).items()
        }
    )
    panels = [Panel("", "Aligned SNR", label) for label in (WRONG, "Median loss (dB)", "Slots")]
    musts = {"25 dB": "≤ 1 %, ≤ 0.5 dB, ≤ raf's slots", RANDOM_PHASE: "≤ 2 %, ≤ 250 slots"}
    claims = []
    for (case, name), each in results.items():
        figures = (
            rate(each["wrong"]),
            bootstrap(np.median, each["loss_db"]),
            mean(each["pilots"] + each["bits"]),
        )
        for panel, figure in zip(panels, figures, strict=True):
            panel.add(name, case, figure)
        ours = f"{figures[0].format('.1%')} wrong, {figures[1].value:.2f} dB, {figures[2].value:.0f} slots"
        must = musts.get(case, "≤ 2 %, ≤ 1.25 × raf's slots") if name == "raf-plus" else ""
        claims.append(Claim(f"{case}, {name}", ours, must))
    return Findings("Searches off the grid, with a gain of fixed magnitude", panels, claims, "Target")


def paper_setting(runner: Runner) -> Findings:
    """Errors, feedback and slots in the paper's own setting."""
    others = {"raf-plus": "raf-plus", **runner.searches}
    points = {
        (name, snr): whole_point(each, snr, SHARE / 2) for name, each in others.items() for snr in SNRS_DB
    }
    points |= {(name, snr): staged_point(name, snr) for name in ("raf", "race") for snr in SNRS_DB}
    labels = {"wrong": WRONG, "bits": "Feedback bits", "slots": "Slots"}
    panels = {quantity: Panel("", AXIS, label, log=True) for quantity, label in labels.items()}
    results = runner.measure(points)
    for (name, snr), each in results.items():
        each["slots"] = each["pilots"] + each["bits"]
        for quantity, panel in panels.items():
            panel.add(name, snr, (rate if quantity == "wrong" else mean)(each[quantity]))
    claims = []
    for name in [*others, "raf"]:
        for quantity, must in (("bits", "≥ 75.5 %"), ("slots", "≥ 14 %"), ("wrong", "≥ 0")):
            ours, race = (by_snr({snr: results[n, snr] for snr in SNRS_DB}, quantity) for n in (name, "race"))
            figure = saving(ours, np.resize(race.mean(axis=0), ours.shape))
            what = f"{name}: fewer {'errors' if quantity == 'wrong' else quantity} than race, summed over SNR"
            claims.append(Claim(what, figure.format(".1%"), must if name == "raf-plus" else ""))
    return Findings("On-grid paths with Rayleigh gain", list(panels.values()), claims, "Target")


def confidence(runner: Runner) -> Findings:
    """Whether `confident` is true to its word."""
    results = runner.measure(
        {
            (case, name): Point(
                whole_searches,
                {"search": method, **settings},
                SHARE / (20 if case == "noise" else 1),
                least=2,
            )
            for case, settings in TRIALS.items()
            for name, method in _searches(runner).items()
        }
    )
    errors = Panel("", "", "Share of confident runs over 3 dB off", limit=(0.02, "twice target_error"))
    shares, claims = Panel("", "", "Share of runs that are confident"), []
    for (case, name), each in results.items():
        wrong, confident = rate(each["wrong"][each["confident"] > 0]), rate(each["confident"])
        errors.add(name, case, wrong)
        shares.add(name, case, confident)
        must = ("never confident" if case == "noise" else "≤ 2 % wrong") if name == "raf-plus" else ""
        ours = f"{confident.value:.1%} confident, of which {wrong.format('.1%')} wrong"
        claims.append(Claim(f"{case}, {name}", ours, must))
    return Findings("Errors among confident results", [errors, shares], claims, "Target")
