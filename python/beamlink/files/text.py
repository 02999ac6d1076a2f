"""A text file's contents, whichever way it was saved."""

import codecs
import gzip
import io
import os
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from beamlink.errors import BadInput

MAX_BYTES = 128 * 2**20  # the limit on a data file's size, once it is unpacked
GZIP = b"\x1f\x8b"
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
NOT_TEXT = {
    b"PK\x03\x04": "a workbook or an archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    GZIP: "compressed twice",
    b"\xfd7zXZ": "compressed with xz",
    b"BZh9": "compressed with bzip2",
    b"PAR1": "a Parquet file",
}


class UnknownFormat(BadInput):
    """A file that is in none of a reader's formats."""


@contextmanager
def listing(formats: str) -> Iterator[None]:
    """Adds the formats that are read to the refusal of an unknown one."""
    try:
        yield
    except UnknownFormat as error:
        raise BadInput(f"{error}. The formats that are read: {formats}") from error


def check_readable(path: str | os.PathLike[str], max_bytes: int) -> None:
    try:
        status = os.stat(path)
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot read {path}: {getattr(error, 'strerror', error)}; check the path") from error
    if not stat.S_ISREG(status.st_mode):
        raise BadInput(f"cannot read {path}: it is not a regular file")
    if status.st_size > max_bytes:
        raise BadInput(f"{path} has {status.st_size:,} bytes, over the limit of {max_bytes:,}; shorten it")


def read_bytes(path: str | os.PathLike[str], max_bytes: int) -> bytes:
    """A gzipped file is unpacked, and the limit applies to what comes out."""
    check_readable(path, max_bytes)
    try:
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from error
    if not data.startswith(GZIP):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(max_bytes + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise BadInput(f"{path} is a damaged or unfinished gzip file: {error}") from error
    if len(data) > max_bytes:
        raise BadInput(f"{path} unpacks to over the limit of {max_bytes:,} bytes; shorten it")
    return data


def read_text(path: str | os.PathLike[str], max_bytes: int) -> str:
    return decode(read_bytes(path, max_bytes), path)


def decode(data: bytes, path: str | os.PathLike[str]) -> str:
    """Decode text. Anything but Unicode is read as Windows-1252, since only its ASCII characters matter."""
    for start, kind in NOT_TEXT.items():
        if data.startswith(start):
            raise UnknownFormat(f"{path} is {kind}, not text; save or unpack it as plain text")
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise BadInput(
                f"{path} is damaged {encoding} text, at byte {error.start}; save it again"
            ) from error
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\x00\x1a")  # padding, and DOS's end of file
    if "\x00" in text:
        raise UnknownFormat(f"{path} is not a text file; save it as UTF-8")
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:200]
    for encoding, high_bytes, low_bytes in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if high_bytes.count(0) > len(head) / 4 > low_bytes.count(0):
            return encoding
    return None
