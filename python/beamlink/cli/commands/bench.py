"""`beamlink bench`: speed, as ratios to peers timed in the same run."""

import argparse
import contextlib
import json
import os
import sys
from collections.abc import Iterator
from typing import Any

from rich.console import Console
from rich.table import Table

from beamlink.cli.gnuradio_setup import is_installed, require_gnuradio


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "bench",
        help="time the kernel and the flowgraph",
        description="Time ours against peers, in under a minute.",
    )
    parser.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    parser.add_argument(
        "--radios", action="store_true", help="run usrp_road in real time instead (2 minutes)"
    )
    parser.set_defaults(execute=execute)


def _time_radios(*, as_json: bool) -> int:
    from beamlink.bench.radios import time_radios

    with Console(stderr=True).status("", refresh_per_second=1) as status:
        figures = time_radios(status.update)
    table = Table("Busy processes", "Aligned", "Late slots", "First beam", "x real time", "CPU s a second")
    for load, each in figures["loads"].items():
        aligned, late, first_s, factor, cpu = each.values()
        table.add_row(
            str(load), f"{aligned:.1%}", f"{late:.1%}", _duration(first_s), f"{factor:.2f}", f"{cpu:.2f}"
        )
    if as_json:
        print(json.dumps(figures))
    else:
        Console().print(table, f"{figures['pilots_per_s']:,.0f} pilots a second in an endless search")
    return 0


def execute(arguments: argparse.Namespace) -> int:
    if arguments.radios:
        return _time_radios(as_json=arguments.json)
    from beamlink.bench.suite import run_benchmarks  # SciPy is slow to import

    if with_gnuradio := is_installed():
        require_gnuradio()
    with _output_to_stderr(), Console(stderr=True).status("", refresh_per_second=1) as status:
        figures = run_benchmarks(status.update, with_gnuradio=with_gnuradio)
    if arguments.json:
        print(json.dumps(figures))
    else:
        _print(figures)
    return 0


@contextlib.contextmanager
def _output_to_stderr() -> Iterator[None]:
    """Send standard output to standard error for a while, since some GNU Radio blocks print from C++."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def _duration(seconds: float) -> str:
    scale, unit = next((each for each in ((1, "s"), (1e-3, "ms")) if seconds >= each[0]), (1e-6, "µs"))
    return f"{seconds / scale:.3g} {unit}"


def _print(figures: dict[str, Any]) -> None:
    ratios, streams, rest = (
        Table("", "Ours", "Peer", "Ratio"),
        Table("Msamples/s", "Ours", "Stock"),
        Table.grid(padding=(0, 2)),
    )
    for name, seconds in figures["seconds"].items():
        ratios.add_row(name, *map(_duration, seconds.values()), f"{figures['ratios'][name]:.3g}")
    for name, rates in figures.get("samples_per_s", {}).items():
        streams.add_row(name, *(f"{rate / 1e6:.1f}" for rate in rates.values()))
    rest.add_row("Instruction set", figures["instruction_set"])
    shares = (f"{name} {share:.0%}" for name, share in figures["share_of_limit"].items())
    rest.add_row("Share of the limit", ", ".join(shares))
    if "realtime_factor" in figures:
        rest.add_row("Default link", f"{figures['realtime_factor']:.2f} x real time")
        rest.add_row("With frames of one block", f"{figures['realtime_factor_every_block']:.2f} x real time")
    for place, key in ("in follow", "loop_latency_s"), ("in the flowgraph", "latency_s"):
        for state, each in figures.get(key, {}).items():
            times = (f"{name} {_duration(seconds)}" for name, seconds in each.items())
            rest.add_row(f"Latency {place}, {state}", ", ".join(times))
    for name, costs in figures["growth"].items():
        title = name.replace("_s_", " ").replace("_", " ").capitalize()
        rest.add_row(title, "; ".join(f"{size:,}: {_duration(seconds)}" for size, seconds in costs.items()))
    for name, reason in figures["skipped"].items():
        rest.add_row(name, reason)
    Console().print(ratios, *[streams] * bool(streams.rows), rest)
