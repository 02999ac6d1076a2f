"""An emulated USRP, which `standin.cpp` puts behind gr-uhd. It has a clock of its own, and never pauses."""

import contextlib
import math
import select
import socket
import struct
import threading
from collections import Counter, deque

import numpy as np
from numpy.typing import NDArray

from beamlink.pilots import Samples, advanced
from beamlink.pilots.interpolation import MARGIN
from beamlink.radios import host_time
from beamlink.radios.emulators.scene import Emission, Scene, digitised
from beamlink.radios.emulators.server import LOOPBACK, Connection, LineServer
from beamlink.radios.settings import Device, Emulation
from beamlink.radios.usrp.emulator.front_end import FrontEnd
from beamlink.radios.usrp.emulator.profiles import PROFILES
from beamlink.radios.usrp.emulator.tuner import Tuner
from beamlink.radios.waveforms import AMPLITUDE

BUFFER_S = 0.5  # received samples overflow once they have waited this long for the host
OVERFLOW_SAMPLES = 3072  # lost in each overflow that the scenario asks for
MOST_PACKETS = 4  # the most received packets in one reply to the host
LO_LEAKAGE = 1.0  # amplitude over the noise; it shows at DC unless the LO is tuned out of the band
# A register write, or samples to send: when the host sent it, its time or NaN, its kind, a value and a mask.
RECORD = struct.Struct("ddIIIxxxx")
REGISTERS, SAMPLES = ("CTRL", "DDR", "OUT"), 3  # the kinds, in the order of `Feed::Kind` in standin.cpp
FEED_S = 0.02  # records are read this often, and also whenever samples are worked out


