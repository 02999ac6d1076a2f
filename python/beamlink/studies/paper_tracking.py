"""The paper's tracking figures and tables, with h = 3 m. Their SNR is the aligned SNR."""

import math

import numpy as np

from beamlink.arrays import RealArray
from beamlink.studies.findings import Claim, Findings, Panel
from beamlink.studies.intervals import Interval, bootstrap
from beamlink.studies.runner import Measured, Point, Runner
from beamlink.studies.tracking_runs import paper_tracks

BLOCKS = {16: 160, 32: 100, 64: 70, 128: 45}  # by array size: enough for each built-in model to lose the beam
WALKS_DEG = (0.125, 0.25, 0.35, 0.5, 0.7, 1.0)  # the process noises that are tried, to tune `angle-ekf`
PRIOR_MODEL, TUNED = "angle-ekf, 0.5° walk", "angle-ekf, tuned"
PAPER_BLOCKS = {"ekf": {16: 105, 32: 62, 64: 31, 128: 8}, PRIOR_MODEL: {16: 85, 32: 19, 64: 4, 128: 3}}
DURATION = "Valid duration (blocks)"


def _point(model: object, elements: int, snr_db: float = 0.0, share: float = 1.0, **more: float) -> Point:
    settings = {"model": model, "elements": elements, "snr_db": float(snr_db), "blocks": BLOCKS[elements]}
    return Point(paper_tracks, settings | {name: value for name, value in more.items() if value}, share)


def _models(runner: Runner) -> dict[str, object]:
    return {"ekf": "ekf", "no pilots": "no pilots", **runner.trackers}


def _rms(squared_error: RealArray, runs: RealArray) -> RealArray:
    return np.asarray(np.sqrt(squared_error.sum(axis=0) / runs.sum()))


def valid_duration(measured: Measured, elements: int) -> Interval:
    """The blocks until the rms error passes half the broadside beamwidth, 1/N radians."""

    def crossing(squared_error: RealArray, runs: RealArray) -> float:
        rms = _rms(squared_error, runs)
        over = np.flatnonzero(rms > (1 + 1e-9) / elements)
        return float(max(0, over[0] - 1) if len(over) else len(rms) - 1)

    duration = bootstrap(crossing, measured["squared_error"], measured["runs"])
    return duration._replace(runs=int(measured["runs"].sum()))


def _claim(what: str, measured: Measured, elements: int, paper: object = "") -> Claim:
    duration = valid_duration(measured, elements)
    ours = f"over {duration.value:.0f}" if duration.low == BLOCKS[elements] else duration.format(".0f")
    return Claim(what, ours, str(paper))


def _error_panel(title: str, elements: int, curves: dict[str, Measured]) -> Panel:
    limit = math.degrees(1 / elements), "half a beamwidth"
    panel = Panel(title, "Block (ms)", "RMS error of the angle of departure (°)", log=True, limit=limit)
    for name, measured in curves.items():
        sums, runs = measured["squared_error"], measured["runs"]
        picks = np.random.default_rng(0).integers(len(runs), size=(200, len(runs)))
        low, high = np.percentile([_rms(sums[pick], runs[pick]) for pick in picks], [2.5, 97.5], axis=0)
        for block, values in enumerate(np.degrees([_rms(sums, runs), low, high]).T[1:].tolist(), 1):
            panel.add(name, block, Interval(values[0], values[1], values[2], int(runs.sum())))
    return panel


def _compared(runner: Runner, sizes: list[int]) -> dict[tuple[str, int], Measured]:
    """Every model at 0 dB. The tuned walk is the best of `WALKS_DEG` in a tenth as many runs."""
    trials = runner.measure(
        {
            (size, walk): _point("angle-ekf", size, share=0.1, angle_walk_deg=walk)
            for size in sizes
            for walk in WALKS_DEG
        }
    )
    points: dict[tuple[str, int], Point] = {}
    for size in sizes:
        best = max(WALKS_DEG, key=lambda walk: valid_duration(trials[size, walk], size).value)
        points |= {(name, size): _point(model, size) for name, model in _models(runner).items()}
        points[PRIOR_MODEL, size] = _point("angle-ekf", size, angle_walk_deg=0.5)
        points[TUNED, size] = _point("angle-ekf", size, angle_walk_deg=best)
    return runner.measure(points)


def tracking_error(runner: Runner) -> Findings:
    """Tracking error against time at -5, 0 and 5 dB."""
    paper = {f"ekf, {snr} dB": (snr, blocks) for snr, blocks in ((-5, 24), (0, 31), (5, 38))}
    points = {name: _point("ekf", 64, snr) for name, (snr, _) in paper.items()}
    points["no pilots"] = _point("no pilots", 64)
    points |= {f"{label}, 0 dB": _point(tracker, 64) for label, tracker in runner.trackers.items()}
    curves = runner.measure(points)
    claims = [
        _claim(f"Valid blocks, {name}", each, 64, paper.get(name, (0, ""))[1])
        for name, each in curves.items()
    ]
    return Findings("Tracking error from an exact start", [_error_panel("N = 64", 64, curves)], claims)


def tracking_models(runner: Runner) -> Findings:
    """The position model against the earlier angle model."""
    curves = {name: measured for (name, _), measured in _compared(runner, [16]).items()}
    claims = [
        _claim(f"Valid blocks, {name}", measured, 16, PAPER_BLOCKS.get(name, {}).get(16, ""))
        for name, measured in curves.items()
    ]
    return Findings("The two tracking models", [_error_panel("N = 16, 0 dB", 16, curves)], claims)


def duration_by_size(runner: Runner) -> Findings:
    """Valid duration for N = 16, 32, 64 and 128."""
    panel, claims = Panel("0 dB, exact start", "Elements at each end", DURATION), []
    for (name, size), measured in _compared(runner, list(BLOCKS)).items():
        panel.add(name, size, valid_duration(measured, size))
        claims.append(
            _claim(
                f"Valid blocks, N = {size}, {name}", measured, size, PAPER_BLOCKS.get(name, {}).get(size, "")
            )
        )
    for name, by_size in PAPER_BLOCKS.items():
        for size, blocks in by_size.items():
            panel.add(f"paper's {name}", size, Interval(blocks))
    return Findings("Valid duration against array size", [panel], claims)


def duration_by_start(runner: Runner) -> Findings:
    """Valid duration against the initial error."""
    paper = {0: 105, 0.125: 93, 0.25: 85, 0.375: 72, 0.5: 64}
    points = {
        (name, share): _point(model, 16, start_error_rad=share * 2 / 16)
        for name, model in _models(runner).items()
        for share in paper
    }
    panel, claims = Panel("N = 16, 0 dB", "Initial error (beamwidths)", DURATION), []
    for (name, share), measured in runner.measure(points).items():
        panel.add(name, share, valid_duration(measured, 16))
        claims.append(
            _claim(
                f"Valid blocks, error {share:g} BW, {name}",
                measured,
                16,
                paper[share] if name == "ekf" else "",
            )
        )
    for share, blocks in paper.items():
        panel.add("paper's ekf", share, Interval(blocks))
    return Findings("Valid duration against the initial error", [panel], claims)
