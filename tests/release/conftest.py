"""`fixtures` holds what the release 93bdcfe wrote. These tests use only the public interface."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from beamlink.cli.gnuradio_setup import is_installed

HERE = Path(__file__).parent
collect_ignore_glob = [] if is_installed() else ["test_*.py"]


@pytest.fixture(scope="session")
def stored():
    return HERE / "fixtures"


@pytest.fixture(scope="session")
def released(stored):
    return json.loads((stored / "manifest.json").read_text())


@pytest.fixture(scope="session")
def surface():
    return SimpleNamespace(**runpy.run_path(str(HERE / "surface.py")))


@pytest.fixture
def run(surface):
    """The summary of `beamlink run ARGUMENTS`, in this process."""
    return lambda *arguments: json.loads(surface.command("run", *arguments, "--json"))
