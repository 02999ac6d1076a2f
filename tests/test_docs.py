"""Runs the manual's Python and its `beamlink` commands, follows its links, and checks its tables."""

import argparse
import ast
import dataclasses
import importlib
import inspect
import json
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import beamlink
import beamlink.cli.commands
from beamlink.files.settings import parse_yaml
from beamlink.files.shipped import example_names
from beamlink.protocol.timing import PROFILES
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.scenario import Scenario
from beamlink.scoring.rows import Row
from beamlink.search import SEARCHES
from beamlink.tracking import TRACKERS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# These have tests of their own, which give them a screen, a quiet machine or the time.
ELSEWHERE = ("grc", "bench")
REQUIRED = "required"
UNITS_S = {"µs": 1e-6, "ms": 1e-3}


def fenced(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = (
        shlex.split(line, comments=True)
        for block in fenced(page, "sh")
        for line in block.split("\n")
        if line.startswith("beamlink ")
    )
    return [words[1:] for words in lines if words[1] not in ELSEWHERE]


def pages_with(content):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if content(page)], ids=lambda page: page.name
    )


@pytest.fixture
def checkout(tmp_path):
    pytest.importorskip("gnuradio.gr")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


@pages_with(lambda page: fenced(page, "python"))
def test_the_python_runs(page, checkout):
    script = "\n".join(fenced(page, "python"))
    done = subprocess.run([sys.executable, "-c", script], cwd=checkout, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.timeout(300)
@pytest.mark.usefixtures("checkout", "emulator_clock")
@pages_with(commands)
def test_the_commands_run(page, command):
    for arguments in commands(page):
        fewer = ["--runs", 2] if arguments[0] == "study" else []
        done = command(*arguments, *fewer)
        assert done.returncode == 0, (arguments, done.stderr)


@pages_with(lambda page: fenced(page, "yaml"))
def test_the_scenarios_shown_load(page, tmp_path):
    for text in fenced(page, "yaml"):
        (tmp_path / "shown.yml").write_text(text)
        assert load_scenario(tmp_path / "shown.yml") != Scenario()


@pages_with(Path.exists)
def test_links_lead_somewhere(page):
    for file, _, anchor in (link.partition("#") for link in re.findall(r"\]\(([^):]+)\)", page.read_text())):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_every_message_key_and_block_is_described():
    pytest.importorskip("gnuradio.gr")
    import beamlink.blocks
    from beamlink.blocks.plumbing.keys import KEYS

    text = " ".join(page.read_text() for page in PAGES)
    assert [
        name for name in [*KEYS, *beamlink.blocks.__all__] if not re.search(rf"[`.]{name}[`(]", text)
    ] == []


def test_the_readme_lists_every_page():
    contents = (ROOT / "README.md").read_text().partition("## The manual")[2]
    assert set(re.findall(r"\(docs/([\w-]+\.md)\)", contents)) == {page.name for page in PAGES[1:]}


def test_the_pages_that_other_files_name_exist():
    patterns = "grc/*.yml", "examples/*.*", "python/beamlink/**/*.py", "python/beamlink/**/*.pyi", "Makefile"
    text = " ".join(file.read_text() for pattern in patterns for file in ROOT.glob(pattern))
    assert [name for name in re.findall(r"docs/[\w-]+\.md", text) if not (ROOT / name).exists()] == []


def section(name, heading):
    """The text of a page from a heading to the next heading."""
    return re.split(r"\n#+ ", (ROOT / "docs" / name).read_text().split(f"# {heading}\n")[1])[0]


def rows(text, *header):
    """The cells of each row of the tables whose first columns have these titles."""
    tables = (table.splitlines() for table in re.findall(r"(?:^\|.*\n)+", text + "\n", re.MULTILINE))
    cells = ([[cell.strip() for cell in line.split("|")[1:-1]] for line in table] for table in tables)
    return [row for table in cells if tuple(table[0][: len(header)]) == header for row in table[2:]]


def quoted(cell):
    return re.findall(r"`([^`]+)`", cell)


def first_column(text, title):
    return {name for row in rows(text, title) for name in quoted(row[0])}


def test_the_readmes_headline_is_the_comparisons_table():
    headline = rows((ROOT / "README.md").read_text(), "Share of the best possible rate (%)")
    measured = rows(section("rivals.md", "Results"), "Share of the best rate (%)")
    assert [row[1:] for row in headline] == [row[1:] for row in measured] != []


def declared_defaults(settings, prefix=""):
    """Each dotted key with its default. A section that is always present has no entry of its own."""
    hints = typing.get_type_hints(settings)
    for field in dataclasses.fields(settings):
        key, hint, default = prefix + field.name, hints[field.name], field.default
        if default is dataclasses.MISSING:
            default = REQUIRED if field.default_factory is dataclasses.MISSING else field.default_factory()
        if not dataclasses.is_dataclass(default):
            yield key, list(default) if isinstance(default, tuple) else default
        for part in hint, *typing.get_args(hint):
            if dataclasses.is_dataclass(part) and part is not beamlink.Timing:  # which has its own table
                yield from declared_defaults(part, f"{key}.")


def either_end(key):
    """The manual describes an array's or a device's key once for both ends."""
    return re.sub(r"\b[rt]x\.", "END.", key)


def test_the_tables_give_every_scenario_key_once_with_its_default():
    described = [
        (either_end(key), parse_yaml(default.strip("`"), page.name))
        for page in PAGES
        for keys, default, _ in rows(page.read_text(), "Key", "Default")
        for key in quoted(keys)
    ]
    assert dict(described) == {either_end(key): default for key, default in declared_defaults(Scenario)}
    assert len(described) == len(dict(described))


@pytest.mark.parametrize("name", PROFILES)
def test_the_table_of_timings_is_the_profiles(name):
    def value(cell):
        number, _, unit = cell.partition(" ")
        return None if cell == "any" else float(number) * UNITS_S.get(unit, 1)

    table = rows(section("timing.md", "Profiles"), "Key", *(f"`{each}`" for each in PROFILES))
    described = {quoted(row[0])[0]: value(row[1 + list(PROFILES).index(name)]) for row in table}
    assert described == pytest.approx(dataclasses.asdict(PROFILES[name]))


def keyword_defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not each.empty}


