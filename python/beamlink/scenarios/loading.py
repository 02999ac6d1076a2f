"""Reading a scenario from a YAML file and overrides."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from beamlink.errors import BadInput
from beamlink.files.settings import convert, parse_yaml
from beamlink.files.text import read_text
from beamlink.scenarios.scenario import VERSION, Scenario

MAX_BYTES = 2**20  # a larger file is refused
FILE_KEYS = ("file", "patterns")  # in any section, these name files
# These values are names, so they are kept as text: "1.0" and "1" differ.
TEXT_KEYS = ("drive.vehicle", "rays.transmitter", "rays.receiver", "rays.receivers")


def load_scenario(path: str | os.PathLike[str] | None = None, overrides: Iterable[str] = ()) -> Scenario:
    """The defaults, then the file at `path`, then each override, written KEY=VALUE with a dotted key."""
    return scenario_from({} if path is None else read_values(path), overrides)


def scenario_from(values: dict[str, Any], overrides: Iterable[str] = ()) -> Scenario:
    for override in overrides:
        key, equals, text = override.partition("=")
        if not (equals and key.strip() and text.strip()):
            raise BadInput(f"{override!r} is not KEY=VALUE, as in snr_db=20 or tx.elements=16")
        *sections, name = key.strip().split(".")
        dotted = key.strip() + "."
        as_text = [f"{each}."[len(dotted) : -1] for each in TEXT_KEYS if f"{each}.".startswith(dotted)]
        change = {name: parse_yaml(text, f"the value of {key}", as_text)}
        for section in reversed(sections):
            change = {section: change}
        values = merged(values, change)
    return convert(values, Scenario)


def merged(values: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`values` with `changes`, section by section. Neither is altered."""
    result = dict(values)
    for name, change in changes.items():
        both = isinstance(change, dict) and isinstance(values.get(name), dict)
        result[name] = merged(values[name], change) if both else change
    return result


def read_values(path: str | os.PathLike[str]) -> dict[str, Any]:
    values = parse_yaml(read_text(path, MAX_BYTES), str(path), TEXT_KEYS)
    if values is None:
        return {}
    if not isinstance(values, dict):
        raise BadInput(f"{path} is not a scenario: it should hold lines such as 'snr_db: 25'")
    if values.get("version", VERSION) != VERSION:
        fix = "upgrade gr-beamlink" if isinstance(values["version"], int) else f"write 'version: {VERSION}'"
        raise BadInput(f"{path} has version {values['version']!r}, and this release reads {VERSION}; {fix}")
    # A section with nothing under it is null in YAML.
    values = {
        name: value for name, value in values.items() if value is not None or name not in vars(Scenario())
    }
    return with_files_from(values, Path(path).parent)


def with_files_from(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    """`values`, with each relative file name resolved against `folder`."""
    located = {
        name: {
            key: str(folder / os.path.expanduser(section[key]))
            for key in FILE_KEYS
            if _names_file(section, key)
        }
        for name, section in values.items()
        if isinstance(section, dict)
    }
    for kind in ("search", "tracker"):
        if isinstance(values.get(kind), dict) and _names_file(values[kind], "method"):
            located[kind]["method"] = _class_from(folder, values[kind]["method"])
    return merged(merged(values, located), _radio_files(values.get("radio"), folder))


def _class_from(folder: Path, reference: str) -> str:
    """Resolve a "FILE.py:Class". The file is beside the scenario, or failing that in the working folder."""
    file, _, name = os.path.expanduser(reference).rpartition(":")
    if not file.endswith(".py") or (os.path.isfile(file) and not os.path.isfile(folder / file)):
        return reference
    return f"{folder / file}:{name}"


def _radio_files(radio: Any, folder: Path) -> dict[str, Any]:
    located: dict[str, Any] = {}
    for end, device in radio.items() if isinstance(radio, dict) else ():
        if isinstance(device, dict) and _names_file(device, "calibration"):
            located[end] = {"calibration": str(folder / os.path.expanduser(device["calibration"]))}
        for key in "device", "samples":
            if isinstance(device, dict) and _names_file(device, key):
                located.setdefault(end, {})[key] = _class_from(folder, device[key])
    return {"radio": located} if located else {}


def _names_file(section: dict[str, Any], key: str) -> bool:
    return isinstance(section.get(key), str)
