"""Building `standin.cpp` for the installed UHD, and loading it ahead of gr-uhd."""

import ctypes
import functools
import re
import sys
from pathlib import Path

from beamlink.errors import RunFailed
from beamlink.radios.usrp import native

SOURCE = Path(__file__).with_name("standin.cpp")
BASES = {"multi_usrp": native.HEADER, "device": "uhd/device.hpp"}
BASES |= dict.fromkeys(("rx_streamer", "tx_streamer"), "uhd/stream.hpp")
MAKE = "_ZN3uhd4usrp10multi_usrp4makeERKNS_13device_addr_tE"
PURPOSE = "the USRP emulator"


@functools.cache
def load() -> ctypes.CDLL:
    """After this, gr-uhd in this process reaches emulators and nothing else."""
    if "gnuradio.uhd" in sys.modules:
        raise RunFailed("gnuradio.uhd was imported before its emulator; start the emulator first")
    library = ctypes.CDLL(str(build()), ctypes.RTLD_GLOBAL)
    first, ours = (ctypes.cast(each[MAKE], ctypes.c_void_p).value for each in (ctypes.CDLL(None), library))
    if first != ours:
        raise RunFailed("UHD was loaded before its emulator; start the emulator first")
    return library


def share_process() -> None:
    """Let gr-uhd reach emulators that run in this same process."""
    ctypes.c_bool.in_dll(load(), "shares_process").value = True


def build() -> Path:
    headers = native.prefix(PURPOSE) / "include"
    base = "".join(_unimplemented(name, (headers / file).read_text()) for name, file in BASES.items())
    return native.build(SOURCE, PURPOSE, {"unimplemented.hpp": base})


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
