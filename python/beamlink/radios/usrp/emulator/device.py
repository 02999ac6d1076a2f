"""An emulated USRP, which `standin.cpp` puts behind gr-uhd. It has a clock of its own, and never pauses."""

import math
import threading
from collections import Counter, deque

import numpy as np

from beamlink.arrays import ComplexArray
from beamlink.radios import host_time
from beamlink.radios.emulators.scene import Scene, Timeline, digitised
from beamlink.radios.emulators.server import LOOPBACK, Connection, LineServer
from beamlink.radios.settings import Device, Emulation
from beamlink.radios.usrp.gpio import SETTLE_S
from beamlink.radios.waveforms import AMPLITUDE

PACKET = 1024  # samples
BUFFER_S = 0.5  # of samples that wait for the host before they overflow
GAP = 3 * PACKET  # samples lost in an overflow that the scenario asks for


class FrontEnd:
    """A table of beams behind GPIO pins, which count only as manual outputs."""

    def __init__(self, device: Device, beams: int) -> None:
        self._gpio, self._beams = device.gpio, beams
        self._settle_s = SETTLE_S if device.settle_s is None else device.settle_s
        self._registers = {"CTRL": 0xFFFFFFFF, "DDR": 0, "OUT": 0}
        self._levels, self._beam = 0, beams // 3  # wherever the last user left it
        self.history = Timeline(self._beam)

    def write(self, time_s: float, register: str, value: int, mask: int) -> None:
        registers, gpio = self._registers, self._gpio
        registers[register] = registers[register] & ~mask | value & mask
        levels = registers["OUT"] & registers["DDR"] & ~registers["CTRL"]
        rising, self._levels, beam = levels & ~self._levels, levels, self._beam
        if gpio.reset_pin is None or gpio.increment_pin is None:
            beam = sum(2**bit for bit, pin in enumerate(gpio.pins) if levels & 2**pin)
        elif rising & 2**gpio.reset_pin:
            beam = 0
        elif rising & 2**gpio.increment_pin:
            beam += 1
        if beam != self._beam:
            self._beam = beam % self._beams
            self.history.set(time_s, self._beam)

    def selection(self, start_s: float, count: int, rate_hz: float) -> ComplexArray:
        """[sample, beam]: 1 for the beam in use, once it has settled."""
        chosen = np.zeros((count, self._beams), complex)
        for run, beam, since_s in self.history.runs(start_s, count, rate_hz):
            settled = math.ceil(max(0.0, since_s + self._settle_s - start_s) * rate_hz)
            chosen[max(run.start, settled) : run.stop, beam] = 1
        return chosen


