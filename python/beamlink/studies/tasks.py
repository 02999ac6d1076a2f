"""A study's unit of work. Its result depends on its own fields alone, and so not on where or when it runs."""

import hashlib
import inspect
import json
import pickle
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import beamlink
from beamlink.errors import BadInput, RunFailed

Samples = dict[str, list[Any]]
"""For each quantity, its value in each run or in each batch."""


class Task(NamedTuple):
    """`function(rng, runs, **settings)` for batch number `batch` of a point."""

    function: Callable[..., Mapping[str, Any]]
    settings: dict[str, Any]
    runs: int
    seed: int
    batch: int

    def run(self) -> Samples:
        # Every point draws the same channels, which sharpens the comparisons between them.
        rng = np.random.default_rng([self.seed, self.batch])
        try:
            measured = self.function(rng, self.runs, **self.settings)
        except (BadInput, RunFailed):
            raise
        except Exception as error:
            raise RunFailed(f"a run with {self.settings} failed: {type(error).__name__}: {error}") from error
        return {name: np.asarray(values, float).tolist() for name, values in measured.items()}

    def key(self) -> str:
        """A name for the result. It changes with the code and the data, so a stale result is never used."""
        settings = {name: _fingerprint(value) for name, value in self.settings.items()}
        described = [_package_digest(), self.function.__name__, settings, self.runs, self.seed, self.batch]
        return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()[:32]


def _fingerprint(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_fingerprint, value))
    if isinstance(value, dict):
        return {name: _fingerprint(each) for name, each in value.items()}
    if isinstance(value, str):
        return [value, *(_file_digest(path) for path in (value, value.rpartition(":")[0]))]
    if value is None or isinstance(value, int | float):
        return value
    try:
        return [pickle.dumps(value).hex(), _file_digest(inspect.getsourcefile(type(value)) or "")]
    except (pickle.PicklingError, AttributeError, TypeError, OSError) as error:
        raise BadInput(
            f"{value!r} cannot be sent to a worker; define its class at a file's top level"
        ) from error


def _file_digest(path: str) -> str:
    """Empty for text that names no file. A folder of data is known by its files' names, sizes and dates."""
    try:
        if path and Path(path).is_dir():
            files = [(file.name, file.stat()) for file in sorted(Path(path).iterdir()) if file.is_file()]
            return repr([(name, status.st_size, status.st_mtime_ns) for name, status in files])
        return hashlib.sha256(Path(path).read_bytes()).hexdigest() if Path(path).is_file() else ""
    except (OSError, ValueError):
        return ""


@lru_cache
def _package_digest() -> str:
    folder = Path(beamlink.__file__).parent
    files = sorted([*folder.rglob("*.py"), *folder.rglob("*.so")])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
