"""Every method on a folder of other people's data."""

from typing import Any

import numpy as np

from beamlink.errors import BadInput
from beamlink.scoring import ALIGNED_DB
from beamlink.studies.data_folder import data_sets
from beamlink.studies.findings import Claim, Findings, Panel
from beamlink.studies.intervals import mean
from beamlink.studies.link_runs import Methods, run_link
from beamlink.studies.plus_tracking import compared
from beamlink.studies.runner import Point, Runner
from beamlink.tracking import Ekf, Hold

NEAR_M = 100.0  # a drive is scored within this of the base station
STRETCHES = 20  # a run is cut into this many parts, whose spread gives the intervals


def data_run(
    rng: np.random.Generator, runs: int, *, values: dict[str, Any], methods: Methods
) -> dict[str, Any]:
    trace = run_link(values | {"seed": int(rng.integers(2**62))}, methods)
    scored = np.isfinite(trace["loss_db"]) & ~(trace["range_m"] > NEAR_M)
    if not scored.any():
        raise BadInput(f"no block of {values} has a path within {NEAR_M:g} m, so there is nothing to score")
    loss_db, parts = trace["loss_db"][scored], min(STRETCHES, int(scored.sum()))
    columns = {"loss_db": loss_db, "aligned": loss_db <= ALIGNED_DB, "pilots": trace["pilots"][scored]}
    return {name: [part.mean() for part in np.array_split(each, parts)] for name, each in columns.items()}


def data(runner: Runner) -> Findings:
    """Measured sweeps, ray traces and drives, from --data FOLDER."""
    points: dict[tuple[str, str], Point] = {}
    notes: list[str] = []
    sets = data_sets(runner.data, notes) if runner.data else {}
    if not sets:
        needs = "the study 'data' needs --data FOLDER, with files in its sweeps/, rays/ or drives/"
        raise BadInput("; ".join([needs, *notes[:3]]))
    for case, values in sets.items():
        rows_apart = "sweeps" in values  # a row is 0.1 s, so a beacon interval is far fewer of them
        methods = compared(runner) | {"exhaustive": ("exhaustive", Hold(1 if rows_apart else 100))}
        if rows_apart:
            methods["raf, ekf"] = ("raf", Ekf(beacon_blocks=5))
        points |= {
            (case, name): Point(data_run, {"values": values, "methods": each}, 0)
            for name, each in methods.items()
        }
    labels = {"aligned": "Share of blocks aligned", "loss_db": "Mean loss (dB)", "pilots": "Pilots a block"}
    panels = {quantity: Panel("", "", label, log=quantity == "pilots") for quantity, label in labels.items()}
    claims = []
    for (case, name), each in runner.measure(points).items():
        for quantity, panel in panels.items():
            panel.add(name, case, mean(each[quantity]))
        aligned, loss_db, pilots = (each[quantity].mean() for quantity in labels)
        claims.append(
            Claim(f"{case}: {name}", f"{aligned:.1%} aligned, {loss_db:.2f} dB, {pilots:.2f} pilots a block")
        )
    return Findings("Other people's data", list(panels.values()), claims, "", list(dict.fromkeys(notes)))
