"""Analog Devices' ADAR1000: four channels a chip, each with a phase and a gain."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from beamlink.errors import BadInput, RunFailed
from beamlink.radios.adi.iio_context import IioContext
from beamlink.radios.driver import Abilities, Beam
from beamlink.radios.settings import Device

PHASE_BITS = 7
PHASE_STEP_DEG = 360 / 2**PHASE_BITS
FULL_GAIN = 127  # the highest gain code; the codes are taken to be linear in amplitude
SETTLE_S = 100e-6  # allowed after a change of beam, unless the scenario gives `settle_s`
RAM_POSITIONS = 121  # beams that the chip's memory holds
BIAS_STEP_V = -4.8 / 255  # one code of the DACs that bias the external amplifiers' gates
# The kernel driver's attributes, for each mode. Beams are recalled from RAM, at one position for all four
# channels, and everything else is set over SPI.
COMMON = {"sequencer_enable": 0, "beam_mem_enable": 1, "common_mem_enable": 1, "bias_mem_enable": 0}
COMMON |= {"tr_source": 0, "tr_spi": 0}
SWITCH = {"sw_drv_en_tr": 1, "sw_drv_tr_state": 1}
RECEIVE = {"rx_vga_enable": 1, "rx_vm_enable": 1, "rx_lna_enable": 1, "bias_current_rx_lna": 8}
RECEIVE |= {"bias_current_rx": 22, "rx_en": 1}
TRANSMIT = {"tx_vga_enable": 1, "tx_vm_enable": 1, "tx_drv_enable": 1, "bias_current_tx_drv": 6}
TRANSMIT |= {"bias_current_tx": 22, "rx_en": 0, "tr_spi": 1, "tx_en": 1}

Chips = Mapping[str, Sequence[int]]


def adar_abilities(chips: Chips, *, transmits: bool, settle_s: float | None = None) -> Abilities:
    """A transmitter keeps every element at full power, so that all of its beams radiate alike."""
    return Abilities(
        size=max(map(max, chips.values())),
        phase_bits=PHASE_BITS,
        gain_control=not transmits,
        settle_s=SETTLE_S if settle_s is None else settle_s,
    )


def check_bias(device: Device) -> None:
    if device.pa_bias_on_v is None:
        raise BadInput(
            "an ADAR1000 starts with 0 V on its amplifiers' gates, which can burn them; set "
            "radio.tx.pa_bias_on_v from their data sheet, or to -4.8 if the board has none"
        )


class Adar1000:
    """The chips of one array. `chips` maps each chip's label to the element, from 1, on each channel."""

    def __init__(self, context: IioContext, chips: Chips, device: Device, *, transmits: bool) -> None:
        if transmits:
            check_bias(device)
        self._context, self._device, self._transmits = context, device, transmits
        self._path, self._elements = "tx" if transmits else "rx", max(map(max, chips.values()))
        self.chips = [context.device(label) for label in chips]
        self._channels = [
            [
                (element, context.channel(chip, f"voltage{n}", output=transmits))
                for n, element in enumerate(elements)
            ]
            for chip, elements in zip(self.chips, chips.values(), strict=True)
        ]
        if any("attenuation" not in channel.attrs for chip in self._channels for _, channel in chip):
            raise RunFailed(f"the ADAR1000 driver at {context.uri} is one that takes gains in dB; update it")
        self._stored: dict[bytes, int] = {}  # each beam's position in RAM, the least recently used first

    def switch_on(self) -> None:
        """Power up with every gain at 0, and bias the amplifiers before they are enabled."""
        write = self._context.write
        for chip, channels in zip(self.chips, self._channels, strict=True):
            write(chip, tx_en=0, **COMMON, **SWITCH)
            self._set_bias(chip, self._device.pa_bias_off_v)
            write(chip, bias_ctrl=1, bias_enable=1)  # the gates follow the transmit switch
            for element, channel in channels:
                write(channel, powerdown=int(not element))
        self.apply(Beam(0, np.zeros(self._elements, complex)))
        for chip in self.chips:
            if self._transmits and self._device.pa_bias_on_v is not None:
                self._set_bias(chip, self._device.pa_bias_on_v)
            write(chip, **(TRANSMIT if self._transmits else RECEIVE))

    def apply(self, beam: Beam) -> None:
        # The kernel's driver rounds a negative angle badly, so it is given only whole steps from 0 up.
        steps = np.round(np.degrees(np.angle(beam.weights)) / PHASE_STEP_DEG).astype(int) % 2**PHASE_BITS
        gains = np.round(np.minimum(np.abs(beam.weights), 1) * FULL_GAIN).astype(int)
        key = steps.tobytes() + gains.tobytes()
        position = self._stored.pop(key) if key in self._stored else self._store([0, *steps], [0, *gains])
        self._stored[key] = position
        for chip in self.chips:
            self._context.write(chip, **{f"static_{self._path}_beam_pos_load": position})
        for chip in self.chips:
            self._context.write(chip, **{f"{self._path}_load_spi": 1})

    def close(self) -> None:
        """Switch a transmitter's chips off. Every chip is tried, even if one fails."""
        failures = []
        for chip in self.chips if self._transmits else ():
            try:
                self._context.write(chip, tx_en=0, tr_spi=0)
                self._set_bias(chip, self._device.pa_bias_off_v)
            except RunFailed as error:
                failures.append(error)
        if failures:
            raise RunFailed(f"the transmit array may still be on; {failures[0]}")

    def _store(self, steps: Sequence[int], gains: Sequence[int]) -> int:
        """Save a beam in RAM, and return its position. Entry 0 of each list is for unused channels."""
        stored = self._stored
        position = len(stored) if len(stored) < RAM_POSITIONS else stored.pop(next(iter(stored)))
        for channels in self._channels:
            for element, channel in channels:
                gain, phase_deg = gains[element], steps[element] * PHASE_STEP_DEG
                # The second field is the attenuator's, and is inverted: 1 switches it out.
                entry = f"{position}, {int(gain > 0)}, {gain}, {phase_deg:.4f}"
                self._context.write(channel, beam_pos_save=entry)
        return position

    def _set_bias(self, chip: Any, on_v: float) -> None:
        """Set the gates of the chip's external amplifiers, and read them back."""
        volts = {"pa_bias_off": self._device.pa_bias_off_v, "pa_bias_on": on_v}
        for number in range(4):
            channel = self._context.channel(chip, f"voltage{number}", output=True)
            for name, code in ((name, round(each / BIAS_STEP_V)) for name, each in volts.items()):
                self._context.write(channel, **{name: code})
                if self._transmits and self._context.read(channel, name) != str(code):
                    raise RunFailed(f"{self._context.uri} did not take its {name}; check the chip's SPI")
