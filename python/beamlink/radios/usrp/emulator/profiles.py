"""Each emulated USRP's own figures. They follow UHD's manual and source, and not the driver's table."""

from dataclasses import dataclass, replace

Range = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Profile:
    name: str
    bank: str = "FP0"
    pins: int = 12
    queue_depth: int = 100
    """A write blocks if this many commands are already waiting."""
    rx_gain_db: Range
    tx_gain_db: Range
    band_hz: Range
    clock_hz: float | None
    """The master clock, which a sample rate must divide. None follows the sample rate."""
    rates_hz: Range
    channels: int = 4
    packet_samples: int = 1996
    filter_samples: int = 23
    """The delay of the digital filters in each direction: an estimate."""
    routes_pins: bool = False
    """True if its pins belong to the embedded Linux until they are routed to a radio."""
    lo_sources: tuple[str, ...] = ("internal",)
    lo_groups: tuple[int, ...] = (0, 0, 1, 1)
    """The synthesiser of each channel. Channels with the same number keep their relative phase."""
    usual_gain: float = 0.5
    """The share of each gain's range at which the scenario's SNR holds."""


B210 = Profile(
    name="B210",
    pins=8,
    queue_depth=2,
    rx_gain_db=(0, 76),
    tx_gain_db=(0, 89.8),
    band_hz=(50e6, 6e9),
    clock_hz=None,
    rates_hz=(62.5e3, 61.44e6),
    channels=2,
    packet_samples=2040,
    filter_samples=10,
)
X310 = Profile(  # with UBX daughterboards, or with TwinRX for several channels
    name="X310",
    rx_gain_db=(0, 37.5),
    tx_gain_db=(0, 31.5),
    band_hz=(10e6, 6e9),
    clock_hz=200e6,
    rates_hz=(200e6 / 1016, 200e6),
    lo_sources=("internal", "external", "companion", "disabled", "reimport"),
    lo_groups=(0, 1, 2, 3),
)
PROFILES = {
    "b200": replace(B210, name="B200", pins=0, channels=1),
    "b210": B210,
    "x300": replace(X310, name="X300"),
    "x310": X310,
    "n310": Profile(
        name="n310",
        rx_gain_db=(0, 75),
        tx_gain_db=(0, 65),
        band_hz=(1e6, 6e9),
        clock_hz=125e6,
        rates_hz=(125e6 / 1016, 125e6),
        lo_sources=("internal", "external"),
    ),
    "x410": Profile(
        name="x410",
        bank="GPIOA",
        pins=24,
        rx_gain_db=(0, 60),
        tx_gain_db=(0, 60),
        band_hz=(1e6, 8e9),
        clock_hz=245.76e6,
        rates_hz=(245.76e6 / 2040, 245.76e6),
        routes_pins=True,
        lo_groups=(0, 0, 0, 0),  # separate synthesisers on one reference keep their phases
    ),
    # Where a scenario names no model: any number of channels, behind amplifiers that suit the least gain.
    None: replace(X310, usual_gain=0.0, channels=1024, lo_groups=tuple(range(1024))),
}


def nearest_rate_hz(profile: Profile, wanted_hz: float) -> float:
    """The nearest rate that the decimators give: half-band filters, and a CIC that divides by up to 255."""
    wanted_hz = min(max(wanted_hz, profile.rates_hz[0]), profile.rates_hz[1])
    if profile.clock_hz is None:
        return wanted_hz
    ratio, halves = profile.clock_hz / wanted_hz, 1
    while ratio / halves > 255.5:
        halves *= 2
    return profile.clock_hz / (halves * round(ratio / halves))
