"""USRPs through gr-uhd, each in a small flowgraph of its own."""

import contextlib
import importlib
import logging
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from beamlink.blocks.radio.taps import Tap
from beamlink.blocks.radio.usrp.timed_samples import LENGTH_TAG, TimedSamples
from beamlink.errors import BadInput, RunFailed
from beamlink.pilots import Samples
from beamlink.radios import host_time
from beamlink.radios.clock import DwellTiming, Pacer, RemoteClock
from beamlink.radios.driver import Beam
from beamlink.radios.interfaces import Cue
from beamlink.radios.settings import Device
from beamlink.radios.stream import FIRST_READINGS, SampleStream
from beamlink.radios.usrp.emulator import standin
from beamlink.radios.usrp.gpio import GpioArray
from beamlink.radios.usrp.models import UNKNOWN, Model, model_named
from beamlink.radios.usrp.routing import route_pins
from beamlink.radios.usrp.wiring import mask_of
from beamlink.radios.waveforms import AMPLITUDE, CHIRP_RATES, Chirps

EMULATED = re.compile(r"emulator=127\.0\.0\.1:\d{1,5}", re.ASCII)
TUNE_AHEAD_S = 0.1  # channels are tuned at one moment, this far ahead, so that their phases can agree
RATE_TOLERANCE = 1e-5  # the relative error in the sample rate that is accepted
TUNING_TOLERANCE = 0.01  # the error in the frequency that is accepted, as a share of the sample rate
POLL_S = 2e-4  # between checks of whether UHD has taken a sample
LOCK_POLL_S = 0.01  # between checks of whether the LO has locked
PACKET_S = 2e-3  # received packets are about this long, since a pilot must wait for the end of its packet
PACKET_SAMPLES = 1024, 1996  # the least and the most in a packet
MOST_LO_OFFSET_HZ = 5e6  # up to this sample rate the LO is tuned one rate away, to keep leakage out of band
WIDE_GAIN_RANGE_DB = 50.0  # the bottom of a wider range leaves hardly any signal, and gets a warning
UHD_ERRORS = RuntimeError, ValueError, LookupError

_log = logging.getLogger("beamlink")


