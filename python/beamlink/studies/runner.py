"""Running a study's points in batches, which come from the workers or from an earlier run's files."""

import json
import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from beamlink.arrays import RealArray
from beamlink.files.output import write_file
from beamlink.protocol import Search, Tracker
from beamlink.studies.tasks import Samples, Task
from beamlink.studies.workers import Workers

BATCHES = 20  # each point's runs are split into this many tasks, unless it says otherwise
Key = TypeVar("Key", bound=Hashable)
Measured = dict[str, RealArray]


class Point(NamedTuple):
    """One point of a plot: a call of `function(rng, runs, **settings)`.

    It gets `share` of the study's runs, and at least `least`.
    """

    function: Callable[..., Mapping[str, Any]]
    settings: dict[str, Any]
    share: float = 1.0
    least: int = 1
    batches: int = BATCHES


@dataclass
class Runner:
    workers: Workers
    saved: Path
    """The folder of finished batches."""
    runs: int
    seed: int
    progress: Callable[[int, int], None]
    searches: Mapping[str, str | Search] = field(default_factory=dict)
    trackers: Mapping[str, str | Tracker] = field(default_factory=dict)
    """A user's own methods, by label, to set beside the built-in ones."""
    data: Path | None = None

    def measure(self, points: Mapping[Key, Point]) -> dict[Key, Measured]:
        batches = {key: self._tasks(point) for key, point in points.items()}
        results = iter(self._results([task for tasks in batches.values() for task in tasks]))
        measured = {}
        for key, tasks in batches.items():
            parts = [next(results) for _ in tasks]
            measured[key] = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return measured

    def _tasks(self, point: Point) -> list[Task]:
        runs = max(point.least, round(self.runs * point.share))
        size = math.ceil(runs / point.batches)
        return [
            Task(point.function, point.settings, min(size, runs - first), self.seed, batch)
            for batch, first in enumerate(range(0, runs, size))
        ]

    def _results(self, tasks: list[Task]) -> list[Samples]:
        paths = [self.saved / f"{task.key()}.json" for task in tasks]
        results = {path: result for path in paths if (result := _load(path)) is not None}
        missing = {path: task for path, task in zip(paths, tasks, strict=True) if path not in results}
        missing_paths, total = list(missing), len(results) + len(missing)
        self.progress(len(results), total)
        for place, result in self.workers(list(missing.values())):
            write_file(missing_paths[place], json.dumps(result).encode())
            results[missing_paths[place]] = result
            self.progress(len(results), total)
        return [results[path] for path in paths]


def _load(path: Path) -> Samples | None:
    try:
        result = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return result if isinstance(result, dict) and result else None
