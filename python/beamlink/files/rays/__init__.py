"""Reading ray-traced paths. Each format becomes `TracedPaths`, and `checks` finds what is implausible."""

import os

from beamlink.files.rays.checks import Trace, checked_paths
from beamlink.files.rays.columns import KNOWN, from_table
from beamlink.files.rays.deepmimo import from_deepmimo
from beamlink.files.rays.qd import from_qd
from beamlink.files.rays.traced import RaySettings, TracedPaths
from beamlink.files.table import parse_table
from beamlink.files.text import MAX_BYTES, listing, read_text

__all__ = ["RaySettings", "Trace", "read_trace"]

FORMATS = "CSV with a row a path, NIST Q-D's qdOutput.json, and a DeepMIMO 4 scenario's folder"


def read_trace(
    path: str | os.PathLike[str], settings: RaySettings, carrier_hz: float, notes: list[str]
) -> Trace:
    with listing(FORMATS):
        traced = _parsed(os.fspath(path), settings, notes)
    return checked_paths(traced, settings, carrier_hz, notes)


def _parsed(path: str, settings: RaySettings, notes: list[str]) -> TracedPaths:
    if os.path.isdir(path):
        return from_deepmimo(path, settings, notes)
    text = read_text(path, MAX_BYTES)
    if not text.lstrip().lstrip("[").lstrip().startswith("{"):
        return from_table(parse_table(text, path, KNOWN), settings, notes)
    if '"rt_params"' in text:  # DeepMIMO's params.json stands for its folder
        return from_deepmimo(os.path.dirname(path) or ".", settings, notes)
    return from_qd(text, path, settings, notes)
