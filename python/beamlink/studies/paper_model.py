"""The paper's methods beside the defaults, inside the paper's own model and outside it."""

from typing import Any

from beamlink.studies.findings import Claim, Findings, Panel
from beamlink.studies.intervals import mean, rate
from beamlink.studies.link_runs import passes
from beamlink.studies.plus_search import WRONG
from beamlink.studies.plus_tracking import PAPER, compared
from beamlink.studies.runner import Point, Runner
from beamlink.studies.search_runs import whole_searches
from beamlink.tracking import Ekf

INSIDE, OUTSIDE = "inside", "outside"
SEARCH_SHARE, PASS_SHARE = 1 / 10, 1 / 500  # shares of the study's runs: 300 searches and 6 passes by default
SEARCHES: dict[str, dict[str, Any]] = {INSIDE: {"on_grid": True, "rayleigh": True}, OUTSIDE: {}}
PASSES: dict[str, dict[str, Any]] = {
    # What `ekf` assumes: its own gain and motion, a known distance, and a decision in every block.
    INSIDE: {
        "channel": {"gain": "gauss-markov", "doppler": False, "path_loss": False},
        "road": {"distance_m": 10, "braking_mps2": 0, "speed_noise_mps": Ekf().speed_noise_mps},
        "tracker": {"road_distance_m": 10, "frame_blocks": 1},
    },
    OUTSIDE: {},
}


def paper_model(runner: Runner) -> Findings:
    """Searches and 80 m passes at 25 dB, inside the paper's model and outside it."""
    wrong, aligned = (Panel("", "The paper's model", label) for label in (WRONG, "Share of blocks aligned"))
    claims = []
    searches = {
        (case, name): Point(
            whole_searches, {"search": search, "snr_db": 25, **settings}, SEARCH_SHARE, least=2
        )
        for case, settings in SEARCHES.items()
        for name, search in {"raf-plus": "raf-plus", "raf": "raf", **runner.searches}.items()
    }
    for (case, name), each in runner.measure(searches).items():
        wrong.add(name, case, rate(each["wrong"]))
        ours = (
            f"{rate(each['wrong']).format('.1%')} wrong, {(each['pilots'] + each['bits']).mean():.0f} slots"
        )
        claims.append(Claim(f"A search, {case}: {name}", ours))

    def point(methods: Any, changes: dict[str, Any]) -> Point:
        return Point(passes, {"methods": methods, "changes": changes}, PASS_SHARE, least=2)

    points = {
        (case, name): point(methods, changes)
        for case, changes in PASSES.items()
        for name, methods in compared(runner).items()
    }
    points[OUTSIDE, f"{PAPER}, no Doppler"] = point(("raf", "ekf"), {"channel": {"doppler": False}})
    points[OUTSIDE, f"{PAPER}, power only"] = point(("raf", "ekf"), {"search": {"coherent": False}})
    points[OUTSIDE, "raf, ekf-plus"] = point(("raf", "ekf-plus"), {})
    for (case, name), each in runner.measure(points).items():
        aligned.add(name, case, mean(each["aligned"]))
        ours = f"{mean(each['aligned']).format('.1%')} aligned, {each['pilots'].mean():.2f} pilots a block"
        claims.append(Claim(f"A pass, {case}: {name}", ours))
    return Findings("Inside the paper's model and outside it", [wrong, aligned], claims, "")
