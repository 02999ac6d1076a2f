import os
import re
import subprocess
import sys

import pytest
import yaml

import beamlink.blocks
from beamlink.blocks.guard import GuardedBlock
from beamlink.search import DEFAULT_SEARCH, SEARCHES
from beamlink.tracking import DEFAULT_TRACKER, TRACKERS


@pytest.fixture(scope="module")
def definitions(root):
    return {
        file.name.split(".")[0]: yaml.safe_load(file.read_text()) for file in root.glob("grc/*.block.yml")
    }


def test_every_block_has_a_documented_definition(definitions):
    made = " ".join(each["templates"].get("make", "") for each in definitions.values())
    for name in beamlink.blocks.__all__:
        if isinstance(block := getattr(beamlink.blocks, name), type) and issubclass(block, GuardedBlock):
            assert f"beamlink.blocks.{name}(" in made
    for name, definition in definitions.items():
        assert definition["id"] == name
        for port in definition.get("inputs", []) + definition.get("outputs", []):
            assert (
                port["domain"] == "stream"
                or f"{port['id']} (" in definition["documentation"]
                or port["id"] in "in out"
            )


def test_the_link_offers_every_method(definitions):
    parameters = {each["id"]: each for each in definitions["variable_beamlink_link"]["parameters"]}
    assert (parameters["search"]["default"], set(parameters["search"]["options"])) == (
        DEFAULT_SEARCH,
        {*SEARCHES},
    )
    assert (parameters["tracker"]["default"], set(parameters["tracker"]["options"])) == (
        DEFAULT_TRACKER,
        {*TRACKERS},
    )


def test_the_simulated_link_compiles_and_its_script_runs(root, tmp_path):
    environment = {**os.environ, "GRC_BLOCKS_PATH": str(root / "grc"), "HOME": str(tmp_path)}
    subprocess.run(
        ["grcc", "-o", tmp_path, root / "examples/simulated_link.grc"], env=environment, check=True
    )
    done = subprocess.run(
        [sys.executable, tmp_path / "simulated_link.py"], capture_output=True, text=True, check=True
    )
    assert float(re.search(r"3000 blocks: ([\d.]+)% aligned", done.stdout)[1]) > 50
