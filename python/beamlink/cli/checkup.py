"""What `beamlink doctor` looks at. Whatever may crash on import is tried in a process of its own."""

import importlib.util
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from beamlink import kernel
from beamlink.cli import registration
from beamlink.cli.gnuradio_setup import HOW_TO_GET_IT, is_installed
from beamlink.errors import RunFailed
from beamlink.files.shipped import PACKAGE
from beamlink.radios.usrp.emulator import standin

PROBE_S = 60  # an import that takes longer is reported as hanging
GTK = "import gi; gi.require_versions({'Gtk': '3.0', 'PangoCairo': '1.0'}); gi.require_foreign('cairo')"
# For each library: code that prints a line if it loads, and the Debian package that provides it. None of
# these imports searches for a device.
LIBRARIES = {
    "Dashboard": (
        "import PyQt5.QtWidgets, pyqtgraph as p; print('pyqtgraph', p.__version__)",
        "python3-pyqtgraph",
    ),
    "libiio": ("import iio; print(*iio.version[:2], sep='.')", "python3-libiio"),
    "gr-uhd": ("from gnuradio import uhd; print('UHD', uhd.get_version_string())", "gnuradio"),
    "ZeroMQ": ("from gnuradio import zeromq; print('loads')", "gnuradio"),
}
EXTRAS = {"dask": ("distributed",), "bench": ("numba", "filterpy")}


class Finding(NamedTuple):
    subject: str
    found: str
    fix: str = ""
    """What the user should do; empty if all is well."""
    essential: bool = False
    """Whether `beamlink run` needs the subject."""


def examine() -> Iterator[Finding]:
    yield Finding("Python", f"{sys.version.split()[0]} at {sys.executable}")
    yield Finding("NumPy", np.__version__)
    yield Finding("Kernel", f"{kernel.instruction_set()}, in {PACKAGE}")
    gnuradio = _check_gnuradio()
    yield gnuradio
    if not gnuradio.fix:
        yield check_companion()
        yield _check_definitions()
    for subject, (code, packages) in LIBRARIES.items():
        yield _probe(subject, code, f"sudo apt install {packages}")
    yield _check_usrp_emulator()
    for extra, modules in EXTRAS.items():
        present = all(map(importlib.util.find_spec, modules))
        fix = "" if present else f"in a checkout: pip install '.[{extra}]'"
        yield Finding(f"Extra '{extra}'", "installed" if present else "not installed", fix)


def check_companion() -> Finding:
    code = f"{GTK}; import gnuradio.grc.main; print('loads')"
    return _probe("Companion", code, "sudo apt install gir1.2-gtk-3.0 python3-gi-cairo")


def _probe(subject: str, code: str, fix: str) -> Finding:
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", code], capture_output=True, text=True, timeout=PROBE_S
        )
    except subprocess.TimeoutExpired:
        return Finding(subject, "hangs as it loads", fix)
    if done.returncode == 0:
        return Finding(subject, done.stdout.strip().rpartition("\n")[2])
    cause = done.stderr.strip().rpartition("\n")[2] or f"status {done.returncode}"
    return Finding(subject, f"does not load ({cause})", fix)


def _check_gnuradio() -> Finding:
    finding = _probe("GNU Radio", "from gnuradio import gr; print(gr.version())", HOW_TO_GET_IT)
    theirs = registration.ask_system_python("import gnuradio.gr, numpy; print(numpy.__version__)")
    if finding.fix and theirs and not is_installed():
        finding = finding._replace(
            fix="make this environment again, with: python3 -m venv --system-site-packages"
        )
    elif finding.fix and theirs and theirs != np.__version__:
        finding = finding._replace(fix=f"it was built for another NumPy: pip install numpy=={theirs}")
    return finding._replace(essential=True)


def _check_definitions() -> Finding:
    from beamlink.blocks.plumbing.companion import searched_folders

    subject, register = "Blocks in Companion", "run: beamlink grc --register"
    ours = {path.name: path.read_bytes() for path in registration.definitions()}
    seen = [
        path
        for folder in searched_folders()
        for parent, _, _ in os.walk(folder)  # as Companion does, which skips linked folders
        for path in Path(parent).glob(registration.DEFINITIONS)
    ]
    for path in seen:
        if not path.is_file() or path.read_bytes() != ours.get(path.name):
            return Finding(subject, f"a stale copy is at {path}", f"remove the copies there, or {register}")
    if {path.name for path in seen} != set(ours):
        return Finding(subject, "only through 'beamlink grc'", f"for the system's own launcher, {register}")
    if not registration.system_python_finds_us():
        return Finding(subject, "shown, but the system's Python cannot import them", register)
    return Finding(subject, f"all {len(ours)}, in {seen[0].parent}")


def _check_usrp_emulator() -> Finding:
    try:
        return Finding("USRP emulator", f"built, in {standin.build().parent}")
    except RunFailed as error:
        cause, _, fix = str(error).rpartition("; ")
        return Finding("USRP emulator", f"cannot be built ({cause})", fix)
