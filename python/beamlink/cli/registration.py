"""Making the blocks work in a Companion that the system starts, which knows nothing of our environment."""

import shutil
import subprocess
import sys
from pathlib import Path

from beamlink.errors import RunFailed
from beamlink.files.output import write_file
from beamlink.files.shipped import PACKAGE, shipped_folder

DEFINITIONS = "*beamlink_*.block.yml"
MARK = "# Written by 'beamlink grc --register'. Remove it with 'beamlink grc --unregister'.\n"
# A module named beamlink for the user's site folder, which loads the real package when it is imported. A .pth
# file would instead put our packages ahead of the system's in every program.
FORWARDER = """import importlib.util
import sys

sys.path[1:1] = {folders!r}
spec = importlib.util.spec_from_file_location(__name__, {init!r})
sys.modules[__name__] = module = importlib.util.module_from_spec(spec)
spec.loader.exec_module(module)
"""


def definitions() -> list[Path]:
    return sorted(shipped_folder("grc").glob(DEFINITIONS))


def ask_system_python(code: str) -> str:
    """Run `code` in the system's Python, as a desktop launcher would. Returns its output, if any."""
    python = getattr(sys, "_base_executable", sys.executable)
    return subprocess.run([python, "-E", "-P", "-c", code], capture_output=True, text=True).stdout.strip()


def system_python_finds_us() -> bool:
    found = ask_system_python("import beamlink; print(beamlink.__file__)")
    return bool(found) and Path(found).resolve().parent == PACKAGE


def register() -> list[Path]:
    """Copy the block definitions and write the forwarder, if it is needed. Returns the paths written."""
    folder, forwarder = _places()
    if forwarder.exists() and not _is_ours(forwarder):
        raise RunFailed(f"{forwarder} is somebody else's file; move it, or use 'beamlink grc' each time")
    unregister()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for definition in definitions():
            shutil.copyfile(definition, folder / definition.name)
        if system_python_finds_us():
            return [folder]
        forwarder.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RunFailed(f"cannot write {error.filename}: {error.strerror}") from error
    theirs = ask_system_python("import sys; print(*sys.path, sep='\\n')").splitlines()
    ours = [path for path in sys.path if path.endswith("-packages") and path not in theirs]
    write_file(forwarder, (MARK + FORWARDER.format(folders=ours, init=str(PACKAGE / "__init__.py"))).encode())
    if not system_python_finds_us():
        unregister()
        raise RunFailed("the system's Python still cannot import beamlink; use 'beamlink grc' each time")
    return [folder, forwarder]


def unregister() -> list[Path]:
    """Undo `register`, and return the paths removed."""
    folder, forwarder = _places()
    copies, removed = list(folder.glob(DEFINITIONS)), [forwarder] * _is_ours(forwarder)
    try:
        for path in copies + removed:
            path.unlink()
        if folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()
    except OSError as error:
        raise RunFailed(f"cannot remove {error.filename}: {error.strerror}") from error
    return [folder] * bool(copies) + removed


def _places() -> tuple[Path, Path]:
    from beamlink.blocks.plumbing.companion import user_folder

    packages = ask_system_python("import site; print(site.getusersitepackages())")
    if not packages:
        raise RunFailed("the Python under this environment does not run; see 'beamlink doctor'")
    return user_folder() / "beamlink", Path(packages, "beamlink.py")


def _is_ours(forwarder: Path) -> bool:
    return forwarder.is_file() and forwarder.read_bytes().startswith(MARK.encode())
