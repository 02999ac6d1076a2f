"""Whole links, run from scenario settings and scored against the truth."""

from typing import Any

import numpy as np

from beamlink.link.methods import Link
from beamlink.protocol import Search, Tracker
from beamlink.scenarios.loading import merged, scenario_from
from beamlink.scenarios.run import Run, blocks_in_pass, setup_and_channel
from beamlink.scoring import ALIGNED_DB, Row, Scoring

Methods = tuple[str | Search, str | Tracker]
BLOCKAGE_S, AFTER_S = 0.2, 0.1  # a blockage's length, and how long the run goes on after it
STEADY_BLOCKS = 10  # the link has recovered once it stays aligned for this many


def run_link(values: dict[str, Any], methods: Methods) -> dict[str, Any]:
    """The trace's columns for the scenario `values`."""
    scenario = scenario_from(values)
    setup, channel = setup_and_channel(scenario)
    whole_pass = blocks_in_pass(setup, channel)
    blocks = min(scenario.blocks or whole_pass, whole_pass)
    rows: list[Row] = []
    scoring = Scoring(setup, channel, [rows.extend])
    scoring.add(Run(scenario, Link(setup, *methods), channel, blocks).loop().blocks())
    scoring.flush()
    return {name: np.array(column) for name, column in zip(Row._fields, zip(*rows, strict=True), strict=True)}


def random_pass(rng: np.random.Generator) -> dict[str, Any]:
    """80 m at 8 to 20 m from the array, at 10 to 35 m/s either way, braking away up to half the speed."""
    speed = rng.uniform(10, 35)
    road = {
        "distance_m": rng.uniform(8, 20),
        "speed_mps": speed * (-1) ** int(rng.integers(2)),
        "braking_mps2": rng.uniform(0, 0.75 * speed**2 / 160),
    }
    return {"seed": int(rng.integers(2**62)), "road": road}


def passes(
    rng: np.random.Generator, runs: int, *, methods: Methods, changes: dict[str, Any]
) -> dict[str, Any]:
    traces = [run_link(merged(random_pass(rng), changes), methods) for _ in range(runs)]
    return {
        "aligned": [np.mean(trace["loss_db"] <= ALIGNED_DB) for trace in traces],
        "pilots": [np.mean(trace["pilots"]) for trace in traces],
        "bits": [np.mean(trace["feedback_bits"]) for trace in traces],
    }


def blockages(
    rng: np.random.Generator, runs: int, *, methods: Methods, timing: str = "ideal"
) -> dict[str, Any]:
    """The milliseconds from a blockage's end until the link has recovered."""
    recoveries = []
    for _ in range(runs):
        values, start_s = random_pass(rng), rng.uniform(0.1, 0.4)
        # The blockage may fall anywhere on the pass, whose length still sets the mean gain.
        values["road"]["start_m"] = -np.sign(values["road"]["speed_mps"]).item() * rng.uniform(0, 40)
        values["blocks"] = round(1000 * (start_s + BLOCKAGE_S + AFTER_S))
        values["channel"] = {"blockages": [{"start_s": start_s, "duration_s": BLOCKAGE_S, "loss_db": 35}]}
        trace = run_link(values | {"timing": timing}, methods)
        aligned = trace["loss_db"][trace["time_s"] >= start_s + BLOCKAGE_S] <= ALIGNED_DB
        settled = np.flatnonzero(np.convolve(aligned, np.ones(STEADY_BLOCKS), "valid") == STEADY_BLOCKS)
        recoveries.append(settled[0] if len(settled) else 1000 * AFTER_S)
    return {"recovery_ms": recoveries}
