"""The scenario inside a recording."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import msgspec

from beamlink.channels import Channel
from beamlink.errors import BadInput
from beamlink.files.recording import Recording
from beamlink.link.assembly import Assembly, make_link, make_setup, setup_and_channel
from beamlink.link.scenario import Scenario, merged, read_values, scenario_from, with_files_from


def recorded_values(scenario: Scenario) -> dict[str, Any]:
    return with_files_from(msgspec.to_builtins(scenario), Path.cwd())


def assemble_replay(
    recording: Recording, path: str | os.PathLike[str] | None = None, overrides: Iterable[str] = ()
) -> Assembly:
    """The recorded settings, then the file at `path`, then `overrides`.

    The blocks are scored against the recorded scenario's channel, if that can still be built.
    """
    values, unnamed = recording.scenario, "unnamed"
    for kind in ("search", "tracker"):  # a recording is data: it must not get code run
        if isinstance(values.get(kind), dict) and ":" in str(values[kind].get("method")):
            values = merged(values, {kind: {"method": unnamed}})
    scenario = scenario_from(merged(values, {} if path is None else read_values(path)), overrides)
    for kind in ("search", "tracker"):
        if getattr(scenario, kind).method == unnamed:
            method = recording.scenario[kind]["method"]
            raise BadInput(
                f"{recording.path} was made with the {kind} {method!r}; to run it, set {kind}.method"
            )
    if not 0 < (scenario.blocks or 1) <= recording.blocks and scenario.blocks != values.get("blocks"):
        raise BadInput(
            f"blocks is {scenario.blocks}, but {recording.path} holds {recording.blocks}; lower it"
        )
    if recording.blocks < 1:
        raise BadInput(f"{recording.path} ends inside its first block, so there is nothing to replay")
    setup = setup_and_channel(scenario)[0] if scenario.sweeps.file else make_setup(scenario)
    truth = _truth(values) if values and _same_arrays(scenario_from(values), scenario) else None
    return Assembly(
        scenario,
        make_link(scenario, setup),
        truth,
        min(recording.blocks, scenario.blocks or recording.blocks),
    )


def _same_arrays(recorded: Scenario, now: Scenario) -> bool:
    return (recorded.tx, recorded.rx) == (now.tx, now.rx)


def _truth(values: dict[str, Any]) -> Channel | None:
    try:
        return setup_and_channel(scenario_from(values))[1]
    except BadInput:
        return None
