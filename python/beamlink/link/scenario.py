"""A scenario: every setting of one run, from a YAML file and overrides."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from beamlink.arrays.settings import ArraySettings
from beamlink.channels import Drive, Effects, Rays, Road
from beamlink.channels.sweeps import Sweeps
from beamlink.errors import BadInput, check_integer, check_number
from beamlink.files.settings import convert, parse_yaml
from beamlink.files.text import read_text
from beamlink.link.scoring import OUTAGE_DB
from beamlink.radios import Radio
from beamlink.search import DEFAULT_SEARCH
from beamlink.tracking import DEFAULT_TRACKER

VERSION = 1
MAX_BYTES = 2**20
FILE_KEYS = ("file", "patterns")  # in any section, these name files


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    method: str = DEFAULT_SEARCH
    target_error: float = 0.01
    max_pilots: int | None = None
    coherent: bool | None = None
    """None is true in a simulation, and false on radios."""
    options: dict[str, Any] = field(default_factory=dict)
    """The method's own settings."""


@dataclass(frozen=True, kw_only=True)
class TrackerSettings:
    method: str = DEFAULT_TRACKER
    road_distance_m: float = 10.0
    frame_blocks: int = 4
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class FeedbackSettings:
    delay_blocks: int = 0
    loss: float = 0.0

    def __post_init__(self) -> None:
        check_integer("delay_blocks", self.delay_blocks, 0, 1000)
        check_number("loss", self.loss, 0, 1)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    version: int = VERSION
    seed: int = 1
    blocks: int | None = None
    """None runs the whole pass."""
    snr_db: float = 25.0
    snr_prior_db: float | None = None
    """What the algorithms are told; None tells them `snr_db`."""
    outage_db: float = OUTAGE_DB
    """A block whose data beams give a lower SNR is in outage."""
    carrier_hz: float = 28e9
    block_s: float = 1e-3
    slot_s: float = 1e-6
    pilot_samples: int = 8
    tx: ArraySettings = field(default_factory=ArraySettings)
    rx: ArraySettings = field(default_factory=ArraySettings)
    search: SearchSettings = SearchSettings()
    tracker: TrackerSettings = TrackerSettings()
    feedback: FeedbackSettings = FeedbackSettings()
    road: Road = field(default_factory=Road)
    channel: Effects = field(default_factory=Effects)
    rays: Rays = field(default_factory=Rays)
    drive: Drive = field(default_factory=Drive)
    sweeps: Sweeps = field(default_factory=Sweeps)
    radio: Radio | None = None
    """None simulates. With radios, the channel's settings are their emulator's."""

    def __post_init__(self) -> None:
        if self.version != VERSION:
            raise BadInput(f"the scenario has version {self.version}, and this release reads {VERSION}")
        check_integer("seed", self.seed, 0, 2**63 - 1)
        if self.blocks is not None:
            check_integer("blocks", self.blocks, 1, 10**12)
        check_number("snr_db", self.snr_db, -60, 150)
        if self.snr_prior_db is not None:
            check_number("snr_prior_db", self.snr_prior_db, -60, 150)
        check_number("outage_db", self.outage_db, -200, 200)
        check_number("carrier_hz", self.carrier_hz, 1e6, 1e13)
        check_integer("pilot_samples", self.pilot_samples, 1, 10**6)
        if sum(section.file is not None for section in (self.rays, self.drive, self.sweeps)) > 1:
            raise BadInput("a run has one channel: give only one of rays, drive and sweeps a file")
        if self.radio and self.sweeps.file:
            raise BadInput("measured sweeps cannot be run on radios; remove radio, or the sweeps")

    @property
    def data_file(self) -> str | None:
        return self.rays.file or self.drive.file or self.sweeps.file


def load_scenario(path: str | os.PathLike[str] | None = None, overrides: Iterable[str] = ()) -> Scenario:
    """The defaults, then the file at `path`, then each override, written KEY=VALUE with a dotted key."""
    return scenario_from({} if path is None else read_values(path), overrides)


def scenario_from(values: dict[str, Any], overrides: Iterable[str] = ()) -> Scenario:
    for override in overrides:
        key, equals, text = override.partition("=")
        if not (equals and key.strip() and text.strip()):
            raise BadInput(f"{override!r} is not KEY=VALUE, as in snr_db=20 or tx.elements=16")
        *sections, name = key.strip().split(".")
        change = {name: parse_yaml(text, f"the value of {key}")}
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
    values = parse_yaml(read_text(path, MAX_BYTES), str(path))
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
    """`values` with the names of files taken from `folder`."""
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
    """A "FILE.py:Class" is beside the scenario, or failing that in the working folder."""
    file, _, name = os.path.expanduser(reference).rpartition(":")
    if not file.endswith(".py") or (os.path.isfile(file) and not os.path.isfile(folder / file)):
        return reference
    return f"{folder / file}:{name}"


def _radio_files(radio: Any, folder: Path) -> dict[str, Any]:
    located: dict[str, Any] = {}
    for end, device in radio.items() if isinstance(radio, dict) else ():
        if isinstance(device, dict) and _names_file(device, "calibration"):
            located[end] = {"calibration": str(folder / os.path.expanduser(device["calibration"]))}
        if isinstance(device, dict) and _names_file(device, "device"):
            located.setdefault(end, {})["device"] = _class_from(folder, device["device"])
    return {"radio": located} if located else {}


def _names_file(section: dict[str, Any], key: str) -> bool:
    return isinstance(section.get(key), str)
