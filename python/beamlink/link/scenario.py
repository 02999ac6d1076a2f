"""A scenario: every setting of one run, from a YAML file and overrides."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from beamlink.arrays import ULA
from beamlink.channels import Effects, Road
from beamlink.errors import BadInput, check_integer, check_number
from beamlink.files.settings import convert, parse_yaml
from beamlink.files.text import read_text
from beamlink.search import DEFAULT_SEARCH
from beamlink.tracking import DEFAULT_TRACKER

VERSION = 1
MAX_BYTES = 2**20
ARRAY = ULA(64)


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    method: str = DEFAULT_SEARCH
    target_error: float = 0.01
    max_pilots: int | None = None
    coherent: bool = True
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
class RaySettings:
    file: str | None = None
    tx_axis_deg: float | None = None

    def __post_init__(self) -> None:
        if self.tx_axis_deg is not None:
            check_number("tx_axis_deg", self.tx_axis_deg, -360, 360)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    version: int = VERSION
    seed: int = 1
    blocks: int | None = None
    """None runs the whole pass."""
    snr_db: float = 25.0
    snr_prior_db: float | None = None
    """What the algorithms are told; None tells them `snr_db`."""
    carrier_hz: float = 28e9
    block_s: float = 1e-3
    slot_s: float = 1e-6
    pilot_samples: int = 8
    tx: ULA = ARRAY
    rx: ULA = ARRAY
    search: SearchSettings = SearchSettings()
    tracker: TrackerSettings = TrackerSettings()
    feedback: FeedbackSettings = FeedbackSettings()
    road: Road = field(default_factory=Road)
    channel: Effects = field(default_factory=Effects)
    rays: RaySettings = RaySettings()

    def __post_init__(self) -> None:
        check_integer("seed", self.seed, 0, 2**63 - 1)
        if self.blocks is not None:
            check_integer("blocks", self.blocks, 1, 10**12)
        check_number("snr_db", self.snr_db, -60, 150)
        if self.snr_prior_db is not None:
            check_number("snr_prior_db", self.snr_prior_db, -60, 150)
        check_number("carrier_hz", self.carrier_hz, 1e6, 1e13)
        check_integer("pilot_samples", self.pilot_samples, 1, 10**6)


def load_scenario(path: str | os.PathLike[str] | None = None, overrides: Iterable[str] = ()) -> Scenario:
    """The defaults, then the file at `path`, then each override, written KEY=VALUE with a dotted key."""
    values = _read(Path(path)) if path else {}
    for override in overrides:
        key, equals, text = override.partition("=")
        if not (equals and key.strip() and text.strip()):
            raise BadInput(f"{override!r} is not KEY=VALUE, as in snr_db=20 or tx.elements=16")
        _set(values, key.strip(), parse_yaml(text, f"the value of {key}"))
    for end in ("tx", "rx"):
        if isinstance(values.get(end), dict):
            values[end].setdefault("elements", ARRAY.elements)
    return convert(values, Scenario)


def _read(path: Path) -> dict[str, Any]:
    values = parse_yaml(read_text(path, MAX_BYTES), str(path))
    if values is None:
        return {}
    if not isinstance(values, dict):
        raise BadInput(f"{path} is not a scenario: it should hold lines such as 'snr_db: 25'")
    if values.get("version", VERSION) != VERSION:
        raise BadInput(
            f"{path} has version {values['version']!r}, and this release reads {VERSION}; upgrade it"
        )
    for name, section in list(values.items()):
        if isinstance(section, dict):
            values[name] = section = dict(section)  # an alias may have made two sections one object
            if isinstance(section.get("file"), str):  # relative to the scenario, not to the shell
                section["file"] = str(path.parent / os.path.expanduser(section["file"]))
    return values


def _set(values: dict[str, Any], key: str, value: Any) -> None:
    *sections, name = key.split(".")
    for section in sections:
        values = values.setdefault(section, {})
        if not isinstance(values, dict):
            raise BadInput(f"cannot set {key}: {section} is a value, not a section")
    values[name] = value
