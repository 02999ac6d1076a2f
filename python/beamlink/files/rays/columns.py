"""Traced paths from a table."""

import numpy as np

from beamlink.files.clock import TIME_KEY, find_clock, read_seconds, require_rising
from beamlink.files.notes import choose
from beamlink.files.rays.traced import Angles, RaySettings, TracedPaths
from beamlink.files.routes.motion import brisk_step
from beamlink.files.table import Flags, Table, key_of

STEPS = r"step|snapshot|frame"
GAINS = r"(path)?(gain|power)dbw?"
AXES = {"x": "east", "y": "north", "z": "up|height|alt|altitude"}
DELAYS = {"delay_s": 1.0, "delay_us": 1e-6, "delay_ns": 1e-9}
ENDS = {"bs": ("bs|tx|aod", "zod|thetat", "aod|phit"), "ue": ("ue|rx|aoa", "zoa|thetar", "aoa|phir")}
IDS = {
    "transmitter": r"(tx|bs|transmitter)(id|idx|index|name)?",
    "receiver": r"(rx|ue|receiver|user|vehicle|car)(id|idx|index|name)?",
}
KNOWN = rf"{TIME_KEY}|{STEPS}|[xyz]m|{GAINS}|delays|(heading|phase|(bs|ue)(az|el|zen))(deg|rad)"
NO_PATH_DB = -300  # tracers pad with -999 and the like


def from_table(table: Table, settings: RaySettings, notes: list[str]) -> TracedPaths:
    clock, step = find_clock(table), table.match(STEPS)
    stepped = bool(step) and not table.find("t_s", "time_s")
    if stepped and settings.step_s:
        clock = None
    if not (clock or step):
        raise table.lacks("t_s or time_s or step")
    for kind in IDS:
        table = _one_device(table, str(clock or step), kind, getattr(settings, kind), notes)
    gain_db = table.numbers_with_holes(gain := table.match("gaindb", GAINS) or table.need("gain_db"))
    real = gain_db > NO_PATH_DB
    table.numbers(gain, rows=real)
    position = np.column_stack([table.numbers(name, rows=real) for name in _position_names(table)])
    times_s = steps = None
    if clock:
        step_m = brisk_step(position[real])
        times_s = read_seconds(table, clock, settings.time_unit, "rays.time_unit", notes, step_m)
        if (untimed := np.isnan(times_s) & real).any():
            raise table.fault(untimed.argmax(), f"{clock} is missing; give this path its time, or remove it")
        require_rising(table, clock, times_s)
    if step:
        steps = table.numbers_or_nan(step) if clock else table.numbers(step)
    if step and steps is not None and not clock:
        require_rising(table, step, steps)
        if np.any(steps % 1):
            raise table.fault(
                (steps % 1 != 0).argmax(), f"{step} is not a whole number; for times, call it t_s"
            )
    delay = table.need(*DELAYS) if settings.add_carrier_phase else table.find(*DELAYS)
    bs, ue = (_direction(table, real, end) for end in ENDS)
    return TracedPaths(
        path=table.path,
        where=table.at,
        times_s=times_s,
        steps=steps,
        position_m=position,
        gain_db=np.where(real, gain_db, np.where(np.isnan(gain_db), np.nan, -np.inf)),
        phase=_angles(table, real, "phase", "phase"),
        delay_s=table.numbers(delay, rows=real) * DELAYS[delay] if delay else None,
        heading=_angles(table, real, "heading", "heading") if _find(table, "heading") else None,
        lacks_carrier_phase=stepped and bool(delay),
        bs_azimuth=bs[0],
        bs_elevation=bs[1],
        ue_azimuth=ue[0],
        ue_elevation=ue[1],
    )


def _position_names(table: Table) -> list[str]:
    return [
        table.match(f"{x}m", rf"(rx|ue)?({x}|{more})m?") or table.need(f"{x}_m") for x, more in AXES.items()
    ]


def _direction(table: Table, real: Flags, end: str) -> tuple[Angles, Angles]:
    names, zenith, azimuth = ENDS[end]
    level = _angles(table, real, f"{end}_az", rf"({names})(az|azimuth)|{azimuth}")
    if _find(table, elevation := rf"({names})(el|elevation)"):
        return level, _angles(table, real, f"{end}_el", elevation)
    upright = _angles(table, real, f"{end}_el_deg or {end}_zen", rf"({names})(zen|zenith)|{zenith}")
    return level, upright._replace(is_zenith=True)


def _find(table: Table, pattern: str) -> str | None:
    return table.match(rf"({pattern})deg", rf"({pattern})rad")


def _angles(table: Table, real: Flags, stem: str, pattern: str) -> Angles:
    if (name := _find(table, pattern)) is None:
        raise table.lacks(f"{stem}_deg (or _rad)")
    return Angles(name, table.numbers(name, rows=real), key_of(name).endswith("deg"))


def _one_device(table: Table, clock: str, kind: str, wanted: str | int | None, notes: list[str]) -> Table:
    if (column := table.match(IDS[kind])) is None:
        return table
    ids, ticks = table.texts(column), table.texts(clock)
    one_each = len(set(zip(ticks, ids, strict=True))) == len(set(ticks)) == len(set(ids))
    if wanted is None and one_each:  # the route was traced as a row of receivers
        return table
    chosen = choose(table.path, ids, wanted, f"rays.{kind}", notes)
    return table.where(np.array([each == chosen for each in ids]))
