"""Emulated radios in a separate process, since gr-uhd holds Python's GIL while it waits for a device."""

import contextlib
import os
import pickle
import subprocess
import sys
from typing import Any

from beamlink.channels import Channel
from beamlink.errors import RunFailed
from beamlink.radios.emulators.radios import Addresses, EmulatedRadios, check_emulable
from beamlink.radios.settings import Radio


class EmulatorProcess:
    """Runs `EmulatedRadios` in a child process, which ends when its pipe to the parent closes."""

    def __init__(self, radio: Radio, carrier_hz: float, channel: Channel) -> None:
        check_emulable(radio, channel)
        path = os.pathsep.join(filter(None, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,  # it must outlive Ctrl-C, so that the drivers can switch its radios off
        )
        self.addresses: Addresses = self._ask(radio, carrier_hz, channel)

    def start(self, time_s: float) -> None:
        self._ask("start", time_s)

    def park(self, angle_deg: float) -> None:
        self._ask("park", angle_deg)

    def close(self) -> None:
        self._process.kill()
        with contextlib.suppress(OSError, ValueError):
            self._process.communicate()

    def _ask(self, *request: object) -> Any:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None
        assert replies is not None
        try:
            pickle.dump(request, requests)
            requests.flush()
            return pickle.load(replies)
        except (OSError, EOFError) as error:
            raise RunFailed("the emulator has ended; see its message above") from error


def _serve() -> None:
    def reply(value: object) -> None:
        pickle.dump(value, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    with contextlib.suppress(EOFError, BrokenPipeError):
        emulator = EmulatedRadios(*pickle.load(sys.stdin.buffer))
        reply(emulator.addresses)
        while True:
            method, argument = pickle.load(sys.stdin.buffer)
            reply(getattr(emulator, method)(argument))


if __name__ == "__main__":
    sys.setswitchinterval(2e-4)  # a command must not wait behind the making of samples
    _serve()
