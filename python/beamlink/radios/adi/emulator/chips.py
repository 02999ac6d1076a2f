"""The IIO devices of an ADAR1000 board and of a Pluto, as far as their registers go."""

import errno
from collections import deque
from collections.abc import Callable

import numpy as np

from beamlink.arrays import ComplexArray, RealArray
from beamlink.radios import host_time
from beamlink.radios.adi.emulator.iiod import IioDevice, Place
from beamlink.radios.emulators.scene import Timeline

ATTENUATOR = 10 ** (-23 / 20)  # the amplitude gain of a channel's switched 23 dB attenuator
# For each direction: the attribute that latches its weights, and those that must be on.
PATHS = {
    "INPUT": ("rx_load_spi", ("rx_en", "rx_vga_enable", "rx_vm_enable", "rx_lna_enable")),
    "OUTPUT": ("tx_load_spi", ("tx_en", "tx_vga_enable", "tx_vm_enable", "tx_drv_enable")),
}
OTHERS = """reset tr_spi tr_source sequencer_enable bias_mem_enable sw_drv_en_tr sw_drv_tr_state
    lna_bias_out_enable bias_current_rx_lna bias_current_rx bias_current_tx_drv bias_current_tx bias_enable
    bias_ctrl common_mem_enable static_rx_beam_pos_load static_tx_beam_pos_load"""
VOLTS_A_CODE = -4.8 / 255  # the step of the DACs that bias the gates of external power amplifiers
RAM_POSITIONS = 121


class AdarChip(IioDevice):
    """Phases and gains come from registers or from RAM, and take effect when latched.

    `weights` has each direction's history. `highest_gate_v` is the highest voltage on a power amplifier's
    gate while the chip transmitted: at 0 V a depletion-mode amplifier is fully on, and may burn.
    """

    def __init__(self, label: str, dead_latch: bool = False) -> None:
        super().__init__("adar1000", {}, label)
        self._dead_latch = dead_latch
        self.weights = {direction: Timeline(np.zeros(4, complex)) for direction in PATHS}
        self._ram: dict[tuple[Place, int], complex] = {}
        self._reset()
        # The kernel's driver trims the regulators as it loads, and a reset undoes that.
        self.is_trimmed = True
        self.highest_gate_v, self.writes = -np.inf, 0

    def _reset(self) -> None:
        names = [*OTHERS.split(), *(name for latch, on in PATHS.values() for name in (latch, *on))]
        self.attributes[()] = {**dict.fromkeys(names, "0"), "beam_mem_enable": "1"}
        self.attributes["DEBUG",] = {"direct_reg_access": "0"}
        for direction in PATHS:
            for channel in range(4):
                staged = {"phase": "0", "hardwaregain": "127", "attenuation": "1", "powerdown": "1"}
                biases = {"pa_bias_on": "0", "pa_bias_off": "0"} if direction == "OUTPUT" else {}
                self.attributes[direction, f"voltage{channel}"] = staged | biases | {"beam_pos_save": ""}
        self.is_trimmed = False
        self._latched = {direction: np.ones(4, complex) for direction in PATHS}

    def write(self, place: Place, name: str, value: str) -> None:
        self.writes += 1
        if name == "beam_pos_save":
            self._save(place, *value.split(", "))
            return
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
            if name == latch and value == "1" and not self._dead_latch:
                staged = control["beam_mem_enable"] == "0"
                fetched = list(map(_staged_weight, channels)) if staged else self._recall(direction)
                self._latched[direction] = np.array(fetched)
            facing = (control["tr_spi"] == "1") == (direction == "OUTPUT")
            on = facing and all(control[each] == "1" for each in needed)
            powered = np.array([on and channel["powerdown"] == "0" for channel in channels])
            self.weights[direction].set(host_time.now(), self._latched[direction] * powered)
        if control["tx_en"] == "1":
            self.highest_gate_v = max(self.highest_gate_v, *self.gates_v())

    def gates_v(self) -> list[float]:
        control = self.attributes[()]
        register = "pa_bias_off" if (control["bias_ctrl"], control["tr_spi"]) == ("1", "0") else "pa_bias_on"
        codes = [int(self.attributes["OUTPUT", f"voltage{channel}"][register]) for channel in range(4)]
        return [code * VOLTS_A_CODE * int(control["bias_enable"]) for code in codes]

    def _save(self, place: Place, position: str, attenuation: str, gain: str, phase: str) -> None:
        if not 0 <= int(position) < RAM_POSITIONS:
            raise ValueError
        weight = _staged_weight({"attenuation": attenuation, "hardwaregain": gain, "phase": phase})
        self._ram[place, int(position)] = weight

    def _recall(self, direction: str) -> list[complex]:
        """Without `common_mem_enable` each channel keeps a position of its own, which is 0."""
        control = self.attributes[()]
        common = control[f"static_{'tx' if direction == 'OUTPUT' else 'rx'}_beam_pos_load"]
        position = int(common) * int(control["common_mem_enable"])
        return [self._ram.get(((direction, f"voltage{channel}"), position), 0j) for channel in range(4)]


