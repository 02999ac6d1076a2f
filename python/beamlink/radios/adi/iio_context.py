"""libiio with an explicit address, a time limit, and errors that say what to do."""

import contextlib
import errno
import importlib
import re
import traceback
from collections.abc import Iterator
from typing import Any

from beamlink.errors import BadInput, RunFailed
from beamlink.radios import host_time

# An empty host or a bare "usb:" would make libiio search.
EXPLICIT = re.compile(r"ip:[\w\[][\w.\-:\[\]%]*|usb:\d+\.\d+(\.\d+)?|serial:[\w/][\w/.,\-]*|local:", re.ASCII)


def check_uri(key: str, uri: str | None) -> str:
    if uri is None:
        raise BadInput(f"{key} is not set; give the device's IIO address, such as ip:HOST, or use --emulate")
    if not EXPLICIT.fullmatch(uri):
        raise BadInput(
            f"{key} must name one device, as ip:HOST[:PORT] or usb:BUS.PORT.INTERFACE, not {uri!r}"
        )
    return uri


class IioContext:
    def __init__(self, uri: str, timeout_s: float) -> None:
        self.uri = check_uri("the address", uri)
        try:
            self.library: Any = importlib.import_module("iio")
        except (ImportError, OSError, AttributeError) as error:
            raise RunFailed(f"libiio does not load ({error}); install python3-libiio") from error
        if not hasattr(self.library.Buffer, "refill"):
            raise RunFailed("this libiio has the buffers of version 1; install libiio 0.23 to 0.26")
        with self.reporting("connect"):
            self._context = self.library.Context(uri)
            # libiio's timeout runs on the host's clock, so it is switched off (0) on the emulator's.
            self._context.set_timeout(0 if host_time.is_emulated() else round(timeout_s * 1000))
        self._devices = self._context.devices

    def device(self, name: str) -> Any:
        """Find a device by its label or its name."""
        with self.reporting(f"find {name}"):
            for device in self._devices:
                label = device.label or (device.attrs["label"].value if "label" in device.attrs else "")
                if name.lower() in (label.lower(), (device.name or "").lower()):
                    return device
        present = ", ".join(device.label or device.name or device.id for device in self._devices)
        raise RunFailed(f"{self.uri} has no device {name!r}, only {present}; check the address and the name")

    def has_device(self, name: str) -> bool:
        return any(name in (device.label, device.name) for device in self._devices)

    def read(self, owner: Any, name: str) -> str:
        with self.reporting(f"read {name}"):
            return str(owner.attrs[name].value).strip()

    def channel(self, device: Any, name: str, *, output: bool) -> Any:
        channel = device.find_channel(name, output)
        if channel is None:
            kind = "output" if output else "input"
            raise RunFailed(f"{device.name} at {self.uri} has no {kind} {name}; check its set-up")
        return channel

    def write(self, owner: Any, **values: object) -> None:
        """Set attributes of a device or a channel, in order."""
        for name, value in values.items():
            if name not in owner.attrs:
                raise RunFailed(f"{owner.name or owner.id} at {self.uri} has no {name}; update its firmware")
            with self.reporting(f"set {name} to {value}"):
                owner.attrs[name].value = str(value)

    @contextlib.contextmanager
    def reporting(self, action: str) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            # The traceback's frames could keep a buffer alive past its context, and libiio would crash in
            # freeing it.
            traceback.clear_frames(error.__traceback__)
            if not isinstance(error, OSError):
                raise
            fix = (
                "the device refuses that value"
                if error.errno == errno.EINVAL
                else "check its power, cable and address"
            )
            raise RunFailed(f"{self.uri}: cannot {action}: {error.strerror or error}; {fix}") from error