def check_arguments(key: str, address: str | None) -> str:
    """Require an address that names one USRP. With a vaguer one, UHD would search the network."""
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
    """Opens a USRP and checks every setting against it, before anything is sent.

    Commands are method calls and not gr-uhd's messages, whose arrival cannot be timed nor their failure
    caught.
    """

    def __init__(
        self, device: Device, channels: int, timing: DwellTiming, frequency_hz: float, *length_tag: str
    ) -> None:
        self._address, self._device = check_arguments("the address", device.address), device
        self._timing, self._channels = timing, range(channels)
        if EMULATED.fullmatch(self._address):
            standin.load()
        try:
            self._uhd: Any = importlib.import_module("gnuradio.uhd")
        except ImportError as error:
            raise RunFailed(f"gr-uhd does not load ({error}); install GNU Radio with UHD") from error
        kind = "usrp_sink" if device.transmit else "usrp_source"
        packet = int(np.clip(PACKET_S * timing.sample_rate_hz, *PACKET_SAMPLES))
        arguments = "underflow_policy=next_packet" if device.transmit else f"spp={packet}"
        streams = self._uhd.stream_args(cpu_format="fc32", args=arguments, channels=list(self._channels))
        self.graph = gr.top_block(kind)
        self._array: GpioArray | None = None
        with self.reporting("connect"):
            self.block = getattr(self._uhd, kind)(self._address, streams, *length_tag)
        with self.reporting("set it up"):
            if device.subdevices:
                self.block.set_subdev_spec(device.subdevices, 0)
            self.model = self._identify()
            self._set_rate(timing.sample_rate_hz)
            self._set_gain()
            if channels > 1:
                self._share_oscillator()
            self._tune(frequency_hz)

    def _identify(self) -> Model:
        name, stated = self.block.get_usrp_info(0).get("mboard_id", ""), self._device.model
        if stated and model_named(name) not in (UNKNOWN, model_named(stated)):
            raise BadInput(f"{self._address} is a {name}, not a {stated}; correct the device's model")
        return model_named(stated or name)

    def _set_rate(self, rate_hz: float) -> None:
        self.block.set_samp_rate(rate_hz)
        if not math.isclose(actual_hz := self.block.get_samp_rate(), rate_hz, rel_tol=RATE_TOLERANCE):
            raise BadInput(
                f"{self._address} cannot sample at {rate_hz:g} Hz; set sample_rate_hz to {actual_hz:.9g}"
            )

    def _set_gain(self) -> None:
        gains, gain_db = self.block.get_gain_range(0), self._device.gain_db
        least_db, most_db = gains.start(), gains.stop()
        key = f"radio.{'tx' if self._device.transmit else 'rx'}.gain_db"
        if gain_db is None:
            gain_db = (least_db + most_db) / 2
        elif not least_db <= gain_db <= most_db:
            raise BadInput(f"{self._address} has gains from {least_db:g} to {most_db:g} dB; change {key}")
        elif gain_db == least_db and most_db - least_db > WIDE_GAIN_RANGE_DB:
            _log.warning("%s is at the bottom of a range of %g dB; set it to null, for half", key, most_db)
        for channel in self._channels:
            self.block.set_gain(gain_db, channel)
            if self._device.antenna:
                self.block.set_antenna(self._device.antenna, channel)

    def _share_oscillator(self) -> None:
        """On TwinRX boards, feed the first channel's LO to its companion, and by cable to the others."""
        every, stated = self._uhd.ALL_LOS, self._device.lo_source
        offered = self.block.get_lo_sources(every, 0)
        if stated and stated not in offered:
            raise BadInput(f"{self._address} has no {stated} LO; remove lo_source")
        if stated or "companion" in offered:
            for channel in self._channels:
                source = stated or {0: "internal", 1: "companion"}.get(channel, "external")
                self.block.set_lo_source(source, every, channel)
            if not stated:
                self.block.set_lo_export_enabled(True, every, 0)
        elif "external" in offered and len(self._channels) > 2:
            _log.warning("each pair of channels has its own LO, and they drift; set lo_source to external")

    def _tune(self, frequency_hz: float) -> None:
        block, rate_hz = self.block, self._timing.sample_rate_hz
        request = self._uhd.tune_request(frequency_hz, rate_hz * (rate_hz <= MOST_LO_OFFSET_HZ))
        if len(self._channels) > 1:
            block.set_command_time(block.get_time_now() + self._uhd.time_spec(TUNE_AHEAD_S))
        for channel in self._channels:
            block.set_center_freq(request, channel)
        block.clear_command_time()
        if not math.isclose(
            actual_hz := block.get_center_freq(0), frequency_hz, abs_tol=TUNING_TOLERANCE * rate_hz
        ):
            raise BadInput(
                f"{self._address} tunes to {actual_hz:g} Hz, not {frequency_hz:g}; behind a converter, set "
                "frequency_hz to the IF"
            )
        host_time.sleep(TUNE_AHEAD_S * (len(self._channels) > 1))
        deadline_s = host_time.now() + self._timing.timeout_s
        for channel in (each for each in self._channels if "lo_locked" in block.get_sensor_names(each)):
            while not block.get_sensor("lo_locked", channel).to_bool():
                if host_time.now() > deadline_s:
                    raise RunFailed(
                        f"{self._address}: its LO does not lock; check the LO cables and lo_source"
                    )
                host_time.sleep(LOCK_POLL_S)

    def round_trip_s(self) -> float:
        """The time that the radio takes to answer."""
        began_s = host_time.now()
        with self.reporting("read its clock"):
            self.block.get_time_now()
        return host_time.now() - began_s

    def front_end(self, beams: int, now: Callable[[], float], pacer: Pacer) -> GpioArray:
        gpio, model = self._device.gpio, self.model
        model.check(gpio)
        with self.reporting("list its GPIO banks"):
            if gpio.bank not in (banks := self.block.get_gpio_banks(0)):
                raise BadInput(f"{self._address} has the GPIO banks {', '.join(banks)}; set gpio.bank to one")
        if model.connector_pins:
            route_pins(self._address, mask_of(gpio.used), model.connector_pins)
        shift_s = model.filter_samples / self._timing.sample_rate_hz * (1 if self._device.transmit else -1)
        self._array = GpioArray(self, gpio, beams, now, pacer, depth=model.depth(gpio), shift_s=shift_s)
        return self._array

    def write(self, attribute: str, value: int, mask: int, time_s: float | None = None) -> None:
        block, bank = self.block, self._device.gpio.bank
        try:  # a context manager would double the cost of a beam
            if time_s is not None:
                block.set_command_time(self._uhd.time_spec(time_s))
            block.set_gpio_attr(bank, attribute, value, mask)
            block.clear_command_time()
        except UHD_ERRORS:
            with self.reporting(f"write to the GPIO bank {bank}"):
                raise

    def close(self) -> None:
        self.graph.stop()
        self.graph.wait()
        if self._array:
            self._array.close()

    @contextlib.contextmanager
    def reporting(self, action: str) -> Iterator[None]:
        try:
            yield
        except (BadInput, RunFailed):
            raise
        except UHD_ERRORS as error:
            cause = " ".join(str(error).split())
            raise RunFailed(
                f"{self._address}: cannot {action}: {cause}; check its power, cable and address"
            ) from error


