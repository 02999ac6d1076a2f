"""The numeric variables of a NumPy or MATLAB file. Nothing is ever unpickled."""

import io
import math
import os
import re
import subprocess
import sys
import tokenize
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from beamlink.errors import BadInput
from beamlink.files.text import MAX_BYTES

NPY, ZIP, HDF5 = b"\x93NUMPY", b"PK\x03\x04", b"\x89HDF"
MATLAB = (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")
MAX_NUMBERS = MAX_BYTES // 4  # as many as fit in single precision; narrower types are widened in use
MATLAB_TIMEOUT_S = 60
# What zipfile and NumPy's reader of headers raise for a damaged file.
DAMAGE = (
    *(ValueError, TypeError, SyntaxError, EOFError, OSError, RuntimeError, ArithmeticError, LookupError),
    *(tokenize.TokenError, zipfile.BadZipFile, zlib.error),
)

Variables = dict[str, NDArray[Any]]


def is_matrix_file(data: bytes) -> bool:
    return data.startswith((NPY, HDF5, *MATLAB)) or (data.startswith(ZIP) and b".npy" in data[:1000])


def parse_matrices(data: bytes, path: str | os.PathLike[str]) -> Variables:
    """The file's numeric variables, by name.

    A .npy file's one array is called "", and a structure's field is called NAME.FIELD.
    """
    if data.startswith((HDF5, *MATLAB)):
        data = _converted(data, path)
    try:
        found = {"": _array(io.BytesIO(data), path)} if data.startswith(NPY) else _archive(data, path)
    except BadInput:
        raise
    except DAMAGE as error:
        raise BadInput(f"{path} is a damaged NumPy file: {str(error)[:100]}") from error
    variables: Variables = {}
    for name, array in found.items():
        if array is not None:
            fields = {f"{name}.{field}".lstrip("."): array[field] for field in array.dtype.names or ()}
            variables |= fields or {name: array}
    variables = {name: each for name, each in variables.items() if each.dtype.kind in "iufc" and each.size}
    if not variables:
        pickled = "; Python objects are never unpickled, so save plain arrays" * any(
            each is None for each in found.values()
        )
        raise BadInput(f"{path} holds no array of numbers{pickled}")
    if sum(each.size for each in variables.values()) > MAX_NUMBERS:
        raise BadInput(f"{path} is over the limit of {MAX_NUMBERS:,} numbers; shorten it")
    return variables


def _archive(data: bytes, path: str | os.PathLike[str]) -> dict[str, NDArray[Any] | None]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
        if sum(each.file_size for each in members) > MAX_BYTES:
            raise _too_large(path)
        if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members):
            raise ValueError("NumPy does not write this kind of compression")
        return {each.filename[:-4]: _array(archive.open(each), path) for each in members}


def _array(file: IO[bytes], path: str | os.PathLike[str]) -> NDArray[Any] | None:
    """Read one .npy array, checking its size before any memory is taken. None if it holds Python objects."""
    reader: Any = npy
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about files from Python 2
        is_old = reader.read_magic(file) == (1, 0)
        shape, fortran, dtype = (reader.read_array_header_1_0 if is_old else reader.read_array_header_2_0)(
            file
        )
    if dtype.hasobject:
        return None
    size = math.prod(shape) * dtype.itemsize
    if size > MAX_BYTES:
        raise _too_large(path)
    if size < 0 or len(content := file.read(size)) < size:
        raise ValueError("it ends early")
    return np.frombuffer(content, dtype).reshape(shape, order="F" if fortran else "C")


def _too_large(path: str | os.PathLike[str]) -> BadInput:
    return BadInput(f"{path} unpacks to over the limit of {MAX_BYTES:,} bytes; shorten it")


def _converted(data: bytes, path: str | os.PathLike[str]) -> bytes:
    """A MATLAB file as .npz. A damaged one can crash SciPy's or HDF5's reader, so another process runs it."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("matlab_to_npz.py")), str(MAX_BYTES)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=MATLAB_TIMEOUT_S, env=environment
        )
    except subprocess.TimeoutExpired as error:
        raise BadInput(f"{path} was not read in {MATLAB_TIMEOUT_S} s, and may be damaged") from error
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        if re.search("MemoryError|Unable to allocate", said):
            raise _too_large(path)
        raise BadInput(f"{path} cannot be read as a MATLAB file: {said[:200] or 'it is damaged'}")
    return done.stdout
