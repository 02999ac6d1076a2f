"""A DeepMIMO 4 scenario: a folder with a matrix of receivers by paths for each quantity."""

import json
import re
from pathlib import Path

import numpy as np

from beamlink.errors import BadInput
from beamlink.files.beam_columns import as_reals
from beamlink.files.matrices import is_matrix_file, parse_matrices
from beamlink.files.notes import choose
from beamlink.files.rays.traced import MAX_SNAPSHOTS, Angles, RaySettings, TracedPaths
from beamlink.files.routes.motion import step_lengths
from beamlink.files.table import Indices, Reals
from beamlink.files.text import MAX_BYTES, UnknownFormat, read_bytes, read_text

QUANTITIES = ("power", "phase", "delay", "aod_az", "aod_el", "aoa_az", "aoa_el")  # the _el are zenith angles
POWER_FILE = re.compile(r"power(_t(\d{1,9})_tx(\d{1,9})_r(\d{1,9})\.(?:npz|npy|mat|npz\.npy))")
RANGE = re.compile(r"(\d{1,9})(?:-(\d{1,9})|:(\d{1,9}))?(?::([1-9]\d{0,8}))?")
ROW_END = 3  # a step this many times the usual length goes to another row of the receivers' grid


def from_deepmimo(folder: str, settings: RaySettings, notes: list[str]) -> TracedPaths:
    ending = _one_pair(folder, settings, notes)
    position = _matrix(Path(folder, f"rx_pos{ending}"), "rx_pos", None)
    if position.shape[1] != 3 or not np.isfinite(position).all():
        raise BadInput(f"{Path(folder, f'rx_pos{ending}')} needs three finite numbers for each receiver")
    route = _route(settings.receivers, position, folder, notes)
    matrices = [_matrix(Path(folder, name + ending), name, len(position), route) for name in QUANTITIES]
    paths = matrices[0].shape[1]
    for name, each in zip(QUANTITIES, matrices, strict=True):
        if each.shape[1] != paths or not np.isfinite(each[matrices[0] > -np.inf]).all():
            raise BadInput(f"{Path(folder, name + ending)} lacks a finite number for a path that has a power")
    power, phase, delay_s, bs_az, bs_zen, ue_az, ue_zen = (each.ravel() for each in matrices)
    carrier_hz, by_sionna = _tracer(Path(folder, "params.json"))
    if by_sionna and settings.add_carrier_phase is None:
        notes.append(
            f"{folder}: Sionna's phases leave out the carrier's, so it is added; set rays.add_carrier_phase"
        )
    return TracedPaths(
        path=folder,
        where=lambda row: f"{folder}, receiver {route[row // paths]}",
        times_s=None,
        steps=np.repeat(np.arange(len(route), dtype=float), paths),
        position_m=np.repeat(position[route], paths, axis=0),
        gain_db=power,  # dBW, from a transmitter of 1 W
        phase=Angles("phase", phase),
        delay_s=delay_s,
        bs_azimuth=Angles("aod_az", bs_az),
        bs_elevation=Angles("aod_el", bs_zen, is_zenith=True),
        ue_azimuth=Angles("aoa_az", ue_az),
        ue_elevation=Angles("aoa_el", ue_zen, is_zenith=True),
        lacks_carrier_phase=by_sionna,
        carrier_hz=carrier_hz,
    )


def _one_pair(folder: str, settings: RaySettings, notes: list[str]) -> str:
    """Choose a transmitter and a set of receivers, and return the ending of their files' names.

    A transmitter is named by its set, as 1, or by its set and its place there, as 1.2.
    """
    try:
        files = sorted(file for file in Path(folder).iterdir() if file.is_file())
    except OSError as error:
        raise BadInput(f"cannot read {folder}: {error.strerror}") from error
    found = [(match, file.stat().st_size) for file in files if (match := POWER_FILE.fullmatch(file.name))]
    if not found:
        raise UnknownFormat(f"{folder} is a folder with no file such as power_t000_tx000_r001.npz")
    names = [f"{int(match[2])}.{int(match[3])}".removesuffix(".0") for match, _ in found]
    chosen = choose(folder, names, settings.transmitter, "rays.transmitter", notes)
    found = [each for each, name in zip(found, names, strict=True) if name == chosen]
    found.sort(key=lambda each: -each[1])  # base stations are receivers too, in much smaller sets
    names = [str(int(match[4])) for match, _ in found]
    return found[names.index(choose(folder, names, settings.receiver, "rays.receiver", notes))][0][1]


def _matrix(file: Path, name: str, receivers: int | None, route: Indices | None = None) -> Reals:
    data = read_bytes(file, MAX_BYTES)
    variables = parse_matrices(data, file) if is_matrix_file(data) else {}
    matrix = variables.get(name, variables.get(""))
    if matrix is not None and matrix.ndim == 1:  # MATLAB's files lose a dimension of length 1
        matrix = matrix[:, None] if len(matrix) == receivers else matrix[None]
    if matrix is None or matrix.ndim != 2 or matrix.dtype.kind == "c" or receivers not in (None, len(matrix)):
        raise BadInput(f"{file} does not hold a matrix {name} with a row for each receiver")
    if route is not None and len(route) * matrix.shape[1] > MAX_BYTES // 8:
        raise BadInput(f"{file} has over {MAX_BYTES // 8:,} paths along rays.receivers; list fewer")
    return as_reals(matrix if route is None else matrix[route])


def _route(wanted: str | tuple[int, ...] | None, position: Reals, folder: str, notes: list[str]) -> Indices:
    if wanted is None:
        lengths = step_lengths(position)
        ends = np.flatnonzero(lengths > ROW_END * (np.median(lengths) if len(lengths) else 0))
        if len(ends):
            notes.append(
                f"{folder}: the car passes receivers 0-{ends[0]}, the first row of {len(position):,}; "
                "set rays.receivers"
            )
        wanted = f"0-{ends[0] if len(ends) else len(position) - 1}"
    parts = _ranges(wanted) if isinstance(wanted, str) else [range(each, each + 1) for each in wanted]
    if not 2 <= sum(map(len, parts)) <= MAX_SNAPSHOTS:
        raise BadInput(
            f"a drive through {folder} needs from 2 to {MAX_SNAPSHOTS:,} receivers; set rays.receivers"
        )
    route = [each for part in parts for each in part]
    if outside := [each for each in route if not 0 <= each < len(position)]:
        raise BadInput(f"rays.receivers has {outside[0]}, but {folder} has receivers 0-{len(position) - 1}")
    return np.array(route)


def _ranges(text: str) -> list[range]:
    """Parse ranges between commas. 5-9 includes both ends, and may run down; 5:10 is as in Python.

    Either may end in a stride, such as :2.
    """
    ranges = []
    for part in text.replace(" ", "").split(","):
        if not (found := RANGE.fullmatch(part)):
            raise BadInput(f"rays.receivers has {part[:40]!r}; write a list, or ranges as in 0-99,120-100")
        first, stride = int(found[1]), int(found[4] or 1)
        last = int(found[3]) - 1 if found[3] else int(found[2] or first)
        way = -1 if last < first and not found[3] else 1
        ranges.append(range(first, last + way, way * stride))
    return ranges


def _tracer(file: Path) -> tuple[float | None, bool]:
    """The frequency, and whether Sionna traced the paths."""
    try:
        tracer = json.loads(read_text(file, MAX_BYTES))["rt_params"]
        return float(tracer["frequency"]), "sionna" in str(tracer.get("raytracer_name")).lower()
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return None, False  # the paths can be read without it
