"""Arrays that the host only steers, while any GNU Radio source or sink carries their samples."""

import os
import select
import termios
import tty

import numpy as np

from beamlink.errors import BadInput, RunFailed
from beamlink.pilots import Samples
from beamlink.radios.clock import DwellTiming
from beamlink.radios.driver import Abilities, Beam, Driver
from beamlink.radios.settings import Device, Serial
from beamlink.radios.stream import SampleStream

SETTLE_S = 0.01  # this must also cover the samples' unknown delay from the antenna to the flowgraph


def serial_abilities(serial: Serial) -> Abilities:
    return Abilities(table="{number}" in serial.command, gain_control=False, settle_s=SETTLE_S)


class SerialArray:
    def __init__(self, device: Device, timeout_s: float) -> None:
        assert device.serial is not None
        self._serial, self._address, self._timeout_s = device.serial, device.address, timeout_s
        self.abilities = serial_abilities(device.serial)
        if self._address is None:
            raise BadInput("the serial device's address is not set; give its port, such as /dev/ttyUSB0")
        if (speed := getattr(termios, f"B{device.serial.baud}", None)) is None:
            raise BadInput(f"a serial port has no baud rate {device.serial.baud}; try 115200")
        try:
            self._port = os.open(self._address, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        except OSError as error:
            raise self._failure(error.strerror) from error
        try:
            if not os.isatty(self._port):
                raise BadInput(f"{self._address} is not a serial port; correct the address")
            tty.setraw(self._port)
            modes = termios.tcgetattr(self._port)
            modes[2], modes[4:6] = modes[2] | termios.CLOCAL | termios.CREAD, (speed, speed)
            termios.tcsetattr(self._port, termios.TCSAFLUSH, modes)
        except BaseException:
            os.close(self._port)
            raise

    def switch_on(self) -> None:
        self._say(self._serial.start)

    def apply(self, beam: Beam) -> None:
        phases = ",".join(f"{phase:.1f}" for phase in np.round(np.angle(beam.weights, deg=True), 1) % 360)
        number = str(beam.number + self._serial.first_number)
        self._say(self._serial.command.replace("{number}", number).replace("{phases_deg}", phases))

    def close(self) -> None:
        try:
            self._say(self._serial.stop)
        finally:
            os.close(self._port)

    def _say(self, line: str | None) -> None:
        if line is None:
            return
        waiting, expected, answer = (line + self._serial.ending).encode(), self._serial.reply, b""
        try:
            termios.tcflush(self._port, termios.TCIFLUSH)
            while waiting:
                if not select.select([], [self._port], [], self._timeout_s)[1]:
                    raise self._failure("it takes no more")
                waiting = waiting[os.write(self._port, waiting) :]
            termios.tcdrain(self._port)
            while expected is not None and not (answer.strip() and answer.endswith((b"\n", b"\r"))):
                ready = select.select([self._port], [], [], self._timeout_s)[0] and len(answer) < 4096
                if not (received := ready and os.read(self._port, 256)):
                    raise self._failure(f"no answer to {line!r}")
                answer += received
        except (OSError, termios.error) as error:
            raise self._failure(error.args[-1]) from error
        if not (text := answer.decode(errors="replace").strip()).startswith(expected or ""):
            raise RunFailed(f"{self._address} answers {line!r} with {text!r}; check serial.command and baud")

    def _failure(self, cause: str | None) -> RunFailed:
        return RunFailed(f"{self._address}: {cause}; check its power, cable and address")


class StreamedArray:
    """A driver that only steers, with a stream of samples for its captures."""

    def __init__(self, driver: Driver, stream: SampleStream, timing: DwellTiming) -> None:
        self.abilities, self._driver, self._stream = driver.abilities, driver, stream
        self._rate_hz = timing.sample_rate_hz
        stream.now()  # waits for the first samples

    def apply(self, beam: Beam) -> None:
        self._driver.apply(beam)

    def capture(self, count: int) -> Samples:
        first = max(self._stream.end, round(self._stream.now() * self._rate_hz))
        self._stream.wait_for(first + count)
        return self._stream.read(first, count).T

    def close(self) -> None:
        self._driver.close()
