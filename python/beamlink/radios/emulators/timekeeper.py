"""The emulator's clock, which stands still while any process that uses it has work to do. Linux only.

When all their threads are waiting, it jumps to the earliest time that one of them sleeps until. So computing
takes no time, and the host's load cannot make a slot late. It runs as a program, since a thread would share
the interpreter's lock with those that it watches. `host_time.py` is its client.
"""

import contextlib
import mmap
import os
import select
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

START_S = 1000.0  # the clock's first reading
LOOK_S = 2e-4  # the host's time between checks on processes that are busy
IDLE_S = 0.1  # if nothing sleeps, the clock follows the host's in such steps, so that timeouts still expire
OVERSHOOT_S = 1e-9  # so that rounding never wakes a sleeper just before its time
WAITING = b"SZX"  # thread states in /proc: asleep, or ended


@contextlib.contextmanager
def running() -> Iterator[str]:
    """Starts a clock, and gives the value for `host_time.VARIABLE`."""
    with (
        tempfile.TemporaryDirectory(prefix="beamlink") as folder,
        subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, folder], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        ) as keeper,
    ):
        assert keeper.stdout is not None
        keeper.stdout.readline()
        yield folder


def all_waiting(processes: set[int]) -> bool:
    """Whether there was a moment at which no thread of these processes could run."""
    try:
        before = list(map(_cpu_time_ns, processes))
        waiting = all(
            _state(process, thread) in WAITING
            for process in processes
            for thread in os.listdir(f"/proc/{process}/task")
        )
        # A thread may have woken one that was looked at before it, and gone to sleep. That takes CPU time.
        return waiting and before == list(map(_cpu_time_ns, processes))
    except OSError:  # one of them has just ended
        return False


def _cpu_time_ns(process: int) -> int:
    return time.clock_gettime_ns(~process << 3 | 2)  # the clock that C's clock_getcpuclockid() names


def _state(process: int, thread: str) -> bytes:
    file = os.open(f"/proc/{process}/task/{thread}/stat", os.O_RDONLY)
    try:
        return os.read(file, 64).rpartition(b") ")[2][:1]
    finally:
        os.close(file)


class Timekeeper:
    def __init__(self, folder: str) -> None:
        with open(f"{folder}/now", "w+b", buffering=0) as file:
            file.write(struct.pack("d", START_S))
            self._now_s = memoryview(mmap.mmap(file.fileno(), 0)).cast("d")
        self._server = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._server.bind(f"{folder}/socket")
        self._server.listen()
        self._processes: dict[socket.socket, int] = {}
        self._alarms_s: dict[socket.socket, float] = {}

    def run(self) -> None:
        """Keep the time until standard input closes."""
        while True:
            if not self._receive(LOOK_S if self._alarms_s else IDLE_S):
                continue
            if all_waiting(set(self._processes.values())) and self._receive(0):
                self._advance()

    def _receive(self, timeout_s: float) -> bool:
        """Take new connections and alarms, and say whether all was quiet."""
        ready = select.select([sys.stdin, self._server, *self._processes], [], [], timeout_s)[0]
        for each in ready:
            if not isinstance(each, socket.socket):
                sys.exit()
            with contextlib.suppress(ConnectionError):
                self._accept() if each is self._server else self._set_alarm(each)
        return not ready

    def _accept(self) -> None:
        connection = self._server.accept()[0]
        self._processes[connection] = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED)
        connection.send(b"!")

    def _set_alarm(self, connection: socket.socket) -> None:
        if request := connection.recv(8):
            (self._alarms_s[connection],) = struct.unpack("d", request)
        else:
            del self._processes[connection]
            self._alarms_s.pop(connection, None)
            connection.close()

    def _advance(self) -> None:
        earliest_s = min(self._alarms_s.values(), default=self._now_s[0] + IDLE_S)
        self._now_s[0] = now_s = max(self._now_s[0], earliest_s + OVERSHOOT_S)
        for connection in [each for each, due_s in self._alarms_s.items() if due_s <= now_s]:
            del self._alarms_s[connection]
            with contextlib.suppress(ConnectionError):
                connection.send(b"!")


if __name__ == "__main__":
    timekeeper = Timekeeper(sys.argv[1])
    print("ready", flush=True)
    timekeeper.run()
