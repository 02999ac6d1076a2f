"""A comparison's figures, for a program and for a person."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from beamlink.cli.summary import summarise
from beamlink.scenarios.run import Run
from beamlink.studies.compare import Outcome
from beamlink.studies.intervals import mean

# Each column's heading, key, and the scale and format of its values.
COLUMNS = (
    ("Rate\n(bit/s/Hz)", "rate_bps_hz", 1, ".2f"),
    ("Of the\nbest (%)", "rate_fraction", 100, ".1f"),
    ("Aligned\n(%)", "aligned_fraction", 100, ".1f"),
    ("Mean loss\n(dB)", "mean_loss_db", 1, ".2f"),
    ("Outage\n(%)", "outage_fraction", 100, ".1f"),
    ("Overhead\n(%)", "overhead_fraction", 100, ".1f"),
    ("Pilots\na block", "pilots_per_block", 1, ".1f"),
)
WITH_INTERVALS = [key for _, key, _, _ in COLUMNS[:4]]  # as many as fit a terminal


def figures_of(name: str, run: Run, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """The keys of `beamlink run` as means over the seeds, with 95 % intervals if there are two or more."""
    each_seed = [summarise(run, outcome.totals, outcome.wall_s, 0) for outcome in outcomes]
    for own in each_seed:
        own["rate_fraction"] = (
            own["rate_bps_hz"] / own["best_rate_bps_hz"] if own["best_rate_bps_hz"] else None
        )
        own["pilots_per_block"] = own["pilots"] / own["blocks"]
    figures: dict[str, Any] = {"name": name, **each_seed[0]}
    intervals = {}
    for key, first in each_seed[0].items():
        values = [own[key] for own in each_seed]
        if type(first) in (int, float) and None not in values and key != "seed":
            value, low, high, _ = mean(np.array(values, float))
            figures[key] = first if len(set(values)) == 1 else value
            intervals[key] = None if math.isnan(low) else [low, high]
    return figures | {"intervals": intervals}


def print_comparison(title: str, methods: Sequence[dict[str, Any]], seeds: int) -> None:
    columns = [column for column in COLUMNS if methods[0][column[1]] is not None]
    table = Table("Method", box=box.SIMPLE_HEAD, pad_edge=False, padding=0)
    for heading, *_ in columns:
        table.add_column(heading, justify="right")
    for figures in methods:
        table.add_row(Text(figures["name"]), *(_cell(figures, *column[1:]) for column in columns))
    key, sign, merit = (
        ("rate_bps_hz", 1, "highest rate") if columns[0] == COLUMNS[0] else ("mean_loss_db", -1, "least loss")
    )
    best = max(methods, key=lambda figures: sign * (figures[key] or 0))
    spread = f"Means over {seeds} seeds, ± their 95 % intervals." if seeds > 1 else "One seed."
    console = Console()
    unlimited = console.options.update(width=10_000)
    # Widen the console if need be, so that no figure is cut short.
    console.width = max(console.width, console.measure(table, options=unlimited).maximum)
    console.print(Text(title[:1].upper() + title[1:]), table, Text(f"{spread} The {merit}: {best['name']}."))


def _cell(figures: dict[str, Any], key: str, scale: float, style: str) -> Text:
    if figures[key] is None:
        return Text("unknown")
    text = Text(f"{scale * figures[key]:{style}}")
    if key in WITH_INTERVALS and (interval := figures["intervals"].get(key)):
        text.append(f" ±{scale * (interval[1] - interval[0]) / 2:{style}}", "dim")
    return text
