"""A run's figures, for a program and for a person."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import msgspec
from rich.console import Console
from rich.table import Table
from rich.text import Text

from beamlink.arrays import ULA, UPA, Array
from beamlink.scenarios.run import Run
from beamlink.scenarios.scenario import Scenario
from beamlink.scoring import ALIGNED_DB, CLOSE_DB, Totals


def summarise(run: Run, totals: Totals, wall_s: float, dropped_messages: int) -> dict[str, Any]:
    scenario = run.scenario
    return {
        "blocks": totals.blocks,
        "aligned_fraction": totals.aligned_fraction,
        "mean_loss_db": totals.mean_loss_db,
        "within_1db_fraction": totals.within_1db_fraction,
        "rate_bps_hz": totals.rate_bps_hz,
        "best_rate_bps_hz": totals.best_rate_bps_hz,
        "outage_fraction": totals.outage_fraction,
        "overhead_fraction": totals.overhead_fraction,
        "pilots": totals.pilots,
        "feedback_bits": totals.feedback_bits,
        "searches": totals.searches,
        "acquisitions": totals.acquisitions,
        "dropped_messages": dropped_messages,
        "realtime_factor": totals.blocks * run.link.setup.block_s / wall_s,
        "interrupted": totals.blocks < run.blocks,
        "search": scenario.search.method,
        "tracker": scenario.tracker.method,
        "seed": scenario.seed,
        "timing": msgspec.to_builtins(scenario.timing),
    }


def describe(scenario: Scenario) -> str:
    """What the channel is, in a few words."""
    if radio := scenario.radio:
        source = radio.tx.device if radio.tx else f"a {radio.signal}"
        return f"{source} to {radio.rx and radio.rx.device}"
    if scenario.data_file:
        kind = "a drive" if scenario.drive.file else "measured sweeps"
        kind = "ray-traced paths" if scenario.rays.file else kind
        return f"{kind} from {Path(scenario.data_file).name}"
    road, where = scenario.road, " in a street" if scenario.street else ""
    return f"a car at {abs(road.speed_mps):g} m/s{where}, {road.distance_m:g} m from the base station"


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"beamlink: {note}", file=sys.stderr)


def _describe_array(array: Array) -> str:
    if isinstance(array, UPA):
        return f"a panel of {array.rows} by {array.columns}"
    if not isinstance(array, ULA):
        return f"a table of {array.beam_count} beams"
    return "one antenna" if array.elements == 1 else f"{array.elements} elements"


def _radio_rows(figures: dict[str, Any]) -> dict[str, str]:
    discarded = [f"{count:,} {fault}" for fault, count in figures["discarded_slots"].items() if count]
    offset_hz, noise_dbfs = figures["frequency_offset_hz"], figures["noise_dbfs"]
    rows = {"Discarded": f"{', '.join(discarded) or 'no'} slots"}
    if noise_dbfs is not None:
        heard = "no signal heard" if offset_hz is None else f"signal {offset_hz / 1e3:+.2f} kHz off"
        rows["Receiver"] = f"noise at {noise_dbfs:.1f} dBFS, {heard}"
    if figures["late_fraction"]:
        rows["Discarded"] += f"; {figures['late_fraction']:.1%} of all were late"
    if figures["first_beam_s"] is not None:
        rows["First beam"] = f"after {figures['first_beam_s'] * 1e3:.0f} ms"
    if figures["lost_turns"]:
        rows["Unanswered"] = f"{figures['lost_turns']:,} turns"
    return rows


def print_summary(run: Run, title: str, figures: dict[str, Any]) -> None:
    scenario, setup, blocks = run.scenario, run.link.setup, figures["blocks"]
    per_block = 1 / max(1, blocks)
    stopped = f", stopped before the end of {run.blocks:,}" if figures["interrupted"] else ""
    snr = "" if scenario.radio and not figures["emulated"] else f", {scenario.snr_db:g} dB SNR"
    if snr and (budget := scenario.budget):
        snr = f", {budget.tx_power_dbm:g} dBm in {budget.bandwidth_hz / 1e6:g} MHz"
    rows = {
        "Channel": title + ("" if setup.averaged else f", {scenario.carrier_hz / 1e9:g} GHz{snr}"),
        "Arrays": f"{_describe_array(setup.tx)} to {_describe_array(setup.rx)}",
        "Methods": f"{figures['search']} search, {figures['tracker']} tracker, seed {figures['seed']}",
        "Timing": scenario.timing if isinstance(scenario.timing, str) else "the scenario's own",
        "Blocks": f"{blocks:,} of {setup.block_s * 1e3:g} ms{stopped}",
        "Rate": "unknown",
        "Outage": "unknown",
        "Aligned": "unknown",
        "Mean loss": "unknown",
        "Searches": f"{figures['searches']:,} ({figures['acquisitions']:,} confident)",
        "Pilots": f"{figures['pilots']:,} ({figures['pilots'] * per_block:.2f} a block)",
        "Feedback": f"{figures['feedback_bits']:,} bits ({figures['feedback_bits'] * per_block:.2f} a block)",
        "Overhead": f"{figures['overhead_fraction'] or 0:.2%} of the air time",
        "Speed": f"{figures['realtime_factor']:.2f} x real time",
    }
    if figures["aligned_fraction"] is not None:
        rows["Aligned"] = (
            f"{figures['aligned_fraction']:.1%} of blocks within {ALIGNED_DB:g} dB of the best beams, "
            f"{figures['within_1db_fraction']:.1%} within {CLOSE_DB:g} dB"
        )
        rows["Mean loss"] = f"{figures['mean_loss_db']:.2f} dB"
    if figures["rate_bps_hz"] is not None:
        rate, best = figures["rate_bps_hz"], figures["best_rate_bps_hz"]
        rows["Rate"] = f"{rate:.2f} bit/s/Hz, of {best:.2f} with the best beams and no overhead"
        rows["Outage"] = f"{figures['outage_fraction']:.1%} of blocks below {scenario.outage_db:g} dB SNR"
    if "packets_sent" in figures:
        sent, received = figures["packets_sent"], figures["packets_received"]
        rows["Packets"] = f"{sent:,} sent, {received:,} received ({received / max(1, sent):.1%})"
        rows["Throughput"] = f"{figures['throughput_bps'] / 1e3:,.0f} kbit/s"
    if scenario.radio:
        rows |= _radio_rows(figures)
    if figures["dropped_messages"]:
        rows["Dropped"] = f"{figures['dropped_messages']:,} malformed or stale messages"
    table = Table.grid(padding=(0, 2))
    for name, value in rows.items():
        table.add_row(Text(name, "dim"), Text(value, "bold" if name in ("Rate", "Aligned") else ""))
    Console().print(table)
