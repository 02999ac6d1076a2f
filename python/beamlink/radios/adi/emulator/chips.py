"""The IIO devices of an ADAR1000 board and of a Pluto, as far as their registers go."""

from collections import deque
from collections.abc import Callable

import numpy as np

from beamlink.arrays import ComplexArray, RealArray
from beamlink.radios import host_time
from beamlink.radios.adi.emulator.iiod import IioDevice, Place
from beamlink.radios.emulators.scene import Timeline

ATTENUATOR = 10 ** (-23 / 20)
# For each direction: its channels, its latch, and what must be on.
PATHS = {
    "INPUT": ("rx_load_spi", ("rx_en", "rx_vga_enable", "rx_vm_enable", "rx_lna_enable")),
    "OUTPUT": ("tx_load_spi", ("tx_en", "tx_vga_enable", "tx_vm_enable", "tx_drv_enable")),
}
OTHERS = """reset tr_spi tr_source sequencer_enable bias_mem_enable sw_drv_en_tr sw_drv_tr_state
    lna_bias_out_enable bias_current_rx_lna bias_current_rx bias_current_tx_drv bias_current_tx"""


class AdarChip(IioDevice):
    """Phases and gains are staged, and take effect when latched. `weights` has each direction's history."""

    def __init__(self, label: str, dead_latch: bool = False) -> None:
        super().__init__("adar1000", {}, label)
        self._dead_latch = dead_latch
        self.weights = {direction: Timeline(np.zeros(4, complex)) for direction in PATHS}
        self._reset()

    def _reset(self) -> None:
        names = [*OTHERS.split(), *(name for latch, on in PATHS.values() for name in (latch, *on))]
        self.attributes[()] = {**dict.fromkeys(names, "0"), "beam_mem_enable": "1"}
        self.attributes["DEBUG",] = {"direct_reg_access": "0"}
        for direction in PATHS:
            for channel in range(4):
                staged = {"phase": "0", "hardwaregain": "127", "attenuation": "1", "powerdown": "1"}
                self.attributes[direction, f"voltage{channel}"] = staged
        self._latched = {direction: np.ones(4, complex) for direction in PATHS}

    def write(self, place: Place, name: str, value: str) -> None:
        if place != ("DEBUG",) and float(value) < 0:
            raise ValueError
        super().write(place, name, value)
        if name == "reset":
            self._reset()
        if name in ("phase", "hardwaregain", "attenuation"):
            return
        control = self.attributes[()]
        for direction, (latch, needed) in PATHS.items():
            channels = [self.attributes[direction, f"voltage{channel}"] for channel in range(4)]
            if name == latch and value == "1" and control["beam_mem_enable"] == "0" and not self._dead_latch:
                self._latched[direction] = np.array(list(map(_staged_weight, channels)))
            facing = (control["tr_spi"] == "1") == (direction == "OUTPUT")
            on = facing and all(control[each] == "1" for each in needed)
            powered = np.array([on and channel["powerdown"] == "0" for channel in channels])
            self.weights[direction].set(host_time.now(), self._latched[direction] * powered)


def _staged_weight(channel: dict[str, str]) -> complex:
    turns = round(float(channel["phase"]) / 360 * 128) / 128
    gain = (int(channel["hardwaregain"]) & 127) / 127 * (1 if channel["attenuation"] == "1" else ATTENUATOR)
    return complex(gain * np.exp(2j * np.pi * turns))


class Transceiver(IioDevice):
    """The AD9361's controls. It starts with automatic gain, and with its transmitter on."""

    def __init__(self) -> None:
        receive = {"hardwaregain": "70", "gain_control_mode": "slow_attack", "rf_bandwidth": "18000000"}
        attributes: dict[Place, dict[str, str]] = {}
        for index in range(2):
            attributes["INPUT", f"voltage{index}"] = {**receive, "sampling_frequency": "30720000"}
            attributes["OUTPUT", f"voltage{index}"] = {"hardwaregain": "-10"}
            attributes["OUTPUT", f"altvoltage{index}"] = {"frequency": "2400000000", "powerdown": "0"}
        super().__init__("ad9361-phy", attributes)

    def write(self, place: Place, name: str, value: str) -> None:
        limits = {"sampling_frequency": (2_083_334, 61.44e6), "frequency": (70e6, 6e9)}
        limits["hardwaregain"] = (-3, 71) if place[0] == "INPUT" else (-89.75, 0)
        if name in limits and not limits[name][0] <= float(value) <= limits[name][1]:
            raise ValueError
        if name == "hardwaregain" and self.attributes[place].get("gain_control_mode", "manual") != "manual":
            raise ValueError
        super().write(place, name, value)

    def number(self, direction: str, channel: str, name: str) -> float:
        return float(self.attributes[direction, channel][name])

    @property
    def rate_hz(self) -> float:
        return self.number("INPUT", "voltage0", "sampling_frequency")


class Adc(IioDevice):
    """Fills each kernel buffer as soon as it is free, and loses what comes while all are full."""

    def __init__(self, phy: Transceiver, sample: Callable[[float, int], RealArray]) -> None:
        channels: dict[Place, dict[str, str]] = {("INPUT", f"voltage{index}"): {} for index in range(4)}
        super().__init__("cf-ad9361-lpc", channels, sample_format="le:S12/16&gt;&gt;0")
        self._phy, self._sample = phy, sample
        self._starts_s: deque[float] = deque()
        self._samples = self._words = 0

    def open(self, samples: int, channels: int) -> None:
        self._samples, self._words = samples, channels
        now_s, length_s = host_time.now(), samples / self._phy.rate_hz
        self._starts_s = deque(now_s + index * length_s for index in range(self.kernel_buffers))

    def read_buffer(self) -> bytes:
        length_s = self._samples / self._phy.rate_hz
        self._starts_s.append(max(host_time.now(), self._starts_s[-1] + length_s))
        start_s = self._starts_s.popleft()
        host_time.sleep(start_s + length_s - host_time.now())
        levels = self._sample(start_s, self._samples)[:, : self._words]
        return bytes(np.minimum(np.round(levels * 2048), 2047).astype("<i2").tobytes())


class Dac(IioDevice):
    """Repeats its buffer while that is open."""

    def __init__(self) -> None:
        channels: dict[Place, dict[str, str]] = {("OUTPUT", f"voltage{index}"): {} for index in range(2)}
        super().__init__("cf-ad9361-dds-core-lpc", channels, sample_format="le:S16/16&gt;&gt;0")
        self.cycle: ComplexArray = np.zeros(1, complex)

    def open(self, samples: int, channels: int) -> None:
        if channels != 2:
            raise ValueError

    def write_buffer(self, data: bytes) -> None:
        self.cycle = (np.frombuffer(data, "<i2") / 2**15).view(complex)

    def close(self) -> None:
        self.cycle = np.zeros(1, complex)
