"""The NIST Q-D channel realization software's qdOutput.json: a JSON object for each pair of arrays."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from beamlink.errors import BadInput
from beamlink.files.notes import choose
from beamlink.files.rays.traced import Angles, RaySettings, TracedPaths
from beamlink.files.table import LARGEST, Reals
from beamlink.files.text import MAX_BYTES, UnknownFormat, read_text

FIELDS = ("Gain", "Delay", "Phase", "AODAZ", "AODEL", "AOAAZ", "AOAEL")  # each is [step][path]
LIGHT_MPS = 299_792_458.0
OPPOSED_DEG = 0.1  # a path whose two directions are opposite, to within this, is the line of sight
BETWEEN = re.compile(r"[\s,\[\]]*")

Record = dict[str, Any]


def from_qd(text: str, path: str, settings: RaySettings, notes: list[str]) -> TracedPaths:
    links = [(line, each) for line, each in _records(text, path) if {"TX", "RX", "Gain"} <= set(each)]
    if not links:
        raise UnknownFormat(f"{path} is JSON, but has no record with TX, RX and Gain")
    nodes = _nodes(path)
    line, link = _one_link(links, nodes, path, settings, notes)
    place = f"{path}, line {line}"
    counts, columns = zip(*(_flattened(link, name, place) for name in FIELDS), strict=True)
    for name, each in zip(FIELDS, counts, strict=True):
        if each != counts[0]:
            raise BadInput(f"{place}: {name} and Gain differ in their numbers of steps or of paths")
    gain_db, delay_s, phase, bs_az, bs_zen, ue_az, ue_zen = columns
    steps = np.repeat(np.arange(len(counts[0]), dtype=float), counts[0])
    for name, values in zip(FIELDS, columns, strict=True):
        if (bad := (gain_db > -np.inf) & ~(np.abs(values) < LARGEST)).any():
            raise BadInput(f"{place}: {name} is not a finite number in step {steps[bad.argmax()]:.0f}")
    position = _numbers(nodes.get(str(link["RX"]), {}).get("Position"), len(counts[0]))
    if position is None:
        position = _along_line_of_sight(steps, np.where(gain_db > -np.inf, columns[1:], np.nan), path, notes)
    for node in (str(link["TX"]), str(link["RX"])):
        rotation = _numbers(nodes.get(node, {}).get("Rotation"), len(counts[0]))
        if rotation is not None and rotation.any():
            notes.append(f"{path}: node {node} is rotated, and its angles are read as if it were not")
    setup = _configuration(path)
    duration_s, divisions = setup.get("totalTimeDuration"), setup.get("numberOfTimeDivisions")
    return TracedPaths(
        path=path,
        where=lambda row: f"{place}, step {steps[row]:.0f}",
        times_s=None,
        steps=steps,
        position_m=position[steps.astype(int)],
        gain_db=gain_db,
        phase=Angles("Phase", phase, in_degrees=False),
        delay_s=delay_s,
        bs_azimuth=Angles("AODAZ", bs_az),
        bs_elevation=Angles("AODEL", bs_zen, is_zenith=True),
        ue_azimuth=Angles("AOAAZ", ue_az),
        ue_elevation=Angles("AOAEL", ue_zen, is_zenith=True),
        lacks_carrier_phase=True,
        step_s=duration_s / divisions if duration_s and divisions else None,
        carrier_hz=setup.get("carrierFrequency"),
    )


def _records(text: str, path: str | Path) -> Iterator[tuple[int, Record]]:
    """Yield each JSON object with its line number, whether they are one a line, indented, or in a list."""
    decoder, end, line, counted_to = json.JSONDecoder(), 0, 1, 0
    while (start := BETWEEN.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        line, counted_to = line + text.count("\n", counted_to, start), start
        try:
            record, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            line, problem = getattr(error, "lineno", line), getattr(error, "msg", "too deep or too long")
            raise BadInput(f"{path}, line {line}: not JSON: {problem}") from error
        if isinstance(record, dict):
            yield line, record


def _beside(path: str, name: str, *folders: str) -> Path | None:
    """Find another file of the same run: beside `path`, or in its usual place in Q-D's folders."""
    here = Path(path).absolute().parent
    return next((file for each in (".", *folders) if (file := here / each / name).is_file()), None)


