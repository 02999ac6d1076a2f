"""Runs the manual's Python and its `beamlink` commands, and follows its links."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from beamlink.files.settings import dotted_keys
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.scenario import Scenario

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# These have tests of their own, which give them a screen, a quiet machine or the time.
ELSEWHERE = ("grc", "bench")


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


def test_the_scenario_shown_loads(tmp_path):
    (tmp_path / "shown.yml").write_text(fenced(ROOT / "docs/scenarios.md", "yaml")[0])
    assert load_scenario(tmp_path / "shown.yml").feedback.delay_blocks == 4


def test_every_scenario_key_is_described():
    text = " ".join(page.read_text() for page in PAGES)
    names = {key.rpartition(".")[2] for key in dotted_keys(Scenario)}
    assert [name for name in sorted(names) if not re.search(rf"[`.]{name}`", text)] == []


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