class UsrpSource(_Usrp):
    def __init__(
        self, device: Device, stream: SampleStream, timing: DwellTiming, frequency_hz: float
    ) -> None:
        super().__init__(device, stream.channels, timing, frequency_hz)
        self._tap = Tap(stream)
        for channel in range(stream.channels):
            self.graph.connect((self.block, channel), (self._tap, channel))
        self.graph.start()


class UsrpSink(_Usrp):
    """Sends only samples with a time stamp, so the radio falls silent by itself if the host dies."""

    def __init__(
        self,
        device: Device,
        beams: int,
        timing: DwellTiming,
        frequency_hz: float,
        pacer: Pacer,
        *,
        bursts: bool,
    ) -> None:
        super().__init__(device, 1, timing, frequency_hz, *[LENGTH_TAG] * bursts)
        self._pacer, self._clock = pacer, RemoteClock()
        for _ in range(FIRST_READINGS):
            self.read_clock()
        self.array = self.front_end(beams, self.now, pacer)
        self._samples = TimedSamples(timing.sample_rate_hz, bursts=bursts)
        self.graph.connect(self._samples, self.block)
        self.graph.start()

    def now(self) -> float:
        return self._clock.now()

    def read_clock(self) -> None:
        with self.reporting("read its clock"):
            self._clock.observe(self.block.get_time_now().get_real_secs())

    def transmit(self, time_s: float, samples: Samples) -> int:
        """Queue `samples` for `time_s`, and return the index of the first one in the sink's stream."""
        return self._samples.add(time_s, samples)

    def is_taken(self, place: int, deadline_s: float) -> bool:
        """Wait until UHD has the sample at index `place`, and say whether that was before `deadline_s`.

        The radio discards samples that come after their time.
        """
        while self.now() < deadline_s:
            if self.block.nitems_read(0) > place:
                return True
            self._pacer.sleep(POLL_S)
        return False


class UsrpTransmitter(UsrpSink):
    """Sends a burst for each pilot that is asked for."""

    timed = True

    def __init__(
        self, device: Device, beams: int, timing: DwellTiming, frequency_hz: float, pacer: Pacer
    ) -> None:
        super().__init__(device, beams, timing, frequency_hz, pacer, bursts=True)
        # Two samples short, so that rounding cannot make one burst run into the next.
        chirps = Chirps(timing.dwell_samples, timing.dwell_samples - 2)
        self._pilots = [AMPLITUDE * chirps.samples(slot) for slot in range(len(CHIRP_RATES))]

    def hold(self, beam: Beam) -> None:
        self.array.schedule(beam, self.now())

    def send(self, cues: Sequence[Cue], chirps: Sequence[int]) -> list[bool]:
        self.read_clock()  # read it first: a queued timed command would delay the answer
        starts = [
            self.transmit(cue.time_s + 1 / self._timing.sample_rate_hz, self._pilots[chirp])
            for cue, chirp in zip(cues, chirps, strict=True)
        ]
        return [
            self.array.dwell(cue, self._timing.dwell_s) and self.is_taken(start, cue.time_s)
            for cue, start in zip(cues, starts, strict=True)
        ]
