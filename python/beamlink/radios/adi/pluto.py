"""An ADALM-Pluto, or another AD936x, through libiio."""

import contextlib
from typing import Any

import numpy as np

from beamlink.arrays import ComplexArray
from beamlink.errors import BadInput, RunFailed
from beamlink.pilots import Samples
from beamlink.radios.adi.iio_context import IioContext
from beamlink.radios.waveforms import AMPLITUDE, PERIOD

# Full scale. Samples have 12 bits: the low ones of a received word, and the high ones of a transmitted word.
ADC_SCALE, DAC_SCALE = 2**11, 2**15
QUIET_DB = -89  # the transmitter's lowest whole gain
CYCLE_SAMPLES = 32 * PERIOD  # the length of the buffer that the transmitter repeats
RATES_HZ = 25e6 / 12, 61.44e6  # the range of sample rates without a decimating filter
RF_BANDWIDTH_SHARE = 0.8  # the analogue filter's bandwidth, as a share of the sample rate
USUAL_RX_GAIN_DB, USUAL_TX_GAIN_DB = 30.0, -20.0  # used if the scenario's `gain_db` is null
TDD_ENGINE = "iio-axi-tdd-0"


class _Pluto:
    def __init__(self, context: IioContext, sample_rate_hz: float) -> None:
        if not RATES_HZ[0] <= sample_rate_hz <= RATES_HZ[1]:
            raise BadInput("a Pluto samples at 2.084e6 to 61.44e6 Hz; set radio.sample_rate_hz, as to 30e6")
        self._context = context
        self._phy = context.device("ad9361-phy")
        self._buffer: Any = None
        self._powered_down = context.read(self._channel("altvoltage1", output=True), "powerdown")
        self.silence()
        # Another script may have left its filter on, or the samples waiting for a trigger.
        context.write(self._channel("voltage0", output=False), sampling_frequency=round(sample_rate_hz))
        context.write(self._channel("out", output=False), voltage_filter_fir_en=0)
        if context.has_device(TDD_ENGINE):
            context.write(context.device(TDD_ENGINE), enable=0)

    def _tune(self, oscillator: str, frequency_hz: float) -> None:
        channel = self._channel(oscillator, output=True)
        if "frequency_available" in channel.attrs:
            low_hz, _, high_hz = map(float, self._context.read(channel, "frequency_available")[1:-1].split())
            if not low_hz <= frequency_hz <= high_hz:
                raise BadInput(
                    f"this Pluto tunes from {low_hz / 1e9:g} to {high_hz / 1e9:g} GHz, not to "
                    f"{frequency_hz / 1e9:g}; set the device's frequency_hz to the converter's IF"
                )
        self._context.write(channel, frequency=round(frequency_hz))

    def silence(self) -> None:
        for name in ("voltage0", "voltage1"):
            if channel := self._phy.find_channel(name, True):
                self._context.write(channel, hardwaregain=QUIET_DB)
        self._context.write(self._channel("altvoltage1", output=True), powerdown=1)

    def _channel(self, name: str, *, output: bool) -> Any:
        return self._context.channel(self._phy, name, output=output)

    def _enable(self, device: Any, channels: int, *, output: bool) -> None:
        for index in range(2 * channels):  # I and Q
            self._context.channel(device, f"voltage{index}", output=output).enabled = True


class PlutoReceiver(_Pluto):
    """A Pluto's receiver. Its samples have no time stamps, and stale ones wait in the kernel's `buffers`."""

    def __init__(
        self, context: IioContext, sample_rate_hz: float, gain_db: float, channels: int, buffers: int
    ) -> None:
        super().__init__(context, sample_rate_hz)
        self._channels, self._buffers, self._count = channels, buffers, 0
        for index in range(channels):
            channel = self._channel(f"voltage{index}", output=False)
            context.write(channel, gain_control_mode="manual", hardwaregain=f"{gain_db:g}")
        context.write(
            self._channel("voltage0", output=False), rf_bandwidth=round(RF_BANDWIDTH_SHARE * sample_rate_hz)
        )
        self._adc = context.device("cf-ad9361-lpc")
        self._enable(self._adc, channels, output=False)
        with context.reporting("set the number of buffers"):
            self._adc.set_kernel_buffers_count(buffers)

    def tune(self, frequency_hz: float) -> None:
        self._tune("altvoltage0", frequency_hz)

    def capture(self, count: int) -> ComplexArray:
        """Fresh samples, [sample, channel]. Every buffer that was already waiting is discarded first."""
        with self._context.reporting("read samples"):
            if count != self._count:
                self._buffer = None  # a device has one buffer at a time
                self._buffer, self._count = self._context.library.Buffer(self._adc, count), count
            for _ in range(self._buffers + 1):
                self._buffer.refill()
            words = np.frombuffer(self._buffer.read(), "<i2")
        return np.asarray((words / ADC_SCALE).view(complex).reshape(-1, self._channels))

    def close(self) -> None:
        """Put the transmitter's LO back as it was found. The transmitter stays fully attenuated."""
        self._buffer, self._count = None, 0
        with contextlib.suppress(RunFailed):  # the device may no longer answer
            self._context.write(self._channel("altvoltage1", output=True), powerdown=self._powered_down)


class PlutoTransmitter(_Pluto):
    def tune(self, frequency_hz: float) -> None:
        self._tune("altvoltage1", frequency_hz)

    def repeat(self, period: Samples, gain_db: float) -> None:
        """Send `period` over and over, until `close`."""
        dac = self._context.device("cf-ad9361-dds-core-lpc")
        self._enable(dac, 1, output=True)
        samples = np.resize(period, CYCLE_SAMPLES) * AMPLITUDE * DAC_SCALE
        with self._context.reporting("send samples"):
            self._buffer = self._context.library.Buffer(dac, CYCLE_SAMPLES, True)
            self._buffer.write(bytearray(samples.view(np.float32).round().astype("<i2").tobytes()))
            self._buffer.push()
        self._context.write(self._channel("altvoltage1", output=True), powerdown=0)
        self._context.write(self._channel("voltage0", output=True), hardwaregain=f"{gain_db:g}")

    def close(self) -> None:
        try:
            self.silence()
        finally:
            self._buffer = None
