"""The default tracker among several paths: trucks, generated streets, and ray-traced drives from --data."""

from typing import Any

import numpy as np

from beamlink.scenarios.loading import merged
from beamlink.scoring import ALIGNED_DB
from beamlink.studies.findings import Claim, Findings, Panel
from beamlink.studies.intervals import mean
from beamlink.studies.link_runs import run_link
from beamlink.studies.runner import Point, Runner

SCORED_DB = 10.0  # blocks in which even the best beams give a lower SNR are not scored
CITY: dict[str, Any] = {"budget": {}, "snr_db": 30}
PANELS = {"tx": {"rows": 8, "columns": 16}, "rx": {"rows": 4, "columns": 8}}
TRUCKS = [{"start_s": start_s, "duration_s": 0.3, "loss_db": 30} for start_s in (0.7, 1.9)]
CITY_FILES = "florence_baptistery", "munich_corner"


def two_trucks(wall_loss_db: float) -> dict[str, Any]:
    return {
        "tx": {"height_m": 1.6},
        "street": {"walls_m": [18], "wall_loss_db": wall_loss_db, "ground": False, "trucks": 0},
        "channel": {"path_loss": False, "blockages": TRUCKS},
    }


def drives(rng: np.random.Generator, runs: int, *, values: dict[str, Any]) -> dict[str, Any]:
    """Whole drives, each with new noise, and a new street or a new direction for the base station's array."""
    measured: dict[str, list[float]] = {"aligned": [], "rate": [], "pilots": []}
    for _ in range(runs):
        turned = {"rays": {"tx_axis_deg": rng.uniform(0, 180)}} if "rays" in values else {}
        trace = run_link(
            merged(values, turned) | {"seed": int(rng.integers(2**62))}, ("raf-plus", "ekf-plus")
        )
        scored = trace["snr_db"] + trace["loss_db"] >= SCORED_DB
        measured["aligned"].append(np.mean(trace["loss_db"][scored] <= ALIGNED_DB))
        measured["rate"].append(trace["rate_bps_hz"][scored].sum() / trace["best_rate_bps_hz"][scored].sum())
        measured["pilots"].append(trace["pilots"].mean())
    return measured


def city(runner: Runner) -> Findings:
    """Several paths, under the ideal timing and NR's. --data FOLDER adds the city drives in its rays/."""
    cases = {f"two trucks, wall {loss_db} dB down": two_trucks(loss_db) for loss_db in (6, 10)}
    cases["streets"] = CITY | {"street": {}}
    for name in CITY_FILES:
        if runner.data and (file := runner.data / "rays" / f"{name}.csv").is_file():
            cases[name] = CITY | {"rays": {"file": str(file)}}
            cases[f"{name}, panels"] = cases[name] | PANELS
    points = {
        (case, timing): Point(drives, {"values": values | {"timing": timing}}, 1 / 1000, least=2)
        for case, values in cases.items()
        for timing in ("ideal", "nr")
    }
    labels = {
        "aligned": "Share of blocks aligned",
        "rate": "Share of the best rate",
        "pilots": "Pilots a block",
    }
    panels, claims = {quantity: Panel("", "", label) for quantity, label in labels.items()}, []
    for (case, timing), each in runner.measure(points).items():
        for quantity, panel in panels.items():
            panel.add(timing, case, mean(each[quantity]))
        aligned, rate, pilots = (each[quantity].mean() for quantity in labels)
        ours = f"{aligned:.1%} aligned, {rate:.1%} of the best rate, {pilots:.2f} pilots a block"
        claims.append(Claim(f"{case}: {timing}", ours))
    return Findings("Several paths", list(panels.values()), claims, "")
