"""Each folder in `RELEASES` holds what one release wrote. These tests use only the public interface."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from beamlink.cli.gnuradio_setup import is_installed

HERE = Path(__file__).parent
RELEASES = {"93bdcfe": HERE / "fixtures", "8d29474": HERE / "fixtures_8d29474"}
collect_ignore_glob = [] if is_installed() else ["test_*.py"]


@pytest.fixture(scope="session")
def manifests():
    return {name: json.loads((folder / "manifest.json").read_text()) for name, folder in RELEASES.items()}


@pytest.fixture(scope="session")
def folders():
    return list(RELEASES.values())


@pytest.fixture(scope="session", params=RELEASES)
def released(request, manifests):
    """Each release's manifest in turn."""
    return manifests[request.param]


@pytest.fixture(scope="session")
def surface():
    return SimpleNamespace(**runpy.run_path(str(HERE / "surface.py")))


@pytest.fixture
def run(surface):
    """The summary of `beamlink run ARGUMENTS`, in this process."""
    return lambda *arguments: json.loads(surface.command("run", *arguments, "--json"))