def _staged_weight(channel: dict[str, str]) -> complex:
    turns = round(float(channel["phase"]) / 360 * 128) / 128
    gain = (int(channel["hardwaregain"]) & 127) / 127 * (1 if channel["attenuation"] == "1" else ATTENUATOR)
    return complex(gain * np.exp(2j * np.pi * turns))


class Transceiver(IioDevice):
    """The AD9361's controls. It starts as if a program had left on AGC, a filter and the transmitter."""

    def __init__(self, band_hz: tuple[float, float]) -> None:
        self._band_hz = band_hz
        oscillator = {"frequency": "2400000000", "powerdown": "0"}
        oscillator["frequency_available"] = f"[{band_hz[0]:.0f} 1 {band_hz[1]:.0f}]"
        receive = {"hardwaregain": "70", "gain_control_mode": "slow_attack", "rf_bandwidth": "18000000"}
        attributes: dict[Place, dict[str, str]] = {("INPUT", "out"): {"voltage_filter_fir_en": "1"}}
        for index in range(2):
            attributes["INPUT", f"voltage{index}"] = {**receive, "sampling_frequency": "30720000"}
            attributes["OUTPUT", f"voltage{index}"] = {"hardwaregain": "-10"}
            attributes["OUTPUT", f"altvoltage{index}"] = dict(oscillator)
        super().__init__("ad9361-phy", attributes)

    def write(self, place: Place, name: str, value: str) -> None:
        limits = {"sampling_frequency": (2_083_334, 61.44e6), "frequency": self._band_hz}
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
    """Fills each kernel buffer as soon as it is free, and loses the samples that come while all are full.

    `tdd` starts enabled, as a radar program would leave it, and no samples come until it is switched off.
    """

    def __init__(self, phy: Transceiver, sample: Callable[[float, int], RealArray]) -> None:
        channels: dict[Place, dict[str, str]] = {("INPUT", f"voltage{index}"): {} for index in range(4)}
        super().__init__("cf-ad9361-lpc", channels, sample_format="le:S12/16&gt;&gt;0")
        self._phy, self._sample = phy, sample
        self.tdd = IioDevice("iio-axi-tdd-0", {(): {"enable": "1"}})
        self._starts_s: deque[float] = deque()
        self._samples = self._words = 0

    def open(self, samples: int, channels: int) -> None:
        self._samples, self._words = samples, channels
        now_s, length_s = host_time.now(), samples / self._phy.rate_hz
        self._starts_s = deque(now_s + index * length_s for index in range(self.kernel_buffers))

    def read_buffer(self) -> bytes:
        if self.tdd.attributes[()]["enable"] == "1":
            raise OSError(errno.ETIMEDOUT, "no trigger")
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
