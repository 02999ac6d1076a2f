"""An ADALM-Pluto, or another AD936x, through libiio."""

from typing import Any

import numpy as np

from beamlink.arrays import ComplexArray
from beamlink.radios.adi.iio_context import IioContext
from beamlink.radios.waveforms import AMPLITUDE, PERIOD

ADC_SCALE, DAC_SCALE = 2**11, 2**15  # 12 bits: at the bottom of a word going in, at the top going out
QUIET_DB = -89
CYCLE_SAMPLES = 32 * PERIOD


class _Pluto:
    def __init__(self, context: IioContext, sample_rate_hz: float) -> None:
        self._context = context
        self._phy = context.device("ad9361-phy")
        self._buffer: Any = None
        self.silence()
        context.write(self._channel("voltage0", output=False), sampling_frequency=round(sample_rate_hz))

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
    """Its samples have no time stamps, and wait in `buffers` kernel buffers for however long it takes."""

    def __init__(
        self, context: IioContext, sample_rate_hz: float, gain_db: float, channels: int, buffers: int
    ) -> None:
        super().__init__(context, sample_rate_hz)
        self._channels, self._buffers, self._count = channels, buffers, 0
        for index in range(channels):
            channel = self._channel(f"voltage{index}", output=False)
            context.write(channel, gain_control_mode="manual", hardwaregain=f"{gain_db:g}")
        context.write(self._channel("voltage0", output=False), rf_bandwidth=round(0.8 * sample_rate_hz))
        self._adc = context.device("cf-ad9361-lpc")
        self._enable(self._adc, channels, output=False)
        with context.reporting("set the number of buffers"):
            self._adc.set_kernel_buffers_count(buffers)

    def tune(self, frequency_hz: float) -> None:
        self._context.write(self._channel("altvoltage0", output=True), frequency=round(frequency_hz))

    def capture(self, count: int) -> ComplexArray:
        """[sample, channel], from a buffer that was filled after every one that was waiting."""
        with self._context.reporting("read samples"):
            if count != self._count:
                self._buffer = None  # a device has one buffer at a time
                self._buffer, self._count = self._context.library.Buffer(self._adc, count), count
            for _ in range(self._buffers + 1):
                self._buffer.refill()
            words = np.frombuffer(self._buffer.read(), "<i2")
        return np.asarray((words / ADC_SCALE).view(complex).reshape(-1, self._channels))

    def close(self) -> None:
        self._buffer, self._count = None, 0


class PlutoTransmitter(_Pluto):
    def repeat(self, period: ComplexArray, frequency_hz: float, gain_db: float) -> None:
        """Send `period` over and over, until `close`."""
        dac = self._context.device("cf-ad9361-dds-core-lpc")
        self._enable(dac, 1, output=True)
        samples = np.resize(period, CYCLE_SAMPLES) * AMPLITUDE * DAC_SCALE
        with self._context.reporting("send samples"):
            self._buffer = self._context.library.Buffer(dac, CYCLE_SAMPLES, True)
            self._buffer.write(bytearray(samples.view(float).round().astype("<i2").tobytes()))
            self._buffer.push()
        oscillator = self._channel("altvoltage1", output=True)
        self._context.write(oscillator, powerdown=0, frequency=round(frequency_hz))
        self._context.write(self._channel("voltage0", output=True), hardwaregain=f"{gain_db:g}")

    def close(self) -> None:
        try:
            self.silence()
        finally:
            self._buffer = None
