"""The examples and the block definitions that come with the package, wherever it is installed."""

import os
from pathlib import Path

from beamlink.errors import BadInput, check_choice

PACKAGE = Path(__file__).resolve().parent.parent
UNDER_A_PREFIX = {"grc": "share/gnuradio/grc/blocks", "examples": "share/gnuradio/examples/beamlink"}


def shipped_folder(name: str) -> Path:
    """The folder "grc" or "examples", in a wheel, a checkout or a CMake prefix."""
    checkout = [PACKAGE.parent.parent / name] if PACKAGE.parent.name == "python" else []
    prefixes = [parent / UNDER_A_PREFIX[name] for parent in PACKAGE.parents]
    return next(
        filter(Path.is_dir, [PACKAGE / "share" / name, *checkout, *prefixes]), PACKAGE / "share" / name
    )


def example_path(name: str) -> str:
    """Where an example file is, such as "data/sweeps.csv"."""
    path = shipped_folder("examples") / name
    if not path.exists():
        raise BadInput(f"there is no example {name!r} in {shipped_folder('examples')}")
    return str(path)


def example_names(suffix: str) -> list[str]:
    return sorted(path.stem for path in shipped_folder("examples").glob(f"*{suffix}"))


def file_or_example(name: str, suffix: str) -> str:
    """A user's own file comes first. A bare word that is no file is taken for an example's name."""
    if os.path.isfile(name) or not name.replace("-", "_").isidentifier():
        return name
    check_choice("file or example", name, example_names(suffix))
    return example_path(name + suffix)
