"""A program that turns a MATLAB file on standard input into an .npz on standard output.

Its argument is the most bytes that the variables may take.
"""

import contextlib
import io
import resource
import sys
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

# The process limits its own memory, so that a damaged file cannot exhaust the host's.
OWN_BYTES = 2**29  # allowed for the interpreter and its libraries
COPIES = 4  # the most copies of the data that exist at once


def classic(data: bytes) -> Iterator[tuple[str, Any]]:
    """MATLAB's formats up to version 7."""
    from scipy.io import loadmat

    for name, value in loadmat(io.BytesIO(data), simplify_cells=True).items():
        if not name.startswith("__"):
            yield from fields(name, value)


def fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for field, inner in value.items():
            yield from fields(f"{name}.{field}", inner)
    elif isinstance(value, np.ndarray | float | int | complex):
        yield name, np.asarray(value)


def hdf5(data: bytes) -> Iterator[tuple[str, Any]]:
    """Version 7.3, which stores each matrix transposed. Data kept in other files is not followed."""
    import h5py

    file, names = h5py.File(io.BytesIO(data)), list[str]()
    file.visit(names.append)
    for name in names:
        item = file[name]
        if name.startswith("#") or not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
            continue
        if item.attrs.get("MATLAB_class") != b"char" and not item.attrs.get("MATLAB_empty"):
            value = np.asarray(item[()])
            value = value["real"] + 1j * value["imag"] if value.dtype.names == ("real", "imag") else value
            yield name.replace("/", "."), value.T if data.startswith(b"MATLAB") else value


def main() -> None:
    max_bytes = int(sys.argv[1])
    with contextlib.suppress(ValueError):  # a lower limit is in force
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (OWN_BYTES + COPIES * max_bytes,) * 2)
    data = sys.stdin.buffer.read()
    found = classic(data) if data.startswith(b"MATLAB 5") else hdf5(data)
    variables = {name: value for name, value in found if value.dtype.kind in "iufc"}
    if sum(value.nbytes for value in variables.values()) > max_bytes:
        raise MemoryError
    with zipfile.ZipFile(sys.stdout.buffer, "w") as archive:
        for name, value in variables.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, value, allow_pickle=False)


if __name__ == "__main__":
    main()