def _nodes(path: str) -> dict[str, Record]:
    file = _beside(path, "NodePositions.json", "../../Visualizer")
    records = _records(read_text(file, MAX_BYTES), file) if file else iter(())
    return {str(record.get("Node")): record for _, record in records}


def _configuration(path: str) -> dict[str, float]:
    file = _beside(path, "paraCfgCurrent.txt", "../../../Input")
    numbers = r"^(\w+)[ \t]+(\d{1,12}(?:\.\d{0,20})?(?:[eE][-+]?\d\d?)?)\s*$"
    found = re.findall(numbers, read_text(file, 2**20), re.MULTILINE) if file else []
    return {name: float(value) for name, value in found}


def _one_link(
    links: list[tuple[int, Record]],
    nodes: dict[str, Record],
    path: str,
    settings: RaySettings,
    notes: list[str],
) -> tuple[int, Record]:
    """Choose the record of one transmitter and one receiver, by default a fixed and a moving one.

    An array is named by its node, as 1, or by its node and its place there, as 1.2.
    """

    def name(link: Record, end: str) -> str:
        return f"{link[end]}.{link[f'PAA_{end}']}" if link.get(f"PAA_{end}") else str(link[end])

    places = {node: _numbers(record.get("Position"), None) for node, record in nodes.items()}
    moving = {node for node, each in places.items() if each is not None and np.ptp(each, axis=0).any()}
    links = sorted(links, key=lambda each: (str(each[1]["RX"]) not in moving, str(each[1]["TX"]) in moving))
    ends = [("TX", "transmitter"), ("RX", "receiver")]
    two_arrays = len({name(link, end) for _, link in links for end, _ in ends}) <= 2  # each link, both ways
    for end, kind in ends[:: -1 if settings.transmitter is None and settings.receiver is not None else 1]:
        names = [name(link, end) for _, link in links]
        chosen = choose(path, names, getattr(settings, kind), f"rays.{kind}", [] if two_arrays else notes)
        links = [link for link, each in zip(links, names, strict=True) if each == chosen]
    return links[0]


def _flattened(link: Record, name: str, place: str) -> tuple[list[int], Reals]:
    """How many rows each step has, and their values. A step with no path has one row, of NaN."""
    try:
        # MATLAB writes a list of one number as that number.
        steps = [(each or [None]) if isinstance(each, list) else [each] for each in link[name]]
        return list(map(len, steps)), np.fromiter(
            (np.nan if x is None else x for each in steps for x in each), float
        )
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise BadInput(f"{place}: {name} is not a list, for each step, of a number for each path") from error


def _numbers(triples: Any, steps: int | None) -> Reals | None:
    """A node's positions or rotations as [step, 3], or None if the file has something else there."""
    try:
        values = np.array(triples, float).reshape(-1, 3)
    except (TypeError, ValueError, OverflowError):
        return None
    if not len(values) or not np.all(np.abs(values) < LARGEST):
        return None
    values = np.repeat(values, steps, axis=0) if steps and len(values) == 1 else values
    return values[:steps] if len(values) >= (steps or 0) else None


def _along_line_of_sight(steps: Reals, columns: Reals, path: str, notes: list[str]) -> Reals:
    """The car's place in each step, from the base station, by the line of sight's delay and direction."""
    delay_s, _, bs_az, bs_zen, ue_az, ue_zen = columns
    direct = (np.abs((bs_az - ue_az) % 360 - 180) < OPPOSED_DEG) & (
        np.abs(bs_zen + ue_zen - 180) < OPPOSED_DEG
    )
    rows = np.flatnonzero(direct)
    rows = rows[np.lexsort((delay_s[rows], steps[rows]))]
    rows = rows[np.unique(steps[rows], return_index=True)[1]]
    missing = f"{path}: Q-D's Visualizer/NodePositions.json, with a position for each step, was not found"
    if len(rows) < 2:
        raise BadInput(f"{missing}, and no line of sight shows where the car is; put it beside this file")
    notes.append(f"{missing}, so the car is placed by the line of sight; put it beside this file")
    azimuth, zenith = np.radians(bs_az[rows]), np.radians(bs_zen[rows])
    unit = np.sin(zenith) * np.cos(azimuth), np.sin(zenith) * np.sin(azimuth), np.cos(zenith)
    every = np.arange(steps[-1] + 1)
    return np.column_stack([np.interp(every, steps[rows], LIGHT_MPS * delay_s[rows] * each) for each in unit])
