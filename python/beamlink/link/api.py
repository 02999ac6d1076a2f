"""`align` and `follow`: the link on a user's own channel or instrument."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

from beamlink.arrays import Array, ComplexArray, angle_deg
from beamlink.arrays.directions import azimuth_deg, beam_elevation_deg
from beamlink.errors import BadInput, check_integer, check_number
from beamlink.link.feedback_loss import FeedbackLoss
from beamlink.link.loop import Loop, Sounder
from beamlink.link.messages import Report
from beamlink.link.methods import Link
from beamlink.protocol import Search, Setup, Timing, Tracker
from beamlink.protocol.timing import profile_of
from beamlink.search import DEFAULT_SEARCH
from beamlink.tracking import DEFAULT_TRACKER, Hold

REMEMBERED_ARRAYS, REMEMBERED_BEAMS = 4, 1024  # whose weights are cached from one call to the next
MAX_AMPLITUDE = 1e12  # over the noise; a larger measurement must be on the wrong scale
SLOTS_A_BLOCK = 1000  # for `align` with ideal timing, as in the default set-up

Measure = Callable[[ComplexArray, ComplexArray, float], complex]


class _Azimuths:
    """Each beam's azimuth from broadside, as `steering_weights` takes it."""

    @property
    def tx_azimuth_deg(self: Any) -> float:
        return azimuth_deg(self.tx_angle_deg, self.tx_elevation_deg)

    @property
    def rx_azimuth_deg(self: Any) -> float:
        return azimuth_deg(self.rx_angle_deg, self.rx_elevation_deg)


@dataclass(frozen=True, eq=False)
class Alignment(_Azimuths):
    """What a search found, and what it cost. Angles are from each array's horizontal axis."""

    tx_weights: ComplexArray
    rx_weights: ComplexArray
    tx_angle_deg: float
    rx_angle_deg: float
    gain: complex
    """The path gain, in the units of `measure`. Real when the search used no phase."""
    confidence: float
    """The search's own probability that it is right."""
    confident: bool
    pilots: int
    feedback_bits: int
    elapsed_s: float = 0.0
    """From the start until both ends were on these beams."""
    tx_elevation_deg: float = 0.0
    """Above the array's own horizon; 0 for an array of one axis."""
    rx_elevation_deg: float = 0.0

    @property
    def outage(self) -> bool:
        """The pilots ran out before the search was confident."""
        return not self.confident


@dataclass(frozen=True, eq=False)
class Block(_Azimuths):
    """One transmission block: the weights used for its data, and what it cost."""

    time_s: float
    state: str
    """"search", "track", or "coast" while the signal is gone."""
    tx_weights: ComplexArray
    rx_weights: ComplexArray
    tx_angle_deg: float
    rx_angle_deg: float
    pilots: int
    feedback_bits: int
    overhead: float = 0.0
    """The share of the block that pilots and messages took."""
    tx_elevation_deg: float = 0.0
    """Above the array's own horizon; 0 for an array of one axis."""
    rx_elevation_deg: float = 0.0


def align(
    measure: Measure,
    tx: Array,
    rx: Array,
    *,
    method: str | Search = DEFAULT_SEARCH,
    snr_db: float = Setup.snr_db,
    target_error: float = Setup.target_error,
    max_pilots: int | None = Setup.max_pilots,
    coherent: bool = Setup.coherent,
    noise_power: float = 1.0,
    slot_s: float = Setup.slot_s,
    seed: int = Setup.seed,
    timing: str | Timing = Setup.timing,
) -> Alignment:
    """Find the best pair of beams.

    `measure(f, w, t)` returns one pilot, wᴴ H f + n, at `t` seconds. `snr_db` is the SNR to expect with both
    narrow beams on the path. `max_pilots` caps the whole search. Set `coherent=False` when phase means
    nothing from one pilot to the next. `timing` is "ideal", "nr", "11ay", "usrp" or a `Timing`.
    """
    settings = _settings(locals())
    check_number("slot_s", slot_s, 1e-12, 1)
    profile = profile_of(timing)
    block_s = max(Setup.block_s, profile.pilot_s) if profile else SLOTS_A_BLOCK * slot_s
    setup = Setup(**settings, block_s=block_s)
    loop = Loop(Link(setup, method, Hold()), _sounder(measure, setup, noise_power))
    found, cost = loop.search(), loop.vehicle.accounts.total()
    f, tx_angle_deg, tx_elevation_deg = _describer(tx)(found.tx_beam)
    w, rx_angle_deg, rx_elevation_deg = _describer(rx)(found.rx_beam)
    return Alignment(
        f.copy(),
        w.copy(),
        tx_angle_deg,
        rx_angle_deg,
        gain=complex(found.gain) * math.sqrt(noise_power),
        confidence=float(found.confidence),
        confident=bool(found.confident),
        pilots=cost.pilots,
        feedback_bits=cost.feedback_bits,
        elapsed_s=loop.vehicle.air.elapsed_s,
        tx_elevation_deg=tx_elevation_deg,
        rx_elevation_deg=rx_elevation_deg,
    )