class Usrp(LineServer):
    """`events` counts late commands, late packets, waits for a full queue, and overflows.

    As on a device, writes and samples to send get no answer. Each bears the time at which the host sent it,
    so they can be read in batches, and the emulator's own delays make none of them late.
    """

    def __init__(
        self,
        scene: Scene,
        device: Device,
        carrier_hz: float,
        faults: Emulation,
        size: int,
        clock: tuple[float, float],
    ) -> None:
        """`clock` is the radio clock's reading now, and its speed relative to the host's."""
        self._scene, self._faults, self._profile = scene, faults, PROFILES[device.model]
        self._nominal_hz = device.frequency_hz or carrier_hz
        self._speed, self._zero_s = clock[1], host_time.now() - clock[0] / clock[1]
        self.front_end = FrontEnd(device, size) if device.device == "usrp_gpio" else None
        self._channels = 1 if self.front_end else min(size, self._profile.channels)
        self.tuner = Tuner(self._profile, self._channels, transmits=device.transmit)
        self._settings = self.tuner.settings
        self._registers = {"CTRL": 0xFFFFFFFF, "DDR": 0, "OUT": 0}
        self._routed = 0 if self._profile.routes_pins else 2**self._profile.pins - 1
        self._command_s = -math.inf  # when the last command runs
        self._feeds: dict[socket.socket, bytearray] = {}
        self._lock = threading.RLock()
        self._next: int | None = None  # the next sample to deliver, while it streams
        self._packet, self._overflow_s = self._profile.packet_samples, math.inf
        self._sent: deque[tuple[int, Samples]] = deque()  # each with its first sample's number
        self._table = np.eye(size + 1, size, dtype=complex)  # the last row is for no beam
        self.on_air_until_s = -math.inf
        self.events: Counter[str] = Counter()
        super().__init__()
        self.address = f"emulator={LOOPBACK}:{self.port}"

    def answer(self, words: list[str], connection: Connection) -> bytes:
        result: object = ""
        profile, tuner = self._profile, self.tuner
        match words:
            case ["RECEIVE", most, timeout_s]:
                return self._receive(int(most), float(timeout_s))
            case ["FEED"]:
                connection.wfile.write(b"ok\n")
                self._serve_feed(connection.connection)
            case ["INFO"]:
                result = f"{profile.name} {profile.bank} {profile.queue_depth} {self._zero_s} {self._speed}"
            case ["TIME"]:
                host_time.sleep(self._faults.command_delay_s)
                result = self._reading(host_time.now())
            case ["WAIT", until_s]:
                self.events["full queue"] += 1
                host_time.sleep(float(until_s) - host_time.now())
            case ["CHANNELS"]:
                result = self._channels
            case ["GAINS"]:
                result = " ".join(map(str, tuner.gain_range_db))
            case ["LOCKED"]:
                result = int(tuner.oscillators(host_time.now()).all())
            case ["LO_SOURCES"]:
                result = " ".join(profile.lo_sources)
            case ["LO_SOURCE", source, channel] if source in profile.lo_sources:
                tuner.lo_sources[int(channel)] = source
            case ["ROUTE", "GPIO0" | "GPIO1" as connector, mask] if profile.routes_pins:
                self._routed |= int(mask) << 12 * (connector == "GPIO1")
            case ["SET", name, value]:
                tuner.set(name, float(value))
            case ["GET", name]:
                result = self._settings[name]
            case ["STREAM", on, packet]:
                now_s, streams = host_time.now(), on == "1" and not self._faults.no_samples
                self._next = round(self._reading(now_s) * self._settings["rate"]) if streams else None
                self._packet = min(int(packet) or profile.packet_samples, profile.packet_samples)
                self._overflow_s = now_s + (self._faults.overflow_every_s or math.inf)
            case _:
                return f"error the {profile.name} refuses {' '.join(words)}\n".encode()
        return f"ok {result}\n".encode()

    def _reading(self, time_s: float) -> float:
        return (time_s - self._zero_s) * self._speed

    def _moment_s(self, reading: float) -> float:
        return self._zero_s + reading / self._speed

    def _serve_feed(self, feed: socket.socket) -> None:
        with self._lock:
            self._feeds[feed] = bytearray()
        while feed in self._feeds:
            select.select([feed], [], [])
            self.catch_up()
            host_time.sleep(FEED_S)
        raise EOFError

    def catch_up(self) -> None:
        """Take all that the host has sent so far."""
        with self._lock:
            for feed, waiting in list(self._feeds.items()):
                with contextlib.suppress(BlockingIOError):
                    with contextlib.suppress(ConnectionError):
                        while received := feed.recv(1 << 16, socket.MSG_DONTWAIT):
                            waiting += received
                    del self._feeds[feed]
                del waiting[: self._take(bytes(waiting))]

    def _take(self, records: bytes) -> int:
        """Carry out the whole records, and return their length."""
        place = 0
        while place + RECORD.size <= len(records):
            sent_s, at, register, value, mask = RECORD.unpack_from(records, place)
            first, arrived_s = place + RECORD.size, sent_s + self._faults.command_delay_s
            if register != SAMPLES:
                self.write(arrived_s, at, REGISTERS[register], value, mask)
            elif first + 8 * value <= len(records):
                self._send(arrived_s, at, np.frombuffer(records, np.complex64, value, first))
            else:
                break
            place = first + 8 * value * (register == SAMPLES)
        return place

    def write(self, arrived_s: float, at: float, register: str, value: int, mask: int) -> None:
        """Write a GPIO register. A command runs after all earlier ones, and at once if it is late.

        A pin is driven only if it is a manually controlled output.
        """
        earliest_s, registers = max(arrived_s, self._command_s), self._registers
        wanted_s = earliest_s if math.isnan(at) else self._moment_s(at)
        self.events["late command"] += wanted_s < earliest_s
        self._command_s = max(wanted_s, earliest_s)
        registers[register] = registers[register] & ~mask | value & mask
        if self.front_end and not self._faults.dead_latch:
            levels = registers["OUT"] & registers["DDR"] & ~registers["CTRL"] & self._routed
            self.front_end.drive(self._command_s, levels)

    def _send(self, arrived_s: float, at: float, samples: Samples) -> None:
        """Each packet that comes after its time is thrown away."""
        rate_hz, sent = self._settings["rate"], self._sent
        first = round((self._reading(arrived_s) if math.isnan(at) else at) * rate_hz)
        while len(samples) and self._moment_s(at) < arrived_s:
            self.events["late packet"] += 1
            packet = self._profile.packet_samples
            at, first, samples = at + packet / rate_hz, first + packet, samples[packet:]
        if samples.view(np.float32).any():
            sent.append((first + self._profile.filter_samples, samples))
            self.on_air_until_s = self._moment_s((first + len(samples)) / rate_hz)
        while sent and sent[0][0] + len(sent[0][1]) < (self._reading(arrived_s) - 2 * BUFFER_S) * rate_hz:
            sent.popleft()

    def _receive(self, most: int, timeout_s: float) -> bytes:
        first, rate_hz = self._next, self._settings["rate"]
        due_s = math.inf if first is None else self._moment_s((first + min(most, self._packet)) / rate_hz)
        wait_s = due_s - host_time.now()
        host_time.sleep(min(wait_s, timeout_s))
        if first is None or self._next is None or wait_s > timeout_s:
            return b"ok timeout\n"
        now_s = host_time.now()
        ready = math.floor(self._reading(now_s) * rate_hz) - first
        if ready > BUFFER_S * rate_hz or now_s > self._overflow_s:
            self._next = first + (ready if ready > BUFFER_S * rate_hz else OVERFLOW_SAMPLES)
            self._overflow_s = now_s + (self._faults.overflow_every_s or math.inf)
            self.events["overflow"] += 1
            return b"ok overflow\n"
        count = max(1, min(most, ready, MOST_PACKETS * self._packet))
        self._next = first + count
        heard = self._hear(self._moment_s((first - self._profile.filter_samples) / rate_hz), count)
        return f"ok samples {first} {rate_hz} {count}\n".encode() + heard.tobytes()

    def _hear(self, start_s: float, count: int) -> NDArray[np.float32]:
        """The received samples, [channel, I and Q of each sample].

        Below the usual gain only the signal falls, since the converter's noise then dominates.
        """
        self.catch_up()
        rate_hz, gain_db = self._settings["rate"] * self._speed, self.tuner.excess_gain_db
        arrival = self._scene.arrival(start_s, count, rate_hz, self.detuned_hz)
        heard: NDArray[np.complex64 | np.complex128] = self._scene.noise(self._channels, count)
        if arrival and self.front_end:
            beams = self.front_end.selection(start_s, count, rate_hz)
            heard = heard + arrival.through(beams) * 10 ** (min(gain_db, 0) / 20)
        elif arrival:
            oscillators = self.tuner.oscillators(start_s) * 10 ** (min(gain_db, 0) / 20)
            heard = heard + (arrival.at_elements() * oscillators).T
        if abs(self._settings["lo_offset"]) < rate_hz / 2:
            heard = heard + LO_LEAKAGE
        return digitised(heard, max(gain_db, 0)).astype(np.float32, copy=False)

    @property
    def detuned_hz(self) -> float:
        return self._settings["frequency"] - self._nominal_hz

    def emit(self, start_s: float, count: int, rate_hz: float) -> Emission | None:
        assert self.front_end is not None
        self.catch_up()
        whole, fraction = divmod(self._reading(start_s) * self._settings["rate"], 1)
        low, high = int(whole) - MARGIN, int(whole) + count + MARGIN
        signal, silent = np.zeros(high - low, np.complex64), True
        with self._lock:
            for first, samples in reversed(self._sent):
                if first + len(samples) <= low:
                    break
                if first < high:
                    part, place = samples[max(0, low - first) : high - first], max(0, first - low)
                    signal[place : place + len(part)], silent = part, False
        if silent:
            return None
        table = self._table * 10 ** (self.tuner.excess_gain_db / 20) / AMPLITUDE
        return Emission(advanced(signal, fraction), self.front_end.selection(start_s, count, rate_hz), table)
