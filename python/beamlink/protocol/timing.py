"""How long pilots, decisions and messages take."""

import math
from dataclasses import dataclass

from beamlink.errors import BadInput, check_choice, check_integer, check_number

LONGEST_S = 60.0  # the limit on each of a timing's durations
HEADER_BITS = 2  # a tracker's message starts with a bit for "more follows" and a bit for its type


@dataclass(frozen=True, kw_only=True)
class Timing:
    """The timing of an air interface whose pilots and messages follow the base station's periodic frame."""

    pilot_s: float
    decision_s: float
    """The time from a pilot to the first receive beam or schedule that depends on it."""
    turnaround_s: float
    """The time from a pilot to the first transmit beam that depends on it."""
    message_s: float = 0.0
    """The air time of a message and its acknowledgement."""
    message_bits: int | None = None
    """The most bits in one message, or None for no limit. A longer message is sent in parts."""
    message_period_s: float = 0.0
    """The time from one chance to send a message to the next."""
    pilot_period_s: float = 0.0
    """The least time from one pilot's start to the next, if that is more than `pilot_s`."""
    burst_s: float = 0.0
    """The air time of the preamble before each burst of pilots."""

    def __post_init__(self) -> None:
        check_number("pilot_s", self.pilot_s, 1e-9, LONGEST_S)
        for name in (
            "decision_s",
            "turnaround_s",
            "message_s",
            "message_period_s",
            "pilot_period_s",
            "burst_s",
        ):
            check_number(name, getattr(self, name), 0, LONGEST_S)
        if self.message_bits == math.inf:
            object.__setattr__(self, "message_bits", None)
        if self.message_bits is not None:
            check_integer("message_bits (one of which says whether more follows)", self.message_bits, 2)
        if self.turnaround_s < self.decision_s:
            raise BadInput(
                f"turnaround_s ({self.turnaround_s:g}) is less than decision_s ({self.decision_s:g}), but "
                "the base station cannot act before the vehicle has decided; raise turnaround_s"
            )
        if self.message_s > self.message_period_s > 0:
            raise BadInput(
                f"message_s ({self.message_s:g}) is more than message_period_s ({self.message_period_s:g}), "
                "so messages would overlap; raise message_period_s"
            )

    @property
    def pilot_spacing_s(self) -> float:
        """The time from the start of one pilot in a burst to the start of the next."""
        return max(self.pilot_s, self.pilot_period_s)


IDEAL = "ideal"
# These borrow the standards' figures, and claim no conformance. docs/timing.md gives their sources.
PROFILES = {
    "nr": Timing(
        pilot_s=8.93e-6,
        pilot_period_s=17.86e-6,  # seven changes of beam in a slot of 125 µs
        decision_s=250e-6,
        turnaround_s=1e-3,
        message_s=17.9e-6,
        message_bits=43,
        message_period_s=625e-6,
    ),
    "11ay": Timing(
        pilot_s=0.436e-6,
        burst_s=20e-6,
        decision_s=40e-6,
        turnaround_s=68e-6,
        message_s=31e-6,
        message_period_s=100e-6,
    ),
    "usrp": Timing(pilot_s=100e-6, decision_s=10e-3, turnaround_s=10e-3, message_period_s=10e-3),
}


def profile_of(timing: str | Timing) -> Timing | None:
    """The figures that `timing` stands for. They are None for "ideal", where decisions take no time."""
    if isinstance(timing, Timing):
        return timing
    if not isinstance(timing, str):
        raise BadInput(
            f"timing must be a beamlink.Timing or one of {IDEAL}, {', '.join(PROFILES)}, not {timing!r}"
        )
    check_choice("timing", timing, [IDEAL, *PROFILES])
    return PROFILES.get(timing)
