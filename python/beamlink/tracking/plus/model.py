"""The tracker's settings and the link's set-up, as the kernel takes them."""

import math
from dataclasses import dataclass

from beamlink.errors import check_number
from beamlink.kernel.tracking import TrackingModel
from beamlink.protocol import Setup
from beamlink.tracking.plus.codebook import codebook_of

MANOEUVRE_MPS = 3.0  # the speed's random walk after a second, of which the filter adds more in a manoeuvre
MOST_PILOTS = 176  # pilots in one block: enough for the fastest scan, and a sweep or every track beside it
LEAST_PILOTS = 3  # pilots that a block always has room for: both flanks of the beam, and its centre
MOST_BITS = 96  # bits in one message: enough for new courses for a few tracks
COURSE_SLOTS = 28  # with ideal timing, this many slots of each block are kept free for one command


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What the tracker assumes. The walks are deviations after one second."""

    speed_mps: float = 0.0
    """The prior on speed along the base station's axis. Other than 0, it takes the arrays to be parallel."""
    speed_sigma_mps: float = 20.0
    speed_walk_mps: float = 3.0
    heading_walk_deg: float = 2.0
    gain_walk: float = 0.05
    """The magnitude's usual change in one block, as a share of its rms. Each track learns its own from it."""
    probe_offset: float = 0.4
    """How far the probes are aimed from the path, in beamwidths. Their power then shows the angle."""
    search_again: bool = True
    """False follows the first path alone: no scan for others, and no new search."""

    def __post_init__(self) -> None:
        for name in ("speed_sigma_mps", "speed_walk_mps", "heading_walk_deg"):
            check_number(name, getattr(self, name), 0, 1e3)
        check_number("speed_mps", self.speed_mps, -1e3, 1e3)
        check_number("gain_walk", self.gain_walk, 0, 1)
        check_number("probe_offset", self.probe_offset, 0.05, 0.6)


def model_of(setup: Setup, settings: Settings) -> TrackingModel:
    has_floor = not setup.measurement.has_scale
    return TrackingModel(
        codebook_of(setup.tx, has_floor),
        codebook_of(setup.rx, has_floor),
        **_motion(settings, setup.road_distance_m),
        **_noise(setup),
        **_limits(setup),
        probe_offset=settings.probe_offset,
        expected_snr=setup.snr,
        search_again=settings.search_again,
    )


def _motion(settings: Settings, distance_m: float) -> dict[str, float]:
    """The motion model. Its unit is the distance to the road, so a wrong distance only rescales the speed."""
    return {
        "speed": settings.speed_mps / distance_m,
        "speed_deviation": settings.speed_sigma_mps / distance_m,
        "speed_walk": settings.speed_walk_mps / distance_m,
        "manoeuvre_walk": MANOEUVRE_MPS / distance_m,
        "heading_walk_rad": math.radians(settings.heading_walk_deg),
        "gain_walk": settings.gain_walk,
    }


def _noise(setup: Setup) -> dict[str, float]:
    """The measurement model's variance is a quadratic form, which three of its values fix."""
    variance = setup.measurement.power_variance
    floor_squared, signal_squared = variance(0.0, 1.0), variance(1.0, 0.0)
    return {
        "floor_squared": floor_squared,
        "signal_squared": signal_squared,
        "floor_signal": max(0.0, variance(1.0, 1.0) - floor_squared - signal_squared),
        "has_scale": setup.measurement.has_scale,
    }


def _limits(setup: Setup) -> dict[str, float]:
    """On the ideal frame pilots and bits share a block's slots. A periodic frame sets a limit for each."""
    if setup.profile:
        pilot_s, pilots = setup.profile.pilot_s, setup.block_pilots or MOST_PILOTS
        bits = MOST_BITS if setup.message_bits is None else setup.message_bits
    else:
        bits = max(COURSE_SLOTS, min(MOST_BITS, setup.slots_per_block // 2))
        pilot_s, pilots = setup.slot_s, max(LEAST_PILOTS, setup.slots_per_block - bits - 1)
    return {
        "block_s": setup.block_s,
        "lead_s": setup.block_s / 2 if setup.profile else 0.0,
        "pilot_share": min(1.0, pilot_s / setup.block_s),
        "frame_blocks": setup.frame_blocks,
        "delay_blocks": setup.feedback_delay_blocks,
        "block_pilots": min(pilots, MOST_PILOTS),
        "message_bits": min(bits, MOST_BITS),
        "splits_messages": setup.message_bits is not None,
        "on_demand": not setup.profile,
    }
