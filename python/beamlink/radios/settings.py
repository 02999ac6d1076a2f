"""The radios as a scenario describes them."""

from dataclasses import dataclass, field
from typing import Any

from beamlink.errors import BadInput, check_choice, check_integer, check_number
from beamlink.radios.usrp.models import MODELS
from beamlink.radios.usrp.wiring import Gpio

DEVICES = ("phaser", "adar1000", "usrp_gpio", "usrp_channels", "streams", "serial")
FLOWGRAPH = "flowgraph"
RECEIVE_ONLY = ("phaser", "usrp_channels", "streams")
SIGNALS = ("tone", "pilot")
CHIP_CHANNELS = 4
# The range of gate voltages. The first is the limit of the ADAR1000's DACs; at 0 V an amplifier is fully on.
LOWEST_BIAS_V, HIGHEST_BIAS_V = -4.8, -0.2


@dataclass(frozen=True, kw_only=True)
class Serial:
    """The lines that steer an array over a serial port. Each is sent with `ending` after it."""

    command: str
    """The line for a beam. It has {number} for a table's beam, or {phases_deg} for the elements' phases."""
    baud: int = 115200
    first_number: int = 0
    reply: str | None = None
    """What the array's answer to each line starts with; None if it gives none."""
    start: str | None = None
    """A line that is sent when the run starts."""
    stop: str | None = None
    """A line that is sent when the run ends, however it ends."""
    ending: str = "\n"

    def __post_init__(self) -> None:
        if ("{number}" in self.command) == ("{phases_deg}" in self.command):
            raise BadInput("serial.command needs either {number} or {phases_deg}, as in 'BEAM {number}'")
        check_integer("baud", self.baud, 50, 4_000_000)
        check_integer("first_number", self.first_number, 0)


@dataclass(frozen=True, kw_only=True)
class Device:
    """One end's hardware."""

    device: str
    """One of `DEVICES`, or FILE.py:Class for a driver of your own."""
    address: str | None = None
    sdr_address: str | None = None
    """The address of the Pluto behind an ADAR1000 board."""
    frequency_hz: float | None = None
    """What the SDR is tuned to. None is the carrier, or a Phaser's usual IF."""
    gain_db: float | None = 0.0
    """The SDR's gain. None is the middle of a USRP's range, and a modest gain on a Pluto."""
    transmit: bool = False
    settle_s: float | None = None
    mirror: bool = False
    calibration: str | None = None
    calibrate_deg: float | None = None
    """Calibrate at the start of each run, from a source at this angle."""
    antenna: str | None = None
    subdevices: str | None = None
    gpio: Gpio = field(default_factory=Gpio)
    chips: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """Each ADAR1000's label, with the element, from 1, on each of its channels; 0 for none."""
    kernel_buffers: int = 4
    find_tone_hz: tuple[float, float] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    """Arguments for the constructor of a driver of your own."""
    pa_bias_on_v: float | None = None
    """The gate voltage of an ADAR1000 board's power amplifiers. It transmits only if this is stated."""
    pa_bias_off_v: float = LOWEST_BIAS_V
    """The gate voltage that pinches those amplifiers off."""
    model: str | None = None
    """A USRP's model, such as "x310". It is used for checks before opening, and by the emulator."""
    lo_source: str | None = None
    """Every channel's LO: "internal" or "external". None shares the first channel's, if the USRP can."""
    serial: Serial | None = None
    samples: str | None = None
    """For an array that is only steered: FILE.py:Class of a GNU Radio source or sink, or "flowgraph"."""

    def __post_init__(self) -> None:
        if not self.is_custom:
            check_choice("device", self.device, DEVICES)
        if self.frequency_hz is not None:
            check_number("frequency_hz", self.frequency_hz, 1e6, 1e11)
        if self.gain_db is not None:
            check_number("gain_db", self.gain_db, -90, 100)
        if self.settle_s is not None:
            check_number("settle_s", self.settle_s, 0, 10)
        if self.calibrate_deg is not None:
            check_number("calibrate_deg (from the array's axis)", self.calibrate_deg, 0, 180, strict=True)
        check_number("pa_bias_off_v", self.pa_bias_off_v, LOWEST_BIAS_V, HIGHEST_BIAS_V)
        if self.pa_bias_on_v is not None:
            check_number("pa_bias_on_v", self.pa_bias_on_v, self.pa_bias_off_v, HIGHEST_BIAS_V)
        if self.model is not None:
            check_choice("model", self.model, list(MODELS))
        if self.lo_source is not None:
            check_choice("lo_source", self.lo_source, ("internal", "external"))
        check_integer("kernel_buffers", self.kernel_buffers, 1, 64)
        if self.mirror and self.calibration:
            raise BadInput("a calibration file holds the elements' order already; remove mirror")
        if self.device == "usrp_gpio" and not self.gpio.selects:
            raise BadInput("usrp_gpio needs gpio.pins, gpio.spi, or gpio.reset_pin and gpio.increment_pin")
        if self.find_tone_hz and not 8e9 <= self.find_tone_hz[0] < self.find_tone_hz[1] <= 12e9:
            raise BadInput("find_tone_hz must be two rising frequencies from 8e9 to 12e9")
        if self.device == "serial" and not (self.serial and self.samples):
            raise BadInput("the device serial needs serial.command, and samples for their source or sink")
        if self.samples not in (None, FLOWGRAPH) and ":" not in str(self.samples):
            raise BadInput(f"samples must be FILE.py:Class or {FLOWGRAPH}, not {self.samples!r}")
        self._check_chips()
        for key, given, devices in (
            ("gpio", self.gpio != Gpio(), ["usrp_gpio"]),
            ("chips", self.chips, ["adar1000", "phaser"]),
            ("sdr_address", self.sdr_address, ["adar1000", "phaser"]),
            ("pa_bias_on_v", self.pa_bias_on_v, ["adar1000"]),
            ("model", self.model, ["usrp_gpio", "usrp_channels"]),
            ("lo_source", self.lo_source, ["usrp_channels"]),
            ("serial", self.serial, ["serial"]),
            ("samples", self.samples and not self.is_custom, ["serial", "a driver of your own"]),
            ("find_tone_hz", self.find_tone_hz, ["phaser"]),
            ("antenna or subdevices", self.antenna or self.subdevices, ["usrp_gpio", "usrp_channels"]),
            ("options", self.options and not self.is_custom, ["a driver of your own"]),
        ):
            if given and self.device not in devices:
                raise BadInput(f"{key} is for {' and '.join(devices)}, not for {self.device}; remove it")

    def _check_chips(self) -> None:
        if self.device == "adar1000" and not self.chips:
            raise BadInput("adar1000 needs chips, such as {BEAM0: [1, 2, 3, 4]}")
        elements = sorted(element for chip in self.chips.values() for element in chip if element)
        whole = all(len(chip) == CHIP_CHANNELS for chip in self.chips.values())
        if self.chips and not (whole and elements and elements == list(range(1, len(elements) + 1))):
            raise BadInput(
                "chips needs four elements a chip, numbered from 1 along the array with none twice or "
                "missing; 0 is an unused channel"
            )

    @property
    def is_custom(self) -> bool:
        return ":" in self.device


