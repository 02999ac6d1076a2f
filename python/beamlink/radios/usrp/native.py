"""Compiling a small library against the installed UHD, on first use."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from beamlink.errors import RunFailed

HEADER = "uhd/usrp/multi_usrp.hpp"
NEEDS = "install libuhd-dev and libboost-dev, as 'make setup' does"


def prefix(purpose: str) -> Path:
    """Where UHD's headers are."""
    for folder in map(Path, (sys.base_prefix, "/usr/local", "/usr")):
        if (folder / "include" / HEADER).is_file():
            return folder
    raise RunFailed(f"{purpose} needs UHD's headers; install libuhd-dev, as 'make setup' does")


def build(source: Path, purpose: str, headers: Mapping[str, str]) -> Path:
    """The library, from the user's cache if it is there. `headers` has the text of any generated ones."""
    uhd, name = prefix(purpose), os.environ.get("CXX") or "c++"
    if (compiler := shutil.which(name)) is None:
        raise RunFailed(f"the compiler {name} for {purpose} is not found; install g++, or set CXX")
    flags = [
        "-std=c++17",
        "-O1",
        "-shared",
        "-fPIC",
        "-Wall",
        "-Wextra",
        *["-Werror"] * bool(os.environ.get("CI")),
    ]
    if uhd != Path("/usr"):
        flags += ["-isystem", f"{uhd}/include", f"-L{uhd}/lib", f"-Wl,-rpath,{uhd}/lib"]
    version = (uhd / "include/uhd/version.hpp").read_text()
    digest = hashlib.sha256(f"{flags}{version}{headers}{source.read_text()}".encode()).hexdigest()[:16]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "beamlink"
    library = cache / f"uhd-{source.stem}-{digest}.so"
    if library.is_file():
        return library
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as folder:
            for header, text in headers.items():
                Path(folder, header).write_text(text)
            command = [compiler, *flags, "-isystem", folder, str(source), "-o", f"{folder}/built.so", "-luhd"]
            done = subprocess.run(command, capture_output=True, text=True)
            if done.returncode:
                raise RunFailed(f"{purpose} does not build: {_explain(done.stderr)}")
            Path(folder, "built.so").replace(library)
    except OSError as error:
        raise RunFailed(f"cannot write to {cache}: {error.strerror}; set XDG_CACHE_HOME") from error
    return library


def _explain(errors: str) -> str:
    """The compiler's or the linker's first complaint. Packages are named only if a file is missing."""
    lines = [line.strip() for line in errors.splitlines()]
    cause = next((line for line in lines if re.search(r"error:|cannot find|undefined", line)), errors.strip())
    if re.search(r"No such file|not found|cannot find", cause):
        return f"{cause}; {NEEDS}"
    return f"{cause}; try another compiler, named in CXX, or report this with your version of UHD"
