"""A scenario: every setting of one run."""

from dataclasses import dataclass, field
from typing import Any

from beamlink.arrays.settings import ArraySettings
from beamlink.channels import Drive, Effects, LinkBudget, Rays, Road, Street
from beamlink.channels.sweeps import Sweeps
from beamlink.errors import BadInput, check_integer, check_number
from beamlink.pilots.waveform import PILOT_SAMPLES
from beamlink.protocol import Setup, Timing
from beamlink.radios import Radio
from beamlink.scoring import OUTAGE_DB
from beamlink.search import DEFAULT_SEARCH
from beamlink.tracking import DEFAULT_TRACKER

VERSION = 1


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    method: str = DEFAULT_SEARCH
    target_error: float = Setup.target_error
    max_pilots: int | None = None
    coherent: bool | None = None
    """Whether phases can be compared between pilots. None means true in a simulation, false on radios."""
    options: dict[str, Any] = field(default_factory=dict)
    """The method's own settings."""


@dataclass(frozen=True, kw_only=True)
class TrackerSettings:
    method: str = DEFAULT_TRACKER
    road_distance_m: float = Setup.road_distance_m
    frame_blocks: int = 4
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class FeedbackSettings:
    delay_blocks: int = Setup.feedback_delay_blocks
    loss: float = 0.0
    min_snr_db: float | None = None
    """If set, messages use the path, and are lost while its best beams give a lower SNR than this."""

    def __post_init__(self) -> None:
        check_integer("delay_blocks", self.delay_blocks, 0, 1000)
        check_number("loss", self.loss, 0, 1)
        if self.min_snr_db is not None:
            check_number("min_snr_db", self.min_snr_db, -200, 200)


@dataclass(frozen=True, kw_only=True)
class Packets:
    """Packets sent over the beam through GNU Radio's OFDM modem."""

    sample_rate_hz: float = 1e6
    packet_bytes: int = 96

    def __post_init__(self) -> None:
        check_number("sample_rate_hz", self.sample_rate_hz, 0, strict=True)
        check_integer("packet_bytes", self.packet_bytes, 1, 1000)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    version: int = VERSION
    seed: int = 1
    blocks: int | None = None
    """None runs the whole pass."""
    snr_db: float = Setup.snr_db
    snr_prior_db: float | None = None
    """The SNR that the algorithms are told to expect. None tells them `snr_db`."""
    budget: LinkBudget | None = None
    """If set, it gives the channel its SNR, and `snr_db` is only what the algorithms are told."""
    outage_db: float = OUTAGE_DB
    """A block whose data beams give a lower SNR is in outage."""
    carrier_hz: float = 28e9
    block_s: float = Setup.block_s
    slot_s: float = Setup.slot_s
    timing: str | Timing = Setup.timing
    pilot_samples: int = PILOT_SAMPLES
    tx: ArraySettings = field(default_factory=ArraySettings)
    rx: ArraySettings = field(default_factory=ArraySettings)
    search: SearchSettings = SearchSettings()
    tracker: TrackerSettings = TrackerSettings()
    feedback: FeedbackSettings = FeedbackSettings()
    road: Road = field(default_factory=Road)
    street: Street | None = None
    channel: Effects = field(default_factory=Effects)
    rays: Rays = field(default_factory=Rays)
    drive: Drive = field(default_factory=Drive)
    sweeps: Sweeps = field(default_factory=Sweeps)
    packets: Packets | None = None
    """None sends only pilots."""
    radio: Radio | None = None
    """None runs a simulation. With radios, the channel's settings apply only to their emulator."""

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
        if self.sweeps.file and (self.budget or self.street):
            raise BadInput("measured sweeps have their own powers; remove budget and street, or the sweeps")
        if self.radio and self.sweeps.file:
            raise BadInput("measured sweeps cannot be run on radios; remove radio, or the sweeps")

    @property
    def data_file(self) -> str | None:
        return self.rays.file or self.drive.file or self.sweeps.file
