"""What both ends know before the first pilot, and what one pilot tells the receiver."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

from beamlink.arrays import Array
from beamlink.errors import BadInput, check_integer, check_number
from beamlink.protocol.measurement import ComplexSample, Magnitude, MeanPower, MeasurementModel
from beamlink.protocol.timing import HEADER_BITS, IDEAL, Timing, profile_of

MIN_SLOTS_PER_BLOCK = 32  # room for a steering message and the block's pilots


@dataclass(frozen=True)
class Setup:
    """The configuration that the two ends share. It says nothing about the true channel."""

    tx: Array
    rx: Array
    _: KW_ONLY
    snr_db: float = 25.0
    """The aligned SNR to expect. It is only a prior, and a wrong value costs pilots."""
    target_error: float = 0.01
    """The probability of a wrong beam that a search may accept."""
    max_pilots: int | None = None
    """A cap on the pilots of one whole search; None leaves it to the search."""
    coherent: bool = True
    """False when phase means nothing from one pilot to the next."""
    block_s: float = 1e-3
    slot_s: float = 1e-6
    road_distance_m: float = 10.0
    """A prior on the distance from the base station's array to the lane."""
    frame_blocks: int = 1
    """Blocks that a tracker plans at once, which is also how often it may send feedback."""
    feedback_delay_blocks: int = 0
    seed: int = 0
    averaged: bool = False
    """True when a pilot is the root of a mean power, on an unknown scale and floor, as in recorded sweeps."""
    arrivals: frozenset[int] = frozenset()
    """Blocks at which a new vehicle takes the last one's place."""
    timing: str | Timing = IDEAL
    """A profile's name ("ideal", "nr", "11ay" or "usrp") or a `Timing`. Only "ideal" uses `slot_s`."""
    block_pilots: int | None = None
    """The most pilots that a tracker can have in one block. The link sets it; None is no limit."""

    def __post_init__(self) -> None:
        for name, array in (("tx", self.tx), ("rx", self.rx)):
            if not hasattr(array, "beam_towards"):
                raise BadInput(f"{name} must be an array such as beamlink.ULA(64), not {array!r}")
        check_number("snr_db", self.snr_db, -60, 150)
        check_number("target_error", self.target_error, 0, 1, strict=True)
        if self.max_pilots is not None:
            check_integer("max_pilots", self.max_pilots, 1)
        check_number("block_s", self.block_s, 1e-9, 3600)
        check_number("slot_s", self.slot_s, 1e-12, 3600)
        check_number("road_distance_m", self.road_distance_m, 0.01, 1e5)
        check_integer("frame_blocks", self.frame_blocks, 1, 1000)
        check_integer("feedback_delay_blocks", self.feedback_delay_blocks, 0, 1000)
        check_integer("seed", self.seed, 0)
        if self.averaged and self.tx.cells > 1:
            raise BadInput("averaged powers need a fixed antenna at the transmitter: ULA(1)")
        if self.profile and self.profile.pilot_s > self.block_s:
            raise BadInput(
                f"a block of {self.block_s:g} s cannot hold a pilot of {self.profile.pilot_s:g} s; "
                "lengthen block_s or shorten pilot_s"
            )
        if not self.profile and self.slots_per_block < MIN_SLOTS_PER_BLOCK:
            raise BadInput(
                f"a block of {self.block_s:g} s holds {self.slots_per_block} slots of {self.slot_s:g} s and "
                f"needs {MIN_SLOTS_PER_BLOCK}; lengthen block_s or shorten slot_s"
            )

    @cached_property
    def profile(self) -> Timing | None:
        """The figures of `timing`; None for "ideal"."""
        return profile_of(self.timing)

    @cached_property
    def measurement(self) -> MeasurementModel:
        """What a pilot's value means, as `averaged` and `coherent` say."""
        if self.averaged:
            return MeanPower()
        return ComplexSample() if self.coherent else Magnitude()

    @property
    def message_bits(self) -> int | None:
        """How many of a method's bits fit in one message, or None for no limit. More are sent in parts."""
        limit = self.profile and self.profile.message_bits
        return limit - HEADER_BITS if limit else None

    @cached_property
    def snr(self) -> float:
        return float(10 ** (self.snr_db / 10))

    @cached_property
    def slots_per_block(self) -> int:
        return int(self.block_s / self.slot_s * (1 + 1e-9))

    def slot_time_s(self, slot: int) -> float:
        block, place = divmod(slot, self.slots_per_block)
        return block * self.block_s + place * self.slot_s


class Pilot(NamedTuple):
    """One measurement, with the beams that were really applied."""

    block: int
    time_s: float
    tx_beam: int
    rx_beam: int
    y: complex
    """The measurement wᴴ H f + n, scaled so that the noise has unit power."""
    heard: int = 0
    """The base station's acknowledgement: how many search messages it has taken."""
