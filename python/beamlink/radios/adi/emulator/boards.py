"""Emulated ADAR1000 boards with their Plutos: what the registers do to the signal."""

import numpy as np

from beamlink.arrays import ComplexArray, RealArray
from beamlink.radios.adi.emulator.chips import AdarChip, Adc, Dac, Transceiver
from beamlink.radios.adi.emulator.iiod import IioDevice, IioServer, Place
from beamlink.radios.emulators.scene import Emission, Scene, digitised
from beamlink.radios.settings import Device, Emulation
from beamlink.radios.waveforms import AMPLITUDE

# The Phaser's elements from one end, each as its chip and channel. This is kept apart from the driver's
# table, so that an error in either shows.
PHASER_TRACES = [("BEAM1", 2), ("BEAM1", 3), ("BEAM1", 0), ("BEAM1", 1)]
PHASER_TRACES += [("BEAM0", 2), ("BEAM0", 3), ("BEAM0", 0), ("BEAM0", 1)]
PHASER_LINES = "DIV_MR DIV_S0 DIV_S1 DIV_S2 RX_LOAD TR TX_SW VCTRL_1 VCTRL_2 BURST"
PLUTO_NOISE = 0.3  # the Pluto's own noise amplitude, relative to one element's
OLD_FILTER = 0.01  # the amplitude that gets through a narrow FIR filter which another program has left on


class AdarBoard:
    """Receives from the scene through the chips' inputs, or transmits into it through their outputs."""

    band_hz = 325e6, 3.8e9  # the tuning range of a Pluto as it is shipped

    def __init__(self, scene: Scene, device: Device, carrier_hz: float, faults: Emulation) -> None:
        self._scene, self._nominal_hz = scene, device.frequency_hz or carrier_hz
        self._traces = self._lay_out(device)
        labels = device.chips or sorted({label for label, _ in self._traces})
        self.chips = {label: AdarChip(label, faults.dead_latch) for label in labels}
        self.phy, self.dac = Transceiver(self.band_hz), Dac()
        self.adc = Adc(self.phy, self._sample)
        self.servers = {
            "address": IioServer([*self.chips.values(), *self._other_devices()]),
            "sdr_address": IioServer([self.phy, self.adc, self.adc.tdd, self.dac]),
        }

    def _lay_out(self, device: Device) -> list[tuple[str, int]]:
        places = {each: (label, n) for label, chip in device.chips.items() for n, each in enumerate(chip)}
        return [places[element] for element in sorted(places) if element]

    def _other_devices(self) -> list[IioDevice]:
        return []

    @property
    def detuned_hz(self) -> float:
        return self.phy.number("OUTPUT", "altvoltage1", "frequency") - self._nominal_hz

    def emit(self, start_s: float, count: int, rate_hz: float) -> Emission | None:
        level = 10 ** (self.phy.number("OUTPUT", "voltage0", "hardwaregain") / 20) / AMPLITUDE
        level *= 1 - self.phy.number("OUTPUT", "altvoltage1", "powerdown")
        cycle = self.dac.cycle
        sent = cycle[(round(start_s * rate_hz) + np.arange(count)) % len(cycle)] * level
        weights = self._weights("OUTPUT", start_s, count) / len(self._traces) ** 0.5
        on_air = sent.any() and weights.any()
        return Emission(sent.astype(np.complex64), np.arange(count), weights) if on_air else None

    def _weights(self, direction: str, start_s: float, count: int) -> ComplexArray:
        weights = np.zeros((count, len(self._traces)), complex)
        for element, (label, channel) in enumerate(self._traces):
            for run, values, _ in self.chips[label].weights[direction].runs(start_s, count, self.phy.rate_hz):
                weights[run, element] = values[channel]
        return weights

    def _weighted(self, start_s: float, count: int, detuned_hz: float) -> ComplexArray:
        arrival = self._scene.arrival(start_s, count, self.phy.rate_hz, detuned_hz)
        heard = self._scene.noise(count, len(self._traces)) + (arrival.at_elements() if arrival else 0)
        return np.asarray(heard * self._weights("INPUT", start_s, count))

    def _at_the_pluto(self, start_s: float, count: int, tuned_hz: float) -> ComplexArray:
        summed = self._weighted(start_s, count, tuned_hz - self._nominal_hz).sum(axis=1)
        return np.stack([summed, 0 * summed], axis=1)

    def _sample(self, start_s: float, count: int) -> RealArray:
        heard = self._at_the_pluto(start_s, count, self.phy.number("OUTPUT", "altvoltage0", "frequency"))
        heard = heard * OLD_FILTER ** self.phy.number("INPUT", "out", "voltage_filter_fir_en")
        gains_db = np.array([self.phy.number("INPUT", f"voltage{n}", "hardwaregain") for n in range(2)])
        return digitised((heard + PLUTO_NOISE * self._scene.noise(count, 2)) * 10 ** (gains_db / 20), 0.0)


class PhaserBoard(AdarBoard):
    band_hz = 70e6, 6e9  # its Pluto is set up as an AD9361, for the second channel

    def __init__(self, scene: Scene, device: Device, carrier_hz: float, faults: Emulation) -> None:
        self._carrier_hz = carrier_hz
        self._pll = {"frequency": "3000000000", "powerdown": "1", "ramp_mode": "continuous_triangular"}
        self._lines = {name: {"label": name, "raw": "0"} for name in PHASER_LINES.split()}
        super().__init__(scene, Device(device="phaser"), carrier_hz, faults)

    def _lay_out(self, device: Device) -> list[tuple[str, int]]:
        return PHASER_TRACES

    def _other_devices(self) -> list[IioDevice]:
        lines: dict[Place, dict[str, str]] = {
            ("OUTPUT", f"voltage{index}"): line for index, line in enumerate(self._lines.values())
        }
        return [
            IioDevice("adf4159", {("OUTPUT", "altvoltage0"): self._pll}),
            IioDevice("one-bit-adc-dac", lines),
        ]

    def _at_the_pluto(self, start_s: float, count: int, tuned_hz: float) -> ComplexArray:
        """The mixers give IF = LO − RF, which inverts the spectrum."""
        pll = self._pll
        driven = (self._lines["VCTRL_1"]["raw"], pll["powerdown"], pll["ramp_mode"]) == ("1", "0", "disabled")
        weighted = self._weighted(start_s, count, 4 * float(pll["frequency"]) - tuned_hz - self._carrier_hz)
        on_first = np.array([label == "BEAM0" for label, _ in self._traces])
        chips = np.stack([weighted[:, on_first].sum(axis=1), weighted[:, ~on_first].sum(axis=1)], axis=1)
        return np.asarray(chips.conj() * driven)
