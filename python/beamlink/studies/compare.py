"""Several methods on one scenario. With each seed, all of them meet the same channel and the same noise."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from beamlink.arrays import RealArray
from beamlink.errors import BadInput, RunFailed
from beamlink.scenarios.run import prepare_run
from beamlink.scenarios.scenario import Scenario
from beamlink.scoring import WORST_DB, Row, Scoring, Totals
from beamlink.search import DEFAULT_SEARCH
from beamlink.studies.workers import local_workers
from beamlink.tracking import DEFAULT_TRACKER

TIME_BINS = 250  # points on the plot of rate against time
LOSS_EDGES_DB = np.concatenate([[0], np.geomspace(0.01, WORST_DB, 200)])


@dataclass(frozen=True)
class Method:
    search: str = DEFAULT_SEARCH
    tracker: str = DEFAULT_TRACKER
    search_options: Mapping[str, object] = field(default_factory=dict)
    tracker_options: Mapping[str, object] = field(default_factory=dict)
    frame_blocks: int | None = None
    """None keeps the scenario's. A method that predicts nothing does best if it decides in every block."""
    assumes_steady_phase: bool = False
    """If so, it gets only magnitudes where the channel has Doppler, unless the scenario sets `coherent`."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Method":
        search, tracker = scenario.search, scenario.tracker
        return cls(search.method, tracker.method, search.options, tracker.options)

    def applied_to(self, scenario: Scenario) -> Scenario:
        search = replace(scenario.search, method=self.search, options=dict(self.search_options))
        if self.assumes_steady_phase and scenario.channel.doppler and search.coherent is None:
            search = replace(search, coherent=False)
        tracker = replace(scenario.tracker, method=self.tracker, options=dict(self.tracker_options))
        tracker = replace(tracker, frame_blocks=self.frame_blocks or tracker.frame_blocks)
        return replace(scenario, search=search, tracker=tracker)


METHODS = {
    "default": Method(),
    "paper": Method("raf", "ekf", frame_blocks=1, assumes_steady_phase=True),
    "nr-sweep": Method("nr-sweep", "nr-sweep", frame_blocks=1),
    "sector-sweep": Method("sector-sweep", "sector-sweep", frame_blocks=1),
    "hill-climb": Method(tracker="hill-climb", frame_blocks=1),
    "hold": Method(tracker="hold"),
}


class Outcome:
    """One method's run with one seed. Its size does not grow with the run's length."""

    def __init__(self, blocks: int, block_s: float) -> None:
        self.totals, self.wall_s = Totals(), 0.0
        self._bins = min(TIME_BINS, blocks)
        self._block_s, self._blocks = block_s, blocks
        self._sums = np.zeros((self._bins, 4))  # the blocks in each bin, and their times and two rates
        self.loss_counts = np.zeros(len(LOSS_EDGES_DB) - 1)

    def add(self, rows: Sequence[Row]) -> None:
        values = np.array([(1, row.time_s, row.rate_bps_hz, row.best_rate_bps_hz) for row in rows])
        bins = np.round(values[:, 1] / self._block_s).astype(int) * self._bins // self._blocks
        np.add.at(self._sums, bins, values)
        self.loss_counts += np.histogram([row.loss_db for row in rows], LOSS_EDGES_DB)[0]

    def rates(self) -> RealArray:
        """Three rows: the time, the link's rate and the best beams' rate."""
        return np.asarray((self._sums[:, 1:] / self._sums[:, :1]).T)


@dataclass(frozen=True)
class Trial:
    name: str
    scenario: Scenario

    def run(self) -> Outcome | BadInput:
        """The outcome, or the error if the method refuses the scenario, as the paper's do with a panel."""
        try:
            run = prepare_run(self.scenario)
            outcome, started = Outcome(run.blocks, run.link.setup.block_s), time.perf_counter()
            scoring = Scoring(run.link.setup, run.channel, [outcome.add], outage_db=self.scenario.outage_db)
            scoring.add(run.loop().blocks())
            scoring.flush()
        except BadInput as refusal:
            return refusal
        except Exception as error:
            raise RunFailed(
                f"the method {self.name!r} failed with seed {self.scenario.seed}: "
                f"{type(error).__name__}: {error}"
            ) from error
        outcome.totals, outcome.wall_s = scoring.totals, time.perf_counter() - started
        return outcome


def compare(
    scenario: Scenario,
    methods: Mapping[str, Method],
    seeds: int,
    workers: int | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> dict[str, list[Outcome] | BadInput]:
    """Each method's outcomes with the scenario's seed and those after it, or its refusal."""
    trials = [
        Trial(name, method.applied_to(replace(scenario, seed=scenario.seed + step)))
        for step in range(seeds)
        for name, method in methods.items()
    ]
    ended = {}
    with local_workers(workers) as run:
        progress(0, len(trials))
        for place, outcome in run(trials):
            ended[place] = outcome
            progress(len(ended), len(trials))
    results: dict[str, list[Outcome] | BadInput] = {}
    for first, name in enumerate(methods):
        own = [ended[place] for place in range(first, len(trials), len(methods))]
        results[name] = next((each for each in own if isinstance(each, BadInput)), own)
    return results
