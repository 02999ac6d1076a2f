"""Drivers for boards of ADAR1000s with a Pluto: the CN0566 Phaser, and others by their element map."""

import contextlib
import logging

import numpy as np

from beamlink.arrays import ComplexArray
from beamlink.errors import RunFailed
from beamlink.pilots import Correlator
from beamlink.radios import host_time
from beamlink.radios.adi.adar1000 import Adar1000, Chips, adar_abilities
from beamlink.radios.adi.iio_context import IioContext
from beamlink.radios.adi.pluto import USUAL_RX_GAIN_DB, USUAL_TX_GAIN_DB, PlutoReceiver, PlutoTransmitter
from beamlink.radios.driver import Beam
from beamlink.radios.settings import Device, Radio
from beamlink.radios.waveforms import one_period, references, tuning_offset_hz

PHASER_CHIPS = {"BEAM0": (7, 8, 5, 6), "BEAM1": (3, 4, 1, 2)}
PHASER_IF_HZ = 2.2e9
# These levels feed the mixers from the on-board LO, put the array in receive, and fix the transmit switch.
PHASER_PINS = {"vctrl_1": 1, "vctrl_2": 1, "div_mr": 0, "div_s0": 0, "div_s1": 0, "div_s2": 0}
PHASER_PINS |= {"rx_load": 0, "tr": 0, "tx_sw": 0}
PLL_DIVIDER = 4  # the ADF4159 sees a quarter of the VCO's frequency
PLL_LOCK_S = 2e-3  # allowed for the PLL to lock after it is tuned
TONE_STEP = 0.4  # the search for the source retunes in steps of this share of the sample rate

_log = logging.getLogger("beamlink")


def chips_of(device: Device) -> Chips:
    return device.chips or PHASER_CHIPS


def _contexts(radio: Radio, device: Device) -> tuple[IioContext, IioContext]:
    return IioContext(device.address or "", radio.timeout_s), IioContext(
        device.sdr_address or "", radio.timeout_s
    )


class AdarReceiver:
    """An array whose chips are combined into the Pluto's first channel."""

    channels = 1

    def __init__(self, radio: Radio, device: Device, carrier_hz: float) -> None:
        self.abilities = adar_abilities(chips_of(device), transmits=False, settle_s=device.settle_s)
        self._board, sdr = _contexts(radio, device)
        gain_db = USUAL_RX_GAIN_DB if device.gain_db is None else device.gain_db
        self._pluto = PlutoReceiver(sdr, radio.sample_rate_hz, gain_db, self.channels, device.kernel_buffers)
        self._array = Adar1000(self._board, chips_of(device), device, transmits=False)
        self._offset_hz = tuning_offset_hz(radio.signal, radio.sample_rate_hz)
        try:
            self._set_up(radio, device, carrier_hz)
        except BaseException:
            self.close()
            raise

    def _set_up(self, radio: Radio, device: Device, carrier_hz: float) -> None:
        self._array.switch_on()
        self._pluto.tune((device.frequency_hz or carrier_hz) - self._offset_hz)

    def apply(self, beam: Beam) -> None:
        self._array.apply(beam)

    def capture(self, count: int) -> ComplexArray:
        return self._pluto.capture(count)

    def close(self) -> None:
        self._pluto.close()


class Phaser(AdarReceiver):
    """Each chip feeds a channel of the Pluto, through a mixer whose LO is above the signal."""

    channels = 2

    def _set_up(self, radio: Radio, device: Device, carrier_hz: float) -> None:
        board, self._if_hz = self._board, device.frequency_hz or PHASER_IF_HZ
        with board.reporting("name the GPIO lines"):
            pins = {pin.attrs["label"].value.lower(): pin for pin in board.device("one-bit-adc-dac").channels}
        if missing := PHASER_PINS.keys() - pins.keys():
            raise RunFailed(f"{board.uri} has no GPIO line {min(missing)}; load the Phaser's overlay")
        for name, level in PHASER_PINS.items():
            board.write(pins[name], raw=level)
        for chip in self._array.chips:  # never reset: that undoes the kernel's trim of the regulators
            board.write(chip, lna_bias_out_enable=0)  # the board's amplifiers bias themselves
        self._array.switch_on()
        self._pluto.tune(self._if_hz)
        self._pll = board.channel(board.device("adf4159"), "altvoltage0", output=True)
        board.write(self._pll, ramp_mode="disabled", powerdown=0)
        self._tune(self._find_source(radio, *device.find_tone_hz) if device.find_tone_hz else carrier_hz)

    def capture(self, count: int) -> ComplexArray:
        return super().capture(count).conj()  # the mixer inverts the spectrum

    def _tune(self, source_hz: float) -> None:
        self._board.write(
            self._pll, frequency=round((source_hz - self._offset_hz + self._if_hz) / PLL_DIVIDER)
        )
        host_time.sleep(PLL_LOCK_S)

    def _find_source(self, radio: Radio, low_hz: float, high_hz: float) -> float:
        """Sweep the LO, and return the strongest signal's frequency.

        Only one element listens, since its pattern has no nulls.
        """
        self.apply(Beam(0, np.eye(self.abilities.size or 1, dtype=complex)[0]))
        correlator = Correlator(references(radio.signal, radio.capture_samples))
        step_hz = TONE_STEP * radio.sample_rate_hz
        found = []
        for tuned_hz in np.arange(low_hz, high_hz + step_hz, step_hz).tolist():
            self._tune(tuned_hz)
            samples = self.capture(radio.capture_samples).sum(axis=1).astype(np.complex64)
            peak = correlator.search(samples - samples.mean())
            if peak.detected and abs(peak.frequency) < TONE_STEP:
                found.append(
                    (abs(peak.value), tuned_hz - self._offset_hz + peak.frequency * radio.sample_rate_hz)
                )
        if not found:
            band = f"{low_hz / 1e9:g} to {high_hz / 1e9:g} GHz"
            raise RunFailed(f"no source was heard from {band}; switch it on, and point it at the array")
        _log.warning("the source is at %.4f GHz", max(found)[1] / 1e9)
        return float(max(found)[1])


class AdarTransmitter:
    """An array fed by the Pluto's first channel, which repeats the tone or the pilot."""

    def __init__(self, radio: Radio, device: Device, carrier_hz: float) -> None:
        self.abilities = adar_abilities(device.chips, transmits=True, settle_s=device.settle_s)
        board, sdr = _contexts(radio, device)
        self._pluto = PlutoTransmitter(sdr, radio.sample_rate_hz)
        self._array = Adar1000(board, device.chips, device, transmits=True)
        gain_db = USUAL_TX_GAIN_DB if device.gain_db is None else device.gain_db
        if gain_db == 0:
            _log.warning("radio.tx.gain_db is 0, which is a Pluto's full power; start lower, or with null")
        try:
            self._pluto.tune(device.frequency_hz or carrier_hz)
            self._array.switch_on()
            self._pluto.repeat(one_period(radio.signal), gain_db)
        except BaseException:
            with contextlib.suppress(RunFailed):
                self.close()
            raise

    def apply(self, beam: Beam) -> None:
        self._array.apply(beam)

    def close(self) -> None:
        try:
            self._pluto.close()
        finally:
            self._array.close()
