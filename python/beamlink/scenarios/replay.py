"""The scenario inside a recording."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import msgspec

from beamlink.arrays import ULA, UPA
from beamlink.channels import Channel
from beamlink.errors import BadInput
from beamlink.files.recording import Recording
from beamlink.link.methods import Link
from beamlink.protocol import Setup
from beamlink.scenarios.loading import FILE_KEYS, merged, read_values, scenario_from, with_files_from
from beamlink.scenarios.run import Run, make_setup, setup_and_channel
from beamlink.scenarios.scenario import Scenario

# A key in a recording's radio section. It is true if the pilots met exactly the scenario's channel, as on an
# emulator without faults, so that a replay can be scored.
CHANNEL_KNOWN = "channel_known"


def recorded_values(scenario: Scenario) -> dict[str, Any]:
    """The scenario as a recording stores it, with absolute file names."""
    return with_files_from(msgspec.to_builtins(scenario), Path.cwd())


def recorded_on_radios(run: Run, *, emulated: bool) -> dict[str, Any]:
    """The scenario of a run on radios, as a recording stores it.

    A replay loads no driver, so the arrays are stored with the limits that the devices put on them.
    """
    values, radio = recorded_values(run.scenario), run.scenario.radio
    assert radio is not None
    for end in "tx", "rx":
        if isinstance(array := getattr(run.link.setup, end), ULA | UPA):
            values[end] |= {"phase_bits": array.phase_bits, "phase_only": array.phase_only}
    faults = radio.emulator
    altered = faults.element_phase_deg or faults.element_gain or faults.positions or faults.dead_latch
    altered = altered or any(end and (end.mirror or end.calibration) for end in (radio.rx, radio.tx))
    return values | {"radio": values["radio"] | {CHANNEL_KNOWN: emulated and not altered}}


def prepare_replay(
    recording: Recording, path: str | os.PathLike[str] | None = None, overrides: Iterable[str] = ()
) -> Run:
    """The recorded settings, then the file at `path`, then `overrides`.

    A recording is data, so no method or driver that it names is loaded. The blocks are scored against the
    recorded scenario's channel, if that can still be built.
    """
    values = _with_moved_files(merged(recording.scenario, {"radio": None}), Path(recording.path).parent)
    scenario = scenario_from(merged(values, {} if path is None else read_values(path)), overrides)
    recorded = scenario_from(values) if recording.scenario else scenario
    _check_fits(recording, recorded, scenario)
    setup, truth, notes = _setup_and_truth(recording, _with_files_of(scenario, recorded))
    if not recording.data_beams:
        notes.append(
            "this recording holds only pilots; its data beams, searches and feedback are inferred from them"
        )
    blocks = min(recording.blocks, scenario.blocks or recording.blocks)
    return Run(scenario, Link(setup), truth, blocks, notes)


def _check_fits(recording: Recording, recorded: Scenario, now: Scenario) -> None:
    if recording.blocks < 1:
        raise BadInput(f"{recording.path} ends inside its first block, so there is nothing to replay")
    if (now.blocks or 0) > recording.blocks and now.blocks != recorded.blocks:
        raise BadInput(f"blocks is {now.blocks}, but {recording.path} holds {recording.blocks}; lower it")
    for kind in ("search", "tracker"):
        # A user's own method may have moved to another file.
        before, after = (getattr(each, kind).method.rpartition(":")[2] for each in (recorded, now))
        if before != after:
            raise BadInput(
                f"a replay follows the recorded beams, and those of the {kind} {after!r} were not recorded "
                f"in {recording.path}; leave {kind}.method as it is, or record again"
            )


def _with_moved_files(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Look beside the recording for each data file that is no longer where it was."""
    for name, section in values.items():
        for key in FILE_KEYS if isinstance(section, dict) else ():
            if isinstance(file := section.get(key), str) and not os.path.exists(file):
                beside = folder / Path(file).name
                values = merged(values, {name: {key: str(beside)}}) if os.path.isfile(beside) else values
    return values


def _with_files_of(now: Scenario, recorded: Scenario) -> Scenario:
    """The `recorded` scenario, with the data files that `now` names."""
    before, after = msgspec.to_builtins(recorded), msgspec.to_builtins(now)
    files = {
        name: {key: after[name][key] for key in FILE_KEYS if section.get(key)}
        for name, section in before.items()
        if isinstance(section, dict) and name != "radio"
    }
    return scenario_from(merged(before, files))


def _setup_and_truth(recording: Recording, recorded: Scenario) -> tuple[Setup, Channel | None, list[str]]:
    if not recording.scenario:
        return make_setup(recorded), None, ["the replay is not scored: the recording holds no scenario"]
    if isinstance(radio := recording.scenario.get("radio"), dict) and not radio.get(CHANNEL_KNOWN):
        return make_setup(recorded), None, ["the replay is not scored: its radios' true channel is not known"]
    try:
        return *setup_and_channel(recorded), []
    except BadInput as error:
        if recorded.sweeps.file:  # the sweeps' file also gives the beams
            raise BadInput(f"{error}, or say where it is now with --set sweeps.file=FILE") from error
        moved = "; if a file has moved, put it beside the recording"
        return make_setup(recorded), None, [f"the replay is not scored: {error}{moved}"]
