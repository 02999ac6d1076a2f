"""Output files that appear whole or not at all."""

import contextlib
import io
import os
import stat
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from beamlink.errors import BadInput, RunFailed


class OutputFile:
    """A file that is written beside `path` and moved there by `finish`, so that a failed run damages nothing.

    Opening it checks that it can be written. A pipe or a device is written directly.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._target = Path(os.path.realpath(path))
        self._draft: Path | None = None
        try:
            if self.path.exists():
                if not self.path.is_file():
                    self._file: BinaryIO = self.path.open("wb")
                    return
                self.path.open("ab").close()
            self._draft = self._target.with_name(f".{self._target.name[:64]}.{uuid.uuid4().hex[:8]}.part")
            self._file = self._draft.open("xb")
            os.write(self._file.fileno(), b"\0")  # so that a full disk is found before the run
            self._file.truncate(0)
            os.lseek(self._file.fileno(), 0, io.SEEK_SET)
        except OSError as error:
            self.discard()
            raise BadInput(f"cannot write {path}: {error.strerror}; choose another path") from error

    def write(self, data: bytes) -> None:
        with reporting_write_errors(self.path):
            self._file.write(data)

    def finish(self) -> None:
        with reporting_write_errors(self.path):
            self._file.close()
            if self._draft:
                if self._target.exists():
                    self._draft.chmod(stat.S_IMODE(self._target.stat().st_mode))
                self._draft.replace(self._target)

    def discard(self) -> None:
        """Leave `path` as it was. Does nothing after `finish`."""
        with contextlib.suppress(OSError, AttributeError):
            self._file.close()
        if self._draft:
            with contextlib.suppress(OSError):
                self._draft.unlink()


@contextlib.contextmanager
def reporting_write_errors(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into a `RunFailed` that gives the fix."""
    try:
        yield
    except OSError as error:
        raise RunFailed(
            f"cannot write {path}: {error.strerror}; free space or choose another path"
        ) from error


def write_file(path: str | os.PathLike[str], data: bytes) -> None:
    output = OutputFile(path)
    try:
        output.write(data)
        output.finish()
    finally:
        output.discard()
