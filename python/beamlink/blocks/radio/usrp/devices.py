"""USRPs through gr-uhd, each in a small flowgraph of its own."""

import contextlib
import importlib
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from beamlink.blocks.radio.taps import Tap
from beamlink.blocks.radio.usrp.bursts import LENGTH_TAG, Bursts
from beamlink.errors import BadInput, RunFailed
from beamlink.radios.clock import DwellTiming, Pacer, RemoteClock
from beamlink.radios.driver import Beam
from beamlink.radios.interfaces import Cue
from beamlink.radios.settings import Device
from beamlink.radios.stream import FIRST_READINGS, SampleStream
from beamlink.radios.usrp.emulator import standin
from beamlink.radios.usrp.gpio import GpioArray
from beamlink.radios.waveforms import AMPLITUDE, CHIRP_RATES, chirp

EMULATED = re.compile(r"emulator=127\.0\.0\.1:\d{1,5}", re.ASCII)
TUNE_AHEAD_S = 0.1  # channels that tune at one moment keep their phases, where the hardware allows
RATE_TOLERANCE = 1e-5
POLL_S = 2e-4


def check_arguments(key: str, address: str | None) -> str:
    """With anything less, UHD would search the network."""
    if address is None:
        raise BadInput(f"{key} is not set; give the USRP's arguments, such as addr=HOST, or use --emulate")
    given = {
        name.strip(): value.strip() for name, _, value in (part.partition("=") for part in address.split(","))
    }
    on_usb = given.get("type") in ("b200", "b100", "usrp1") and given.get("serial")
    named = any(given.get(name) for name in ("addr", "addr0", "resource")) or on_usb
    if not (EMULATED.fullmatch(address) or (named and "emulator" not in given)):
        raise BadInput(f"{key} must name one USRP, as addr=HOST or type=b200,serial=NUMBER, not {address!r}")
    return address


class _Usrp:
    """Commands are calls and not messages: a message's arrival cannot be timed, nor its failure caught."""

    def __init__(self, kind: str, device: Device, channels: int, rate_hz: float, frequency_hz: float) -> None:
        self._address, self._bank = check_arguments("the address", device.address), device.gpio.bank
        if EMULATED.fullmatch(self._address):
            standin.load()
        try:
            self._uhd: Any = importlib.import_module("gnuradio.uhd")
        except ImportError as error:
            raise RunFailed(f"gr-uhd does not load ({error}); install GNU Radio with UHD") from error
        self.graph = gr.top_block(kind)
        streams = self._uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
        with self.reporting("connect"):
            self.block = getattr(self._uhd, kind)(
                self._address, streams, *[LENGTH_TAG] * (kind == "usrp_sink")
            )
        with self.reporting("set it up"):
            self._set_up(device, channels, rate_hz, frequency_hz)

    def _set_up(self, device: Device, channels: int, rate_hz: float, frequency_hz: float) -> None:
        block = self.block
        if device.subdevices:
            block.set_subdev_spec(device.subdevices, 0)
        block.set_samp_rate(rate_hz)
        if not math.isclose(actual_hz := block.get_samp_rate(), rate_hz, rel_tol=RATE_TOLERANCE):
            raise BadInput(
                f"{self._address} cannot sample at {rate_hz:g} Hz; set sample_rate_hz to {actual_hz:.9g}"
            )
        for channel in range(channels):
            block.set_gain(device.gain_db, channel)
            if device.antenna:
                block.set_antenna(device.antenna, channel)
        if channels > 1:
            block.set_command_time(block.get_time_now() + self._uhd.time_spec(TUNE_AHEAD_S))
        for channel in range(channels):
            block.set_center_freq(self._uhd.tune_request(frequency_hz), channel)
        block.clear_command_time()
        if not math.isclose(actual_hz := block.get_center_freq(0), frequency_hz, abs_tol=rate_hz / 100):
            raise BadInput(
                f"{self._address} tunes to {actual_hz:g} Hz, not {frequency_hz:g}; behind a converter, set "
                "frequency_hz to the IF"
            )

    def write(self, attribute: str, value: int, mask: int, time_s: float | None = None) -> None:
        with self.reporting(f"write to the GPIO bank {self._bank}"):
            if time_s is not None:
                self.block.set_command_time(self._uhd.time_spec(time_s))
            self.block.set_gpio_attr(self._bank, attribute, value, mask)
            self.block.clear_command_time()

    def close(self) -> None:
        self.graph.stop()
        self.graph.wait()

    @contextlib.contextmanager
    def reporting(self, action: str) -> Iterator[None]:
        try:
            yield
        except (BadInput, RunFailed):
            raise
        except (RuntimeError, ValueError, LookupError) as error:
            cause = " ".join(str(error).split())
            raise RunFailed(
                f"{self._address}: cannot {action}: {cause}; check its power, cable and address"
            ) from error


class UsrpSource(_Usrp):
    def __init__(self, device: Device, stream: SampleStream, rate_hz: float, frequency_hz: float) -> None:
        super().__init__("usrp_source", device, stream.channels, rate_hz, frequency_hz)
        self._tap = Tap(stream)
        for channel in range(stream.channels):
            self.graph.connect((self.block, channel), (self._tap, channel))
        self.graph.start()


class UsrpTransmitter(_Usrp):
    """Sends a timed burst for each pilot, and so falls silent by itself whatever becomes of the host."""

    timed = True

    def __init__(
        self, device: Device, beams: int, timing: DwellTiming, frequency_hz: float, pacer: Pacer
    ) -> None:
        super().__init__("usrp_sink", device, 1, timing.sample_rate_hz, frequency_hz)
        self._timing, self._pacer, self._clock = timing, pacer, RemoteClock()
        length = timing.dwell_samples - 2  # so that rounding cannot make one burst run into the next
        waves = (AMPLITUDE * chirp(chirp_rate, timing.dwell_samples, length) for chirp_rate in CHIRP_RATES)
        self._pilots = [wave.astype(np.complex64) for wave in waves]
        for _ in range(FIRST_READINGS):
            self._read_clock()
        self._array = GpioArray(self, device.gpio, beams, self.now, pacer)
        self._bursts = Bursts()
        self.graph.connect(self._bursts, self.block)
        self.graph.start()

    def now(self) -> float:
        return self._clock.now()

    def hold(self, beam: Beam) -> None:
        self._array.schedule(beam, self.now())

    def send(self, cues: Sequence[Cue], chirps: Sequence[int]) -> list[bool]:
        self._read_clock()  # now, while no timed command holds the answer back
        times_s = (cue.time_s + 1 / self._timing.sample_rate_hz for cue in cues)
        starts = self._bursts.add(
            list(zip(times_s, (self._pilots[chirp_rate] for chirp_rate in chirps), strict=True))
        )
        return [
            self._array.dwell(cue, self._timing.dwell_s) and self._is_taken(start, cue.time_s)
            for cue, start in zip(cues, starts, strict=True)
        ]

    def _read_clock(self) -> None:
        with self.reporting("read its clock"):
            self._clock.observe(self.block.get_time_now().get_real_secs())

    def _is_taken(self, start: int, deadline_s: float) -> bool:
        """Whether UHD had the burst before its time. The radio throws a late one away."""
        while self.now() < deadline_s:
            if self.block.nitems_read(0) > start:
                return True
            self._pacer.sleep(POLL_S)
        return False
