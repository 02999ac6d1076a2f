"""Analog Devices' ADAR1000: four channels a chip, each with a phase and a gain."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from beamlink.errors import RunFailed
from beamlink.radios.adi.iio_context import IioContext
from beamlink.radios.driver import Abilities, Beam

PHASE_BITS = 7
PHASE_STEP_DEG = 360 / 2**PHASE_BITS
FULL_GAIN = 127  # a code, taken as linear in amplitude
SETTLE_S = 100e-6
COMMON = {"sequencer_enable": 0, "beam_mem_enable": 0, "bias_mem_enable": 0, "tr_source": 0}  # all by SPI
SWITCH = {"sw_drv_en_tr": 1, "sw_drv_tr_state": 1}
RECEIVE = {"rx_vga_enable": 1, "rx_vm_enable": 1, "rx_lna_enable": 1, "bias_current_rx_lna": 8}
RECEIVE |= {"bias_current_rx": 22, "tr_spi": 0, "rx_en": 1}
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


class Adar1000:
    """The chips of one array. `chips` gives each label the element, from 1, on each channel."""

    def __init__(self, context: IioContext, chips: Chips, *, transmits: bool) -> None:
        self._context, self._transmits = context, transmits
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
        self._staged: dict[tuple[int, str], object] = {}

    def switch_on(self) -> None:
        """With every gain at 0 until the first beam."""
        for chip, channels in zip(self.chips, self._channels, strict=True):
            self._context.write(chip, tx_en=0, **COMMON, **SWITCH)
            for element, channel in channels:
                # `attenuation` reads backwards: 1 takes the attenuator out.
                self._context.write(channel, hardwaregain=0, attenuation=1, powerdown=int(not element))
            self._latch(chip)
            self._context.write(chip, **(TRANSMIT if self._transmits else RECEIVE))
        self._staged.clear()

    def apply(self, beam: Beam) -> None:
        # The kernel's driver rounds a negative angle badly, so it is given only whole steps from 0 up.
        steps = np.round(np.degrees(np.angle(beam.weights)) / PHASE_STEP_DEG).astype(int) % 2**PHASE_BITS
        gains = np.round(np.minimum(np.abs(beam.weights), 1) * FULL_GAIN).astype(int)
        for channels in self._channels:
            for element, channel in channels:
                if element:
                    self._stage(element, channel, "phase", f"{steps[element - 1] * PHASE_STEP_DEG:.4f}")
                    self._stage(element, channel, "hardwaregain", int(gains[element - 1]))
                    self._stage(element, channel, "attenuation", int(gains[element - 1] > 0))
        for chip in self.chips:
            self._latch(chip)

    def close(self) -> None:
        """Try every chip, even if one fails."""
        failures = []
        for chip in self.chips if self._transmits else ():
            try:
                self._context.write(chip, tx_en=0, tr_spi=0)
            except RunFailed as error:
                failures.append(error)
        if failures:
            raise RunFailed(f"the transmit array may still be on; {failures[0]}")

    def _stage(self, element: int, channel: Any, name: str, value: object) -> None:
        if self._staged.get((element, name)) != value:  # each write is a round trip
            self._context.write(channel, **{name: value})
            self._staged[element, name] = value

    def _latch(self, chip: Any) -> None:
        self._context.write(chip, **{"tx_load_spi" if self._transmits else "rx_load_spi": 1})
