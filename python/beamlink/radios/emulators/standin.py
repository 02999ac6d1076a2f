"""Building `standin.cpp` for the installed UHD, and loading it ahead of gr-uhd."""

import ctypes
import functools
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from beamlink.errors import RunFailed

SOURCE = Path(__file__).with_name("standin.cpp")
HEADER = "uhd/usrp/multi_usrp.hpp"
MAKE = "_ZN3uhd4usrp10multi_usrp4makeERKNS_13device_addr_tE"
NEEDS = "install g++, libuhd-dev and libboost-dev, as 'make setup' does"


@functools.cache
def load() -> None:
    """After this, gr-uhd in this process reaches emulators and nothing else."""
    if "gnuradio.uhd" in sys.modules:
        raise RunFailed("gnuradio.uhd was imported before its emulator; start the emulator first")
    library = ctypes.CDLL(str(build()), ctypes.RTLD_GLOBAL)
    first, ours = (ctypes.cast(each[MAKE], ctypes.c_void_p).value for each in (ctypes.CDLL(None), library))
    if first != ours:
        raise RunFailed("UHD was loaded before its emulator; start the emulator first")


def toolchain() -> tuple[Path, str]:
    """The prefix that has UHD's headers, and a compiler."""
    prefixes = (Path(prefix) for prefix in (sys.base_prefix, "/usr/local", "/usr"))
    prefix = next((each for each in prefixes if (each / "include" / HEADER).is_file()), None)
    compiler = shutil.which(os.environ.get("CXX", "c++"))
    if prefix is None or compiler is None:
        raise RunFailed(f"the USRP emulator needs a C++ compiler and UHD's headers; {NEEDS}")
    return prefix, compiler


def build() -> Path:
    """The library, from the user's cache if it is there."""
    prefix, compiler = toolchain()
    base = _unimplemented((prefix / "include" / HEADER).read_text())
    flags = [
        "-std=c++17",
        "-O1",
        "-shared",
        "-fPIC",
        "-Wall",
        "-Wextra",
        *["-Werror"] * bool(os.environ.get("CI")),
    ]
    if prefix != Path("/usr"):
        flags += ["-isystem", f"{prefix}/include", f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib"]
    version = (prefix / "include/uhd/version.hpp").read_text()
    digest = hashlib.sha256(f"{flags}{version}{base}{SOURCE.read_text()}".encode()).hexdigest()[:16]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "beamlink"
    library = cache / f"uhd-standin-{digest}.so"
    if library.is_file():
        return library
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as folder:
            Path(folder, "unimplemented.hpp").write_text(base)
            command = [compiler, *flags, "-isystem", folder, str(SOURCE), "-o", f"{folder}/built.so", "-luhd"]
            done = subprocess.run(command, capture_output=True, text=True)
            if done.returncode:
                cause = next((line for line in done.stderr.splitlines() if "error" in line), done.stderr)
                raise RunFailed(f"the USRP emulator does not build ({cause}); {NEEDS}")
            Path(folder, "built.so").replace(library)
    except OSError as error:
        raise RunFailed(f"cannot write to {cache}: {error.strerror}; set XDG_CACHE_HOME") from error
    return library


def _unimplemented(header: str) -> str:
    """A multi_usrp whose every method throws. The list of methods changes with each release of UHD."""
    code = re.sub(r"/\*.*?\*/|//[^\n]*", "", header, flags=re.DOTALL)
    methods = re.findall(r"virtual\s+([^;~]*\)(?:\s*const)?)\s*=\s*0\s*;", code)
    bodies = "".join(
        f"{method} override {{ throw not_implemented_error(__func__); }}\n" for method in methods
    )
    return f"namespace uhd::usrp {{\nstruct Unimplemented : multi_usrp {{\n{bodies}}};\n}}\n"
