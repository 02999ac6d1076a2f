"""The files that a run writes. Each is checked before the run, and left as it was if the run fails."""

import argparse
import os
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from beamlink.errors import BadInput, check_choice
from beamlink.files.output import OutputFile
from beamlink.files.recording import recording_paths
from beamlink.scenarios.replay import recorded_on_radios, recorded_values
from beamlink.scenarios.run import Run
from beamlink.scenarios.scenario import Scenario
from beamlink.scoring.trace import TraceWriter


class RunOutputs:
    def __init__(self, arguments: argparse.Namespace, run: Run, title: str, stack: ExitStack) -> None:
        outputs = [arguments.trace, arguments.plot, *_recorded(arguments.record)]
        check_distinct(run.scenario, [arguments.scenario, *_recorded(arguments.replay)], outputs)
        self._run, self._stack, self._record = run, stack, arguments.record
        self._recording: Any = None
        self._emulated = arguments.emulate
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
        scenario = self._run.scenario
        if self._record is not None and scenario.radio:
            from beamlink.blocks.radio.recorder import RadioRecorder

            self._keep(
                graph,
                RadioRecorder(
                    graph.testbed, self._record, recorded_on_radios(self._run, emulated=self._emulated)
                ),
            )
        elif self._record is not None:
            recorder = Recorder(
                self._run.link,
                self._record,
                scenario.pilot_samples,
                carrier_hz=scenario.carrier_hz,
                scenario=recorded_values(scenario),
                keep_open=True,
            )
            self._keep(graph, recorder)

    def _keep(self, graph: Any, recorder: Any) -> None:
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


def plot_format(path: str | os.PathLike[str]) -> str:
    image_format = Path(path).suffix.lstrip(".").lower()
    check_choice("plot format", image_format, ("png", "pdf", "svg"))
    return image_format


def check_distinct(scenario: Scenario, more_inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
    """Refuse an output that would overwrite an input or another output. None stands for an unused file."""
    inputs = [*more_inputs, scenario.data_file, scenario.tx.patterns, scenario.rx.patterns]
    if radio := scenario.radio:
        inputs += [device.calibration for device in (radio.rx, radio.tx) if device]
    taken = [os.path.realpath(path) for path in inputs if path]
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise BadInput(f"{path} is also an input or another output of this run; choose another name")
        taken.append(os.path.realpath(path))


def _recorded(name: str | None) -> list[Any]:
    return [] if name is None else list(recording_paths(name))