@dataclass(frozen=True, kw_only=True)
class Emulation:
    """Faults of the emulated receiver. The lists have an entry for each element, as the driver counts."""

    element_phase_deg: tuple[float, ...] = ()
    element_gain: tuple[float, ...] = ()
    positions: tuple[int, ...] = ()
    """Where along the array each element really is, from 1."""
    dead_latch: bool = False
    """The array ignores its control lines."""
    overflow_every_s: float | None = None
    inverted: bool = False
    """The spectrum is inverted, as by a mixer whose LO is above the signal."""
    no_samples: bool = False
    """A USRP answers, and streams nothing."""
    command_delay_s: float = 0.0
    """The time that a command takes from the host to a USRP."""

    def __post_init__(self) -> None:
        for phase in self.element_phase_deg:
            check_number("element_phase_deg", phase)
        for gain in self.element_gain:
            check_number("element_gain", gain, 0, 100)
        if self.element_gain and not any(self.element_gain):
            raise BadInput("element_gain must not be 0 for every element")
        if sorted(self.positions) != list(range(1, len(self.positions) + 1)):
            raise BadInput("positions must hold each number from 1 to the number of elements once")
        if self.overflow_every_s is not None:
            check_number("overflow_every_s", self.overflow_every_s, 0.01)
        check_number("command_delay_s", self.command_delay_s, 0, 10)


@dataclass(frozen=True, kw_only=True)
class Radio:
    rx: Device | None = None
    tx: Device | None = None
    """The base station's device. None stands for a source that runs by itself."""
    signal: str = "tone"
    """What a transmitter with no clock of its own sends."""
    sample_rate_hz: float = 250e3
    capture_samples: int = 512
    dwell_s: float | None = None
    """The time that one pilot really takes; None is the shortest that the devices allow."""
    lead_s: float = 0.03
    """How far ahead pilots are scheduled, where a radio's clock or a second end needs notice."""
    timeout_s: float = 3.0
    host: str = "127.0.0.1"
    """The base station's address, on two hosts."""
    port: int = 5610
    emulator: Emulation = Emulation()
    oscillator_ppm: float = 5.0
    """How far apart two USRPs' carriers may be. The sample rate is doubled until it covers that offset."""

    def __post_init__(self) -> None:
        check_choice("signal", self.signal, SIGNALS)
        check_number("sample_rate_hz", self.sample_rate_hz, 1e3, 1e9)
        check_integer("capture_samples", self.capture_samples, 32, 1 << 16)
        if self.dwell_s is not None:
            check_number("dwell_s", self.dwell_s, 1e-6, 10)
        check_number("lead_s", self.lead_s, 0, 10)
        check_number("timeout_s", self.timeout_s, 0.1, 600)
        check_number("oscillator_ppm", self.oscillator_ppm, 0, 100)
        check_integer("port", self.port, 1, 65534)
        if self.rx and self.rx.transmit:
            raise BadInput("the vehicle only receives; remove rx.transmit")
        if self.tx and self.tx.device in RECEIVE_ONLY:
            raise BadInput(f"{self.tx.device} only receives; for tx choose usrp_gpio, adar1000 or serial")
        if self.tx and any(end and end.calibrate_deg for end in (self.tx, self.rx)):
            raise BadInput("calibrate_deg needs a source that runs by itself; with tx, use calibration")
