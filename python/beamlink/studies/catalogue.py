"""The studies by name, and running them."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from beamlink.arrays import ULA
from beamlink.errors import BadInput, check_choice, check_integer
from beamlink.files.output import OutputFile, write_file
from beamlink.link.methods import Link
from beamlink.protocol import Search, Setup, Tracker
from beamlink.studies import (
    city,
    outside_data,
    paper_model,
    paper_search,
    paper_tracking,
    plus_search,
    plus_tracking,
    search_cases,
    timing,
)
from beamlink.studies.findings import Findings
from beamlink.studies.plots import render
from beamlink.studies.runner import Runner
from beamlink.studies.workers import dask_workers, local_workers

Study = Callable[[Runner], Findings]

PAPER: dict[str, Study] = {
    "error": paper_search.error,
    "error-bounds": paper_search.error_bounds,
    "feedback": paper_search.feedback,
    "estimation-time": paper_search.estimation_time,
    "tracking-error": paper_tracking.tracking_error,
    "tracking-models": paper_tracking.tracking_models,
    "duration-by-size": paper_tracking.duration_by_size,
    "duration-by-start": paper_tracking.duration_by_start,
}
PLUS: dict[str, Study] = {
    "plus-search": plus_search.search,
    "plus-paper-setting": plus_search.paper_setting,
    "plus-confidence": plus_search.confidence,
    "plus-phase": search_cases.phase,
    "plus-panels": search_cases.panels,
    "plus-pass": plus_tracking.road_pass,
    "plus-blockage": plus_tracking.blockage,
    "plus-paper-motion": plus_tracking.paper_motion,
    "plus-city": city.city,
    "plus-parked": plus_tracking.parked,
    "plus-paper-model": paper_model.paper_model,
}
STUDIES = (
    PAPER | PLUS | {"timing": timing.profiles, "turnaround": timing.turnaround, "data": outside_data.data}
)
GROUPS = {"all": [*PAPER], "plus": [*PLUS]}
PLOT_FORMATS = ("png", "pdf")


def run_study(
    name: str,
    *,
    out: str | os.PathLike[str] = "results",
    runs: int = 3000,
    seed: int = 1,
    searches: Mapping[str, str | Search] | None = None,
    trackers: Mapping[str, str | Tracker] | None = None,
    data: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] = lambda name, done, total: None,
    finished: Callable[[str, Findings], None] = lambda name, findings: None,
) -> dict[str, Findings]:
    """Run a study or a group, and write NAME.csv, NAME.png and NAME.pdf for each into `out`.

    `searches` and `trackers` are further methods, by label, to set beside the built-in ones. `data`
    is the folder that the study of that name reads. Finished batches are kept in `out`, so an interrupted
    study goes on where it stopped. The numbers depend on `runs` and `seed`, and not on `workers` or on
    the Dask `scheduler`.
    """
    check_choice("study", name, [*STUDIES, *GROUPS])
    check_integer("runs", runs, 1, 10**7)
    check_integer("seed", seed, 0)
    if workers is not None:
        check_integer("workers", workers, 1, 1024)
    searches, trackers, setup = searches or {}, trackers or {}, Setup(ULA(2), ULA(2))
    for search in searches.values():
        Link(setup, search=search)
    for tracker in trackers.values():
        Link(setup, tracker=tracker)
    found, folder = {}, None if data is None else Path(data)
    with local_workers(workers) if scheduler is None else dask_workers(scheduler) as pool:
        for each in _prepared(Path(out), GROUPS.get(name, [name])):
            runner = Runner(
                pool, Path(out, ".batches"), runs, seed, partial(progress, each), searches, trackers, folder
            )
            found[each] = findings = STUDIES[each](runner)
            contents = [findings.csv(), *render(findings, PLOT_FORMATS)]
            for kind, content in zip(("csv", *PLOT_FORMATS), contents, strict=True):
                write_file(Path(out, f"{each}.{kind}"), content)
            finished(each, findings)
    return found


def _prepared(out: Path, names: list[str]) -> list[str]:
    """Check that each study's files can be written, before any work is done, and return `names`."""
    try:
        (out / ".batches").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"cannot make the folder {out}: {error.strerror}; choose another") from error
    for name in names:
        for kind in ("csv", *PLOT_FORMATS):
            OutputFile(out / f"{name}.{kind}").discard()
    return names