@pytest.mark.parametrize(("title", "methods"), [("Search", SEARCHES), ("Tracker", TRACKERS)])
def test_the_tables_give_every_method_with_its_settings(title, methods):
    def settings(cell):
        return {name: ast.literal_eval(value) for name, value in re.findall(r"`(\w+)=([^`]+)`", cell)}

    described = {
        quoted(row[0])[0]: (getattr(beamlink, quoted(row[1])[0]), settings(row[2]))
        for row in rows(section("python.md", "Methods"), title)
    }
    assert described == {name: (method, keyword_defaults(method)) for name, method in methods.items()}


def test_the_tables_give_the_arguments_of_align_and_follow():
    def arguments(heading):
        table = rows(section("python.md", heading), "Argument")
        return {name: ast.literal_eval(row[1].strip("`")) for row in table for name in quoted(row[0])}

    align, more = arguments("`align`: find the beams"), arguments("`follow`: find the beams and track them")
    assert align == keyword_defaults(beamlink.align)
    assert align | more == keyword_defaults(beamlink.follow)


@pytest.mark.parametrize("name", [each.name for each in pkgutil.iter_modules(beamlink.cli.commands.__path__)])
def test_the_tables_give_every_flag_of_a_command(name):
    parsers = argparse.ArgumentParser().add_subparsers()
    importlib.import_module(f"beamlink.cli.commands.{name}").register(parsers)
    parser, table = parsers.choices[name], rows(section("commands.md", f"`beamlink {name}`"), "Flag")
    declared = set(re.findall(r"^  (?:-\w.*?, )?(--[\w-]+)", parser.format_help(), re.MULTILINE))
    assert {flag.split()[0] for flags, _ in table for flag in quoted(flags)} == declared - {"--help"}
    for flags, meaning in table:
        if default := re.search(r"\(default: (.*)\)", meaning):
            assert default[1] == str(parser.get_default(quoted(flags)[0].split()[0].lstrip("-")))


def test_the_table_of_the_trace_has_its_columns():
    assert first_column(section("commands.md", "The trace"), "Columns") == set(Row._fields)


@pytest.mark.usefixtures("checkout", "emulator_clock")
def test_the_tables_of_the_summary_have_its_keys(command):
    def keys(*arguments):
        return set(json.loads(command("run", *arguments, "--set", "blocks=2", "--json").stdout))

    always = first_column(section("commands.md", "The summary as JSON"), "Keys")
    on_radios = first_column(section("radio-link.md", "The summary on radios"), "Keys")
    assert keys() == always
    assert keys("phaser", "--emulate") == always | on_radios


@pytest.mark.parametrize(
    ("title", "suffix"), [("Built-in scenario", ".yml"), ("`beamlink grc NAME`", ".grc")]
)
def test_every_example_is_listed(title, suffix):
    assert first_column((ROOT / "docs/first-link.md").read_text(), title) == set(example_names(suffix))


def test_each_equation_is_where_the_table_says():
    for _, _, cell in rows(section("methods.md", "Equations"), "Equations"):
        for names, place in re.findall(r"(.+?) in `([^`]+)`", cell):
            path = ROOT / ("include" if place.endswith(".hpp") else "python") / "beamlink" / place
            source = " ".join(file.read_text() for file in (path.glob("*.py") if path.is_dir() else [path]))
            parts = [part for name in quoted(names) for part in name.split(".")]
            assert [part for part in parts if not re.search(rf"\b{part}\b", source)] == [], place
