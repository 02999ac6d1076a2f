"""The released .grc examples, compiled against today's blocks."""

import os
import re
import subprocess
import sys

import pytest

SHORT = {"first_link": 100, "sweeps": 50}  # blocks
# Builds each flowgraph, which checks every call and connection, and runs those that SHORT names.
BUILD = f"""
import pathlib, runpy, sys
from PyQt5 import Qt

application, graphs = Qt.QApplication([]), []
for name in sys.argv[1:]:
    graphs.append(runpy.run_path(name + ".py")[name]())
    if name in {[*SHORT, "search_only"]}:
        graphs[-1].run()
"""


@pytest.fixture(scope="module")
def sources(folders):
    return sorted(file for folder in folders for file in folder.glob("flowgraphs/*.grc"))


@pytest.fixture(scope="module")
def scripts(surface, root, sources, tmp_path_factory):
    folder = tmp_path_factory.mktemp("flowgraphs")
    surface.compile_flowgraphs(root, sources, folder, SHORT | surface.TAPPED)
    return folder


def test_every_flowgraph_builds_and_the_links_run(scripts, sources):
    names = [file.stem for file in sources]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": str(scripts)}
    line = [sys.executable, "-c", BUILD, *names]
    done = subprocess.run(line, cwd=scripts, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    scores = dict(re.findall(r"(\d+) blocks: ([\d.]+)% aligned", done.stdout))
    assert all(float(scores[str(blocks)]) > 90 for blocks in SHORT.values())
    assert "(confident . #t)" in done.stdout


@pytest.mark.parametrize("name", ["simulated_link", "usrp_gpio", "usrp_road"])
@pytest.mark.usefixtures("emulator_clock")
def test_each_port_sends_its_released_keys(scripts, manifests, surface, name):
    released = {key for manifest in manifests.values() for key in manifest["messages"].get(name, ())}
    assert released
    assert released <= set(surface.message_keys(scripts / f"{name}.py"))
