"""`ekf-plus` beside the paper's tracker, with 64 elements at each end."""

from typing import Any

import numpy as np

from beamlink.studies.findings import Claim, Findings, Panel
from beamlink.studies.intervals import Interval, mean, rate
from beamlink.studies.link_runs import AFTER_S, Methods, blockages, passes
from beamlink.studies.parked_runs import STRETCHES, parked_car
from beamlink.studies.runner import Point, Runner
from beamlink.studies.tracking_runs import CORRELATION, SPEED_MPS, SPEED_NOISE_MPS, paper_tracks
from beamlink.tracking import EkfPlus

PLUS, PAPER = "raf-plus, ekf-plus", "raf, ekf"
PASSES: dict[str, tuple[dict[str, Any], str]] = {
    "plain": ({}, "≥ 99 %, ≤ 1.5 pilots"),
    "poor feedback": ({"feedback": {"delay_blocks": 4, "loss": 0.05}}, "≥ 97 %"),
    "told 40 m": ({"tracker": {"road_distance_m": 40}}, ""),
    "lane change": ({"road": {"lane_change_m": 3.5}}, ""),
    "array at 30°": ({"road": {"array_yaw_deg": 30}}, ""),
    "Rician, 6 dB": ({"channel": {"rician_k_db": 6}}, ""),
}
TOLD_THE_PAPERS_MODEL = EkfPlus(
    search_again=False,
    speed_mps=SPEED_MPS,
    speed_sigma_mps=0,
    speed_walk_mps=SPEED_NOISE_MPS * 1000**0.5,
    gain_walk=((1 - CORRELATION**2) / 2) ** 0.5,
)


def compared(runner: Runner) -> dict[str, Methods]:
    return {
        PLUS: ("raf-plus", "ekf-plus"),
        PAPER: ("raf", "ekf"),
        **{f"{label}, ekf-plus": (search, "ekf-plus") for label, search in runner.searches.items()},
        **{f"raf-plus, {label}": ("raf-plus", tracker) for label, tracker in runner.trackers.items()},
    }


def road_pass(runner: Runner) -> Findings:
    """Random 80 m passes at 25 dB, plain and with one thing wrong."""
    points = {}
    for case, (changes, must) in PASSES.items():
        for name, methods in compared(runner).items():
            if must or name != PAPER:
                share = 1 / 100 if must and name != PAPER else 1 / 500
                points[case, name] = Point(passes, {"methods": methods, "changes": changes}, share, least=2)
    aligned, pilots = Panel("", "", "Share of blocks aligned"), Panel("", "", "Pilots a block", log=True)
    claims = []
    for (case, name), each in runner.measure(points).items():
        aligned.add(name, case, mean(each["aligned"]))
        pilots.add(name, case, mean(each["pilots"]))
        ours = (
            f"{each['aligned'].mean():.1%} aligned (worst pass {each['aligned'].min():.1%}), "
            f"{each['pilots'].mean():.2f} pilots and {each['bits'].mean():.2f} bits a block"
        )
        claims.append(Claim(f"{case}: {name}", ours, PASSES[case][1] * (name == PLUS)))
    return Findings("An 80 m pass", [aligned, pilots], claims, "Target")


def blockage(runner: Runner) -> Findings:
    """Recovery from a 35 dB blockage of 200 ms."""
    points = {
        name: Point(blockages, {"methods": methods}, 1 / (300 if name == PAPER else 15), least=2)
        for name, methods in compared(runner).items()
    }
    panel, claims = Panel("", "Time after the blockage (ms)", "Share of runs aligned again"), []
    for name, each in runner.measure(points).items():
        recovery = each["recovery_ms"]
        for wait_ms in range(0, 60, 2):
            panel.add(name, wait_ms, rate(recovery <= wait_ms))
        worst = f"{'over ' * bool(recovery.max() >= 1000 * AFTER_S)}{recovery.max():.0f} ms"
        ours = f"{rate(recovery <= 20).format('.0%')} within 20 ms; the slowest {worst}"
        claims.append(Claim(name, ours, "within 20 ms" * (name == PLUS)))
    return Findings("A 35 dB blockage of 200 ms", [panel], claims, "Target")


def paper_motion(runner: Runner) -> Findings:
    """The paper's motion and gain at 10 dB, from a given start, with no new search.

    Like the paper's tracker, `ekf-plus` is told the model and the first speed; its defaults are told neither.
    """
    models = {
        "ekf-plus": TOLD_THE_PAPERS_MODEL,
        "ekf-plus, defaults": EkfPlus(search_again=False),
        "ekf": "ekf",
    }
    settings = {"elements": 64, "snr_db": 10.0, "blocks": 400}
    points = {
        name: Point(paper_tracks, {"model": model, **settings}, 1 / 3, least=2)
        for name, model in (models | {"no pilots": "no pilots", **runner.trackers}).items()
    }
    widths = {"on_beam": "the beam's own width", "within_broadside_angle": "broadside width, in degrees"}
    panel, claims = Panel("", "Measured by", "Share of blocks within half a beamwidth"), []
    for name, each in runner.measure(points).items():
        for quantity, width in widths.items():
            panel.add(name, width, mean(each[quantity]))
            must = "≥ 90 %" * (name == "ekf-plus" and quantity == "on_beam")
            claims.append(Claim(f"{name}, by {width}", mean(each[quantity]).format(".1%"), must))
    return Findings("The paper's motion: h = 3 m, 10 dB, 400 blocks", [panel], claims, "Target")


def parked(runner: Runner) -> Findings:
    """A parked car on the edge between two beams, for 1,000 blocks every 3 runs."""
    lengths = {
        name: max(STRETCHES, 1000 * runner.runs // (60 if name == PAPER else 3)) for name in compared(runner)
    }
    points = {
        name: Point(parked_car, {"methods": methods, "blocks": lengths[name]}, share=0)
        for name, methods in compared(runner).items()
    }
    loss, claims = Panel("", "Share of the run", "Mean loss (dB)"), []
    for name, each in runner.measure(points).items():
        for stretch, loss_db in enumerate(each["loss_db"].tolist(), 1):
            loss.add(name, stretch / STRETCHES, Interval(loss_db, loss_db, loss_db, 1))
        ours = (
            f"{each['changes'].sum():,.0f} changes of beam and {each['searches'].sum():,.0f} searches; "
            f"loss {each['loss_db'][:5].mean():.2f} dB at first, {each['loss_db'][-5:].mean():.2f} dB at last"
        )
        if np.isfinite(least := each["eigenvalue"].min()):
            ours += f"; least eigenvalue of the correlations {least:.2g}"
        must = "no flapping or drift; above 0" * (name == PLUS)
        claims.append(Claim(f"{name}, {lengths[name]:,} blocks", ours, must))
    return Findings("A parked car between two beams", [loss], claims, "Target")
