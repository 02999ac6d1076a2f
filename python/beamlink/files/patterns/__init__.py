"""Reading beam patterns. Each format becomes a `Cut`, and `checks` finds where its angles start."""

import os

from beamlink.files.patterns.checks import checked_patterns
from beamlink.files.patterns.cut import Patterns, PatternSettings
from beamlink.files.patterns.formats import read_cut
from beamlink.files.patterns.planar import PlanarPatterns
from beamlink.files.text import listing

__all__ = ["PatternSettings", "Patterns", "PlanarPatterns", "read_patterns"]

FORMATS = "CSV with angle_deg and a column a beam, .npy, .npz, .mat, and a folder with a file for each beam"


def read_patterns(path: str | os.PathLike[str], settings: PatternSettings) -> Patterns | PlanarPatterns:
    notes: list[str] = []
    with listing(FORMATS):
        cut = read_cut(os.fspath(path), settings, notes)
    if isinstance(cut, PlanarPatterns):
        return cut._replace(notes=[*notes, *cut.notes])
    return checked_patterns(cut, settings, notes)
