"""The data sets in a folder's sweeps/, rays/ and drives/. Whatever is left out gets a note."""

import re
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from beamlink.errors import BadInput
from beamlink.files.notes import listed
from beamlink.scenarios.loading import scenario_from
from beamlink.scenarios.run import setup_and_channel

SECTIONS = {"sweeps": "sweeps", "rays": "rays", "drives": "drive"}
DATA_SUFFIXES = (".csv", ".gpx", ".xml")  # such a file stops the study if it cannot be read

Values = dict[str, Any]


def data_sets(folder: Path, notes: list[str]) -> dict[str, Values]:
    """Each set's scenario settings, by the shortest name that tells it from the others."""
    found: dict[Path, Values] = {}
    for entry in _entries(folder):
        if entry.is_dir() and (section := SECTIONS.get(entry.name.lower())):
            found |= _sets_in(entry, section, notes)
        elif entry.is_dir() or entry.suffix.lower() in DATA_SUFFIXES:
            notes.append(f"left out {entry}: it is not in sweeps/, rays/ or drives/")
    stems = Counter(file.stem for file in found)
    return {
        file.stem if stems[file.stem] == 1 else str(file.relative_to(folder)): values
        for file, values in found.items()
    }


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(each for each in folder.iterdir() if not each.name.startswith("."))
    except OSError as error:
        raise BadInput(f"cannot read {folder}: {error.strerror}; check --data") from error


def _candidates(folder: Path) -> Iterator[Path]:
    """Files at any depth. A DeepMIMO scenario, or a folder of patterns, counts as one."""
    for each in _entries(folder):
        is_one = (each / "params.json").exists() or _is_patterns(each) or each.is_symlink()
        yield from _candidates(each) if each.is_dir() and not is_one else [each]


def _is_patterns(file: Path) -> bool:
    return "pattern" in file.name.lower()


def _sets_in(folder: Path, section: str, notes: list[str]) -> dict[Path, Values]:
    files = list(_candidates(folder))
    patterns = [file for file in files if _is_patterns(file) and _holds_patterns(file)]
    found, used = {}, set()
    for file in (each for each in files if each not in patterns):
        values: Values = {section: {"file": str(file)}}
        table = max(patterns, key=lambda each: _likeness(each, file), default=None)
        if table:
            values["rx"] = {"patterns": str(table)}
        try:
            notes += setup_and_channel(scenario_from(values))[1].notes
        except BadInput as error:
            if file.suffix.lower() in DATA_SUFFIXES:
                raise
            notes.append(f"left out {file}: {error}")
            continue
        found[file] = values
        used.add(table)
        if len(patterns) > 1:
            notes.append(f"{file} is run with {table}, the patterns whose name is most like its own")
    if unused := [str(each.relative_to(folder)) for each in patterns if each not in used]:
        notes.append(f"{folder}: no set uses the patterns {listed(unused)}")
    return found


def _holds_patterns(file: Path) -> bool:
    """Whether the file reads as patterns. Its name is not enough: traffic_pattern.csv may be a drive."""
    try:
        scenario_from({"rx": {"patterns": str(file)}}).rx.build()
    except BadInput:
        if file.parent.name.lower() == "sweeps" and file.suffix.lower() in DATA_SUFFIXES:
            raise
        return False
    return True


def _likeness(patterns: Path, file: Path) -> float:
    """How alike two names are, so that scenario2_patterns.csv goes with scenario2.csv."""
    rest = re.sub("patterns?", "", str(patterns.with_suffix("")), flags=re.IGNORECASE)
    return SequenceMatcher(None, rest, str(file.with_suffix("")), autojunk=False).ratio()
