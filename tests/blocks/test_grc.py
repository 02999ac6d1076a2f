import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import beamlink.blocks
import beamlink.blocks.radio
from beamlink.blocks.plumbing.base import GuardedBlock
from beamlink.scenarios.run import make_setup
from beamlink.scenarios.scenario import Scenario
from beamlink.search import DEFAULT_SEARCH, SEARCHES
from beamlink.tracking import DEFAULT_TRACKER, TRACKERS

HERE = Path(__file__).parent
ALIGNED = re.compile(r"\d+ blocks: ([\d.]+)% aligned")


@pytest.fixture(scope="module")
def definitions(root):
    return {
        file.name.split(".")[0]: yaml.safe_load(file.read_text()) for file in root.glob("grc/*.block.yml")
    }


@pytest.fixture(scope="module")
def environment(root, tmp_path_factory):
    home = str(tmp_path_factory.mktemp("home"))
    cache = os.environ.get("XDG_CACHE_HOME") or str(Path.home() / ".cache")  # has the USRP emulator
    ours = {"GRC_BLOCKS_PATH": str(root / "grc"), "QT_QPA_PLATFORM": "offscreen"}
    return os.environ | ours | {"HOME": home, "XDG_CACHE_HOME": cache}


@pytest.fixture
def python(environment, tmp_path):
    def run(*arguments, **variables):
        line = [sys.executable, *map(str, arguments)]
        done = subprocess.run(line, env=environment | variables, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def compiled(root, environment, tmp_path):
    """An example's script, from the system's grcc. `edit` may first change its blocks and connections."""

    def compile_example(name, edit=None):
        source = root / f"examples/{name}.grc"
        if edit:
            graph = yaml.safe_load(source.read_text())
            edit({block["name"]: block for block in graph["blocks"]}, graph)
            source = tmp_path / source.name
            source.write_text(yaml.safe_dump(graph))
        done = subprocess.run(
            ["grcc", "-o", tmp_path, source], env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        assert ">>> Warning" not in done.stdout + done.stderr
        return tmp_path / f"{name}.py"

    return compile_example


def test_every_block_has_a_documented_definition(definitions):
    made = " ".join(each["templates"].get("make", "") for each in definitions.values())
    for package in beamlink.blocks, beamlink.blocks.radio:
        for name in package.__all__:
            if isinstance(block := getattr(package, name), type) and issubclass(block, GuardedBlock):
                assert f"{package.__name__}.{name}(" in made
    for name, definition in definitions.items():
        assert definition["id"] == name
        for port in definition.get("inputs", []) + definition.get("outputs", []):
            if port["domain"] == "message" and port["id"] not in ("in", "out"):
                assert f"{port['id']} (" in definition["documentation"]


def test_every_blocks_text_gives_each_parameter_and_a_reference(definitions):
    missing = [
        (name, label)
        for name, definition in definitions.items()
        for label in [*(each["label"] for each in definition.get("parameters", [])), "Reference:"]
        if label.partition(" (")[0].lower() not in " ".join(definition["documentation"].lower().split())
    ]
    assert missing == []


def test_the_link_has_the_scenarios_defaults(definitions):
    declared = vars(make_setup(Scenario()))
    for parameter in definitions["variable_beamlink_link"]["parameters"]:
        if parameter["id"] in declared and parameter["id"] not in ("tx", "rx"):
            assert ast.literal_eval(parameter["default"]) == (declared[parameter["id"]] or 0), parameter["id"]


def test_companion_loads_every_definition_with_no_warning(python, definitions):
    assert set(python(HERE / "load_definitions.py").split()) == set(definitions)


def test_the_link_offers_every_method(definitions):
    parameters = {each["id"]: each for each in definitions["variable_beamlink_link"]["parameters"]}
    for kind, default, names in ("search", DEFAULT_SEARCH, SEARCHES), ("tracker", DEFAULT_TRACKER, TRACKERS):
        assert (parameters[kind]["default"], set(parameters[kind]["options"])) == (default, set(names))


@pytest.mark.parametrize("name", ["first_link", "simulated_link", "sweeps"])
def test_a_link_compiles_and_its_script_runs(compiled, python, name):
    assert float(ALIGNED.search(python(compiled(name)))[1]) > 95


@pytest.mark.parametrize("name", ["phaser", "usrp_gpio", "coherent_rx"])
def test_a_radio_example_compiles_and_runs_on_its_emulator(compiled, python, emulator_clock, name):
    script = compiled(name, lambda blocks, _: blocks["raf_controller"]["parameters"].update(blocks="30"))
    assert float(ALIGNED.search(python(script, **emulator_clock))[1]) > 60


@pytest.mark.parametrize(
    ("name", "variables", "complaint"),
    [("usrp_gpio", {"CXX": "absent-c++"}, "absent-c++"), ("phaser", {}, "libiio does not load")],
)
def test_a_script_whose_radio_fails_exits_with_1(compiled, environment, tmp_path, name, variables, complaint):
    (tmp_path / "iio.py").write_text("raise ImportError")  # beside the script, and so found first
    done = subprocess.run(
        [sys.executable, compiled(name)], env=environment | variables, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert complaint in done.stderr


def test_the_search_alone_prints_its_result(compiled, python):
    assert "(confident . #t)" in python(compiled("search_only"))


@pytest.mark.parametrize("kind", ["ray", "drive"])
def test_a_channel_from_a_file_works_with_its_defaults(compiled, python, kind):
    def edit(blocks, _):
        blocks["channel"]["id"] = f"variable_beamlink_{kind}_channel"
        blocks["vehicle"]["parameters"]["blocks"] = "200"

    assert float(ALIGNED.search(python(compiled("first_link", edit)))[1]) > 90


def test_what_one_flowgraph_records_another_replays(compiled, python):
    def record(blocks, graph):
        blocks["raf_controller"]["parameters"]["blocks"] = "100"
        graph["blocks"].append({**blocks["tracker"], "name": "recorder", "id": "beamlink_recorder"})
        graph["connections"].append(["combiner", "0", "recorder", "0"])
        graph["connections"].append(["raf_controller", "reports", "recorder", "reports"])
        graph["connections"].append(["tx_controller", "held", "recorder", "held"])

    def replay(blocks, graph):
        blocks["raf_controller"]["parameters"]["blocks"] = "100"
        blocks["source"]["id"], gone = "beamlink_replay_source", {"beamformer", "air", "combiner"}
        graph["blocks"] = [block for name, block in blocks.items() if name not in gone]
        graph["connections"] = [each for each in graph["connections"] if not gone & set(each)] + [
            ["source", "0", "correlator", "0"],
            ["tx_controller", "beams", "source", "tx_beams"],
            ["raf_controller", "beams", "source", "rx_beams"],
        ]

    recorded = python(compiled("simulated_link", record))
    assert ALIGNED.search(recorded)
    assert python(compiled("simulated_link", replay)) == recorded


@pytest.mark.parametrize("name", ["steer_array", "dashboard", "packets"])
def test_a_window_answers_its_controls(compiled, python, name):
    assert python(HERE / "work_controls.py", compiled(name)).endswith("done\n")
