"""Reading beam patterns. Each format becomes a `Cut`, and `checks` finds where its angles start."""

import os

from beamlink.files.patterns.checks import checked_patterns
from beamlink.files.patterns.cut import Patterns, PatternSettings
from beamlink.files.patterns.formats import read_cut
from beamlink.files.text import listing

__all__ = ["PatternSettings", "Patterns", "read_patterns"]

FORMATS = "CSV with angle_deg and a column a beam, .npy, .npz, .mat, and a folder with a file for each beam"


def read_patterns(path: str | os.PathLike[str], settings: PatternSettings) -> Patterns:
    notes: list[str] = []
    with listing(FORMATS):
        cut = read_cut(os.fspath(path), settings, notes)
    return checked_patterns(cut, settings, notes)
