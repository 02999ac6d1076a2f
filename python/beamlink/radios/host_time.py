"""The time that drivers and emulators go by: the host's, unless the emulator's clock takes its place."""

import functools
import mmap
import os
import socket
import struct
import threading
import time

VARIABLE = "BEAMLINK_EMULATOR_CLOCK"  # names the folder of a running `emulators/timekeeper.py`
SECONDS = struct.Struct("d")
CHECK_S = 0.05  # how often a wait on the emulator's clock looks at its event


class _EmulatorClock:
    def __init__(self, folder: str) -> None:
        self._folder, self._thread = folder, threading.local()
        self._membership = self._connect()  # the clock waits for a process for as long as it is connected
        with open(f"{folder}/now", "rb") as file:
            self._now = mmap.mmap(file.fileno(), SECONDS.size, prot=mmap.PROT_READ)

    def now(self) -> float:
        return memoryview(self._now).cast("d")[0]

    def sleep(self, seconds: float) -> None:
        if not hasattr(self._thread, "alarm"):
            self._thread.alarm = self._connect()
        self._thread.alarm.send(SECONDS.pack(self.now() + seconds))
        if not self._thread.alarm.recv(1):
            raise ConnectionError("the emulator's clock has ended")

    def _connect(self) -> socket.socket:
        connection = _Connection(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        connection.connect(f"{self._folder}/socket")
        connection.recv(1)
        return connection


class _Connection(socket.socket):
    def __del__(self) -> None:
        self.close()  # when the thread that owns it ends


_joined = functools.cache(_EmulatorClock)


def is_emulated() -> bool:
    return VARIABLE in os.environ


def now() -> float:
    """Monotonic seconds, the same in every process of one host."""
    return _joined(os.environ[VARIABLE]).now() if is_emulated() else time.monotonic()


def sleep(seconds: float) -> None:
    if seconds > 0:
        (_joined(os.environ[VARIABLE]).sleep if is_emulated() else time.sleep)(seconds)


def wait(event: threading.Event, seconds: float) -> bool:
    """Sleep, unless `event` cuts that short; say whether it did."""
    if not is_emulated():
        return event.wait(max(0.0, seconds))
    while seconds > 0 and not event.is_set():
        sleep(min(seconds, CHECK_S))
        seconds -= CHECK_S
    return event.is_set()
