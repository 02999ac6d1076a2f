"""The server's side of libiio's network protocol, for devices written in Python."""

import errno
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field

from beamlink.radios.emulators.server import LOOPBACK, Connection, LineServer

# libiio validates what it is sent, and complains on standard error of a document with no type.
DOCUMENT_TYPE = (
    "<!DOCTYPE context [<!ELEMENT context ANY><!ELEMENT device ANY><!ELEMENT channel ANY>"
    "<!ELEMENT scan-element EMPTY><!ELEMENT attribute EMPTY><!ELEMENT debug-attribute EMPTY>"
    + "".join(
        f"<!ATTLIST {element} {name} CDATA #IMPLIED>"
        for element, names in {
            "context": "name",
            "device": "id name label",
            "channel": "id type",
            "scan-element": "index format",
            "attribute": "name filename",
            "debug-attribute": "name",
        }.items()
        for name in names.split()
    )
    + "]>"
)

Place = tuple[str, ...]
"""Whose attribute it is: () for the device's, ("DEBUG",), or ("INPUT" or "OUTPUT", a channel's name)."""


@dataclass
class IioDevice:
    """A device's attributes. A subclass gives them effect, and raises `OSError` or `ValueError` to refuse."""

    name: str
    attributes: dict[Place, dict[str, str]]
    label: str = ""
    sample_format: str = ""
    """The format of every channel's samples, in a device that has a buffer."""
    kernel_buffers: int = field(default=4, init=False)

    def write(self, place: Place, name: str, value: str) -> None:
        self.attributes[place][name] = value

    def open(self, samples: int, channels: int) -> None:
        raise OSError(errno.ENOSYS, "no buffer")

    def read_buffer(self) -> bytes:
        raise OSError(errno.ENOSYS, "no buffer")

    def write_buffer(self, data: bytes) -> None:
        raise OSError(errno.ENOSYS, "no buffer")

    def close(self) -> None:
        """Close the device's buffer."""

    def xml(self, number: int) -> str:
        label = f' label="{self.label}"' if self.label else ""
        parts = [f'<device id="iio:device{number}" name="{self.name}"{label}>']
        for index, (place, names) in enumerate(self.attributes.items()):
            if len(place) < 2:
                parts += [f'<{"debug-" * len(place)}attribute name="{name}"/>' for name in names]
                continue
            parts.append(f'<channel id="{place[1]}" type="{place[0].lower()}">')
            if self.sample_format:
                parts.append(f'<scan-element index="{index}" format="{self.sample_format}"/>')
            parts += [*(f'<attribute name="{name}" filename="{name}"/>' for name in names), "</channel>"]
        return "".join([*parts, "</device>"])


class IioServer(LineServer):
    def __init__(self, devices: Sequence[IioDevice]) -> None:
        self._devices = {f"iio:device{number}": device for number, device in enumerate(devices)}
        listed = "".join(device.xml(number) for number, device in enumerate(devices))
        self._xml = f'<?xml version="1.0"?>{DOCUMENT_TYPE}<context name="xml">{listed}</context>'
        self._buffers: dict[Connection, tuple[IioDevice, str]] = {}
        self._lock = threading.Lock()
        super().__init__()
        self.address = f"ip:{LOOPBACK}:{self.port}"

    def answer(self, words: list[str], connection: Connection) -> bytes:
        try:
            return self._carry_out(words, connection)
        except KeyError:
            return b"%d\n" % -errno.ENOENT
        except (OSError, ValueError) as error:
            return b"%d\n" % -(getattr(error, "errno", None) or errno.EINVAL)

    def hang_up(self, connection: Connection) -> None:
        if opened := self._buffers.pop(connection, None):
            opened[0].close()

    def _carry_out(self, words: list[str], connection: Connection) -> bytes:
        match words:
            case ["PRINT"]:
                return _counted(self._xml)
            case ["VERSION"]:
                return b"0.24.emulate\n"
            case ["TIMEOUT", _]:
                pass
            case ["READ", device, *place, name]:
                return _counted(self._devices[device].attributes[tuple(place)][name])
            case ["WRITE", device, *place, name, size]:
                value = connection.rfile.read(int(size)).decode("ascii").strip("\0\n")
                if name not in self._devices[device].attributes[tuple(place)]:
                    raise KeyError(name)
                with self._lock:
                    self._devices[device].write(tuple(place), name, value)
                return f"{size}\n".encode()
            case ["SET", device, "BUFFERS_COUNT", count]:
                self._devices[device].kernel_buffers = int(count)
            case ["OPEN", device, samples, mask, *_]:
                if any(opened is self._devices[device] for opened, _ in list(self._buffers.values())):
                    raise OSError(errno.EBUSY, "in use")
                self._devices[device].open(int(samples), int(mask, 16).bit_count())
                self._buffers[connection] = self._devices[device], mask
            case ["READBUF", _, _]:
                opened, mask = self._buffers[connection]
                data = opened.read_buffer()
                return f"{len(data)}\n{mask}\n".encode() + data
            case ["WRITEBUF", _, size]:
                connection.wfile.write(b"0\n")
                self._buffers[connection][0].write_buffer(connection.rfile.read(int(size)))
                return f"{size}\n".encode()
            case ["CLOSE", _]:
                self.hang_up(connection)
            case ["EXIT"]:
                raise EOFError
            case _:
                raise ValueError
        return b"0\n"


def _counted(text: str) -> bytes:
    return f"{len(text)}\n{text}\n".encode()