class Usrp(LineServer):
    """`events` counts late commands, late bursts, waits for a full queue, and overflows."""

    def __init__(
        self,
        scene: Scene,
        device: Device,
        carrier_hz: float,
        faults: Emulation,
        size: int,
        clock: tuple[float, float],
    ) -> None:
        """`clock` is its reading now, and its speed."""
        self._scene, self._device, self._faults = scene, device, faults
        self._nominal_hz = device.frequency_hz or carrier_hz
        self._speed, self._zero_s = clock[1], host_time.now() - clock[0] / clock[1]
        self.front_end = FrontEnd(device, size) if device.device == "usrp_gpio" else None
        self.channels = 1 if self.front_end else size
        self._settings = {"rate": 1e6, "frequency": 0.0, "gain": 0.0}
        self._queue_s: deque[float] = deque([-math.inf], maxlen=device.gpio.queue_depth)
        self._queue_lock = threading.Lock()
        self._next: int | None = None  # the next sample to deliver, while it streams
        self._overflow_s = math.inf
        self._bursts: Timeline[ComplexArray] = Timeline(np.zeros(0, complex))
        self._burst_end_s: float | None = None  # None while the rest of a late burst is thrown away
        self.on_air_until_s = -math.inf
        self.events: Counter[str] = Counter()
        super().__init__()
        self.address = f"emulator={LOOPBACK}:{self.port}"

    def answer(self, words: list[str], connection: Connection) -> bytes:
        result: object = ""
        match words:
            case ["TIME"]:
                result = self._reading(host_time.now())
            case ["CHANNELS"]:
                result = self.channels
            case ["SET", name, value]:
                self._settings[name] = float(value)
            case ["GET", name]:
                result = self._settings[name]
            case ["GPIO", at, bank, register, value, mask] if (
                self.front_end and bank == self._device.gpio.bank
            ):
                with self._queue_lock:
                    self.front_end.write(self._enqueue(at), register, int(value), int(mask))
            case ["STREAM", on]:
                now_s = host_time.now()
                self._next = round(self._reading(now_s) * self._settings["rate"]) if on == "1" else None
                self._overflow_s = now_s + (self._faults.overflow_every_s or math.inf)
            case ["RECEIVE", most, timeout_s]:
                return self._receive(int(most), float(timeout_s))
            case ["SEND", at, count]:
                self._send(
                    at, np.frombuffer(connection.rfile.read(8 * int(count)), np.complex64).astype(complex)
                )
            case _:
                return f"error the emulator refuses {' '.join(words)}\n".encode()
        return f"ok {result}\n".encode()

    def _reading(self, time_s: float) -> float:
        return (time_s - self._zero_s) * self._speed

    def _moment_s(self, reading: float) -> float:
        return self._zero_s + reading / self._speed

    def _enqueue(self, at: str) -> float:
        """When a command runs: after all before it, and at once if it is late. A full queue blocks."""
        if len(self._queue_s) == self._queue_s.maxlen and (wait_s := self._queue_s[0] - host_time.now()) > 0:
            self.events["full queue"] += 1
            host_time.sleep(wait_s)
        earliest_s = max(host_time.now(), self._queue_s[-1])
        wanted_s = earliest_s if at == "now" else self._moment_s(float(at))
        self.events["late command"] += wanted_s < earliest_s
        self._queue_s.append(max(wanted_s, earliest_s))
        return self._queue_s[-1]

    def _receive(self, most: int, timeout_s: float) -> bytes:
        first, rate_hz = self._next, self._settings["rate"]
        due_s = math.inf if first is None else self._moment_s((first + min(most, PACKET)) / rate_hz)
        wait_s = due_s - host_time.now()
        host_time.sleep(min(wait_s, timeout_s))
        if first is None or self._next is None or wait_s > timeout_s:
            return b"ok timeout\n"
        now_s = host_time.now()
        ready = math.floor(self._reading(now_s) * rate_hz) - first
        if ready > BUFFER_S * rate_hz or now_s > self._overflow_s:
            self._next = first + (ready if ready > BUFFER_S * rate_hz else GAP)
            self._overflow_s = now_s + (self._faults.overflow_every_s or math.inf)
            self.events["overflow"] += 1
            return b"ok overflow\n"
        count, start_s = max(1, min(most, ready, 4 * PACKET)), self._moment_s(first / rate_hz)
        self._next = first + count
        heard = self._scene.arriving(start_s, count, rate_hz * self._speed, self.detuned_hz)
        if self.front_end:
            heard = np.sum(heard * self.front_end.selection(start_s, count, rate_hz), axis=1, keepdims=True)
        levels = digitised((heard + self._scene.noise(*heard.shape)).T, self._settings["gain"])
        return f"ok samples {first} {rate_hz} {count}\n".encode() + levels.astype(np.float32).tobytes()

    def _send(self, at: str, samples: ComplexArray) -> None:
        if at != "now":
            start_s = self._moment_s(float(at))
            self._burst_end_s = start_s if start_s >= host_time.now() else None
            self.events["late burst"] += self._burst_end_s is None
        if self._burst_end_s is not None and len(samples):
            self._bursts.set(self._burst_end_s, samples)
            self._burst_end_s += len(samples) / self._settings["rate"] / self._speed
            self.on_air_until_s = self._burst_end_s

    @property
    def detuned_hz(self) -> float:
        return self._settings["frequency"] - self._nominal_hz

    def emit(self, start_s: float, count: int, rate_hz: float) -> ComplexArray:
        """The transmit gain is taken to be the one that gives the scenario's SNR."""
        assert self.front_end is not None
        sent = np.zeros(count, complex)
        for run, burst, since_s in self._bursts.runs(start_s, count, rate_hz):
            if len(burst):
                part = burst[max(0, run.start + round((start_s - since_s) * rate_hz)) :][
                    : run.stop - run.start
                ]
                sent[run.start : run.start + len(part)] = part
        return np.asarray(sent[:, None] / AMPLITUDE * self.front_end.selection(start_s, count, rate_hz))
