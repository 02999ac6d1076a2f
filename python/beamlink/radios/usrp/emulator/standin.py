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
BASES = {"multi_usrp": HEADER, "device": "uhd/device.hpp"}
BASES |= dict.fromkeys(("rx_streamer", "tx_streamer"), "uhd/stream.hpp")
MAKE = "_ZN3uhd4usrp10multi_usrp4makeERKNS_13device_addr_tE"
NEEDS = "install libuhd-dev and libboost-dev, as 'make setup' does"


@functools.cache
def load() -> None:
    """After this, gr-uhd in this process reaches emulators and nothing else."""
    if "gnuradio.uhd" in sys.modules:
        raise RunFailed("gnuradio.uhd was imported before its emulator; start the emulator first")
    library = ctypes.CDLL(str(build()), ctypes.RTLD_GLOBAL)
    first, ours = (ctypes.cast(each[MAKE], ctypes.c_void_p).value for each in (ctypes.CDLL(None), library))
    if first != ours:
        raise RunFailed("UHD was loaded before its emulator; start the emulator first")


def _toolchain() -> tuple[Path, str]:
    """The prefix that has UHD's headers, and a compiler."""
    prefixes = (Path(prefix) for prefix in (sys.base_prefix, "/usr/local", "/usr"))
    prefix = next((each for each in prefixes if (each / "include" / HEADER).is_file()), None)
    if prefix is None:
        raise RunFailed("the USRP emulator needs UHD's headers; install libuhd-dev, as 'make setup' does")
    name = os.environ.get("CXX") or "c++"
    if (compiler := shutil.which(name)) is None:
        raise RunFailed(f"the USRP emulator's compiler {name} is not found; install g++, or set CXX")
    return prefix, compiler


def build() -> Path:
    """The library, from the user's cache if it is there."""
    prefix, compiler = _toolchain()
    base = "".join(
        _unimplemented(name, (prefix / "include" / file).read_text()) for name, file in BASES.items()
    )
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
                raise RunFailed(f"the USRP emulator does not build: {_explain(done.stderr)}")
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


def _unimplemented(name: str, header: str) -> str:
    """A subclass of `name` whose every method throws. The list of methods changes with UHD's releases."""
    code = re.sub(r"/\*.*?\*/|//[^\n]*", "", header, flags=re.DOTALL)
    body = "".join(
        re.findall(rf"^class UHD_API {name}\b[^;]*?\{{.*?^\}};", code, flags=re.DOTALL | re.MULTILINE)
    )
    methods = re.findall(r"virtual\s+([^;~]*\)(?:\s*const)?)\s*=\s*0\s*;", body)
    bodies = "".join(
        f"{method} override {{ throw not_implemented_error(__func__); }}\n" for method in methods
    )
    return f"namespace uhd::usrp {{\nstruct unimplemented_{name} : {name} {{\n{bodies}}};\n}}\n"
