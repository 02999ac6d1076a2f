"""A later release may add to the released interface, and never removes or reorders any of it."""

import json

import pytest

from beamlink.cli import main


def breaks(old, new):
    """Why a call that suits the arguments `old` might not suit `new`, or might mean something else."""
    positional = old[: old.index("*")] if "*" in old else old
    kept = {
        each: each in new or any(now.startswith(f"{each}=") for now in new) for each in old if each != "*"
    }
    reasons = [f"{each} is gone or has another default" for each in kept if not kept[each]]
    if [each.partition("=")[0] for each in new[: len(positional)]] != [
        each.partition("=")[0] for each in positional
    ]:
        reasons.append("the positions have changed")
    return reasons + [f"{each} must now be given" for each in new if each.isidentifier() and each not in old]


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        ("a b=1 * c=2", False),
        ("a=0 b=1 d=0 c=2 * e=0", False),
        ("a b=2 * c=2", True),
        ("a d=0 b=1 * c=2", True),
        ("a * b=1 c=2", True),
        ("a b=1", True),
        ("a b=1 * c=2 d", True),
    ],
)
def test_only_additions_count_as_compatible(new, broken):
    assert bool(breaks(["a", "b=1", "*", "c=2"], new.split())) == broken


def test_names_arguments_and_defaults(released, surface):
    for package, names in released["exported"].items():
        assert set(names) <= set(surface.resolve(package).__all__), package
    now = {name: surface.arguments(surface.resolve(name)) for name in released["arguments"]}
    found = {name: breaks(old, now[name]) for name, old in released["arguments"].items() if old is not None}
    assert {name: reasons for name, reasons in found.items() if reasons} == {}
    assert set(released["studies"]) <= set(surface.resolve("beamlink.studies.STUDIES"))


def test_tuples_unpack_as_they_did(released, surface):
    assert {name: list(surface.resolve(name)._fields) for name in released["tuples"]} == released["tuples"]


def test_flags(released, surface):
    for command, flags in released["flags"].items():
        assert set(flags) <= set(surface.flags(command)), command


def test_a_runs_keys_and_trace_columns(released, surface, tmp_path):
    keys, columns = surface.run_outputs(tmp_path)
    assert set(released["json"]["run"]) <= set(keys)
    assert columns[: len(released["trace"]["columns"])] == released["trace"]["columns"]


def test_the_doctors_keys(manifests, surface, capsys):
    main(["doctor", "--json"])
    keys = set(surface.key_paths(json.loads(capsys.readouterr().out)))
    for released in manifests.values():
        assert set(released["json"]["doctor"]) <= keys


def test_a_comparisons_methods_and_keys(manifests, surface):
    assert set(manifests["8d29474"]["json"]["compare"]) <= set(surface.compared_keys())


def test_bad_input_has_status_2():
    assert main(["run", "--set", "blocks=0"]) == 2


def test_companions_blocks_parameters_and_ports(released, surface, root):
    blocks = surface.companion_blocks(root)
    for name, block in released["blocks"].items():
        for part, old in block.items():
            new = blocks[name][part]
            # A stream port is known by its number, and everything else by its name.
            kept = new[: len(old)] == old if part.startswith("stream") else set(old) <= set(new)
            assert kept, f"{name}: the {part} were {old}, and are {new}"