def follow(
    measure: Measure,
    tx: Array,
    rx: Array,
    *,
    blocks: int | None = None,
    block_s: float = Setup.block_s,
    road_distance_m: float = Setup.road_distance_m,
    method: str | Search = DEFAULT_SEARCH,
    tracker: str | Tracker = DEFAULT_TRACKER,
    snr_db: float = Setup.snr_db,
    target_error: float = Setup.target_error,
    max_pilots: int | None = Setup.max_pilots,
    coherent: bool = Setup.coherent,
    noise_power: float = 1.0,
    slot_s: float = Setup.slot_s,
    frame_blocks: int = Setup.frame_blocks,
    feedback_delay_blocks: int = Setup.feedback_delay_blocks,
    feedback_loss: float = 0.0,
    seed: int = Setup.seed,
    timing: str | Timing = Setup.timing,
) -> Iterator[Block]:
    """Find the beam and keep it, yielding each of `blocks` blocks as it ends; None goes on for ever.

    `road_distance_m` is a prior on the distance from the base station's array to the lane. The tracker plans
    `frame_blocks` at once. `feedback_delay_blocks` and `feedback_loss` simulate a poor feedback path. The
    other arguments are `align`'s.
    """
    setup = Setup(**_settings(locals()))
    if blocks is not None:
        check_integer("blocks", blocks, 0)
    loop = Loop(
        Link(setup, method, tracker),
        _sounder(measure, setup, noise_power),
        blocks=blocks,
        feedback=FeedbackLoss(feedback_loss, seed),
    )
    return _blocks(setup, loop.blocks())


def _settings(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a call's arguments that are `Setup`'s, which declares and checks them."""
    return {field.name: arguments[field.name] for field in fields(Setup) if field.name in arguments}


def _blocks(setup: Setup, settled: Iterator[tuple[Report, int]]) -> Iterator[Block]:
    describe_tx, describe_rx = _describer(setup.tx), _describer(setup.rx)
    for report, tx_beam in settled:
        f, tx_angle_deg, tx_elevation_deg = describe_tx(tx_beam)
        w, rx_angle_deg, rx_elevation_deg = describe_rx(report.rx_beam)
        block = object.__new__(Block)  # a frozen dataclass's own constructor takes a tenth of a block's time
        vars(block).update(
            time_s=report.block * setup.block_s,
            state=report.state,
            tx_weights=f.copy(),
            rx_weights=w.copy(),
            tx_angle_deg=tx_angle_deg,
            rx_angle_deg=rx_angle_deg,
            pilots=report.pilots,
            feedback_bits=report.feedback_bits,
            overhead=report.overhead,
            tx_elevation_deg=tx_elevation_deg,
            rx_elevation_deg=rx_elevation_deg,
        )
        yield block


@lru_cache(maxsize=REMEMBERED_ARRAYS)
def _weigher(array: Array) -> Callable[[int], ComplexArray]:
    return lru_cache(maxsize=REMEMBERED_BEAMS)(array.weights)


@lru_cache(maxsize=REMEMBERED_ARRAYS)
def _describer(array: Array) -> Callable[[int], tuple[ComplexArray, float, float]]:
    """A beam's weights, angle and elevation. They are remembered, since a beam lasts many blocks."""
    weights = _weigher(array)

    @lru_cache(maxsize=REMEMBERED_BEAMS)
    def describe(beam: int) -> tuple[ComplexArray, float, float]:
        return weights(beam), angle_deg(array.beam_cos(beam)), beam_elevation_deg(array, beam)

    return describe


def _sounder(measure: Measure, setup: Setup, noise_power: float) -> Sounder:
    check_number("noise_power", noise_power, 0, strict=True)
    if not callable(measure):
        raise BadInput(f"measure must be a function of (f, w, t), not {measure!r}")
    scale = noise_power**-0.5
    tx_weights, rx_weights = _weigher(setup.tx), _weigher(setup.rx)

    def sound(tx_beams: Sequence[int], rx_beams: Sequence[int], times: Sequence[float]) -> list[complex]:
        measured = []
        for place, time_s in enumerate(times):
            result = measure(tx_weights(tx_beams[place]).copy(), rx_weights(rx_beams[place]).copy(), time_s)
            try:
                y = complex(result) * scale
                is_usable = abs(y) < MAX_AMPLITUDE  # which NaN is not
            except (TypeError, ValueError, OverflowError):
                is_usable = False
            if not is_usable:
                raise BadInput(
                    f"measure returned {result!r} at t = {time_s:g} s; it must return one finite complex "
                    f"number, on the scale of noise_power ({noise_power:g})"
                )
            measured.append(y)
        return measured

    return sound
