"""The files that a run writes. Each is checked before the run, and left as it was if the run fails."""

import argparse
import os
from contextlib import ExitStack
from typing import Any

from beamlink.errors import BadInput
from beamlink.files.output import OutputFile
from beamlink.files.recording import recording_paths
from beamlink.scenarios.replay import recorded_values
from beamlink.scenarios.run import Run
from beamlink.scoring.trace import TraceWriter


class RunOutputs:
    def __init__(self, arguments: argparse.Namespace, run: Run, title: str, stack: ExitStack) -> None:
        _check_distinct(arguments, run)
        self._run, self._stack, self._record = run, stack, arguments.record
        self._recording: Any = None
        self._writers: list[Any] = []
        if arguments.trace is not None:
            self._writers.append(TraceWriter(self._open(arguments.trace)))
        if arguments.plot is not None:
            from beamlink.cli.run_plot import RunPlot  # matplotlib is slow to import

            methods = f"{run.scenario.search.method} and {run.scenario.tracker.method}"
            plot = RunPlot(self._open(arguments.plot), f"{methods}: {title}", run.link.setup)
            self._writers.append(plot)

    def attach(self, graph: Any) -> None:
        from beamlink.blocks import Recorder

        graph.scorer.scoring.outage_db = self._run.scenario.outage_db
        graph.scorer.scoring.listeners += [writer.add for writer in self._writers]
        if self._record is not None:
            scenario = self._run.scenario
            recorder = Recorder(
                self._run.link,
                self._record,
                scenario.pilot_samples,
                carrier_hz=scenario.carrier_hz,
                scenario=recorded_values(scenario),
                keep_open=True,
            )
            self._recording = recorder.writer
            self._stack.callback(recorder.writer.discard)
            graph.record(recorder)

    def finish(self, complete: bool) -> None:
        if self._recording:
            self._recording.finish(self._run.blocks if complete else None)
        for writer in self._writers:
            writer.finish()

    def _open(self, path: str) -> OutputFile:
        output = OutputFile(path)
        self._stack.callback(output.discard)
        return output


def _check_distinct(arguments: argparse.Namespace, run: Run) -> None:
    def recorded(name: str | None) -> list[Any]:
        return [] if name is None else list(recording_paths(name))

    scenario = run.scenario
    inputs = [arguments.scenario, scenario.data_file, scenario.tx.patterns, scenario.rx.patterns]
    if radio := scenario.radio:
        inputs += [device.calibration for device in (radio.rx, radio.tx) if device]
    taken = [os.path.realpath(path) for path in inputs + recorded(arguments.replay) if path]
    for path in filter(None, [arguments.trace, arguments.plot, *recorded(arguments.record)]):
        if os.path.realpath(path) in taken:
            raise BadInput(f"{path} is also an input or another output of this run; choose another name")
        taken.append(os.path.realpath(path))
