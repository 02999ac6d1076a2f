"""A text file's contents, whichever way it was saved."""

import codecs
import os
import stat

from beamlink.errors import BadInput

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_text(path: str | os.PathLike[str], max_bytes: int) -> str:
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise BadInput(f"cannot read {path}: it is not a regular file")
        if status.st_size > max_bytes:
            raise BadInput(
                f"{path} has {status.st_size:,} bytes, over the limit of {max_bytes:,}; shorten it"
            )
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}; check the path") from error
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise BadInput(f"{path} is not UTF-8 text (byte {error.start}); save it as UTF-8") from error
