"""Builds and installs the project in each way, in scratch folders, and uses what was installed."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from beamlink import kernel

pytestmark = pytest.mark.timeout(600)

PIP, OFFLINE = (sys.executable, "-m", "pip"), ("--no-build-isolation", "--no-deps", "--no-index")
REPORT_KERNEL = "from beamlink.kernel import _native as k; print(k.__file__, k.instruction_set(), sep='\\n')"
IMPORT_AS_MODULE = """
from gnuradio import beamlink, blocks, gr
from gnuradio.beamlink.blocks import Combiner
import beamlink as library
assert beamlink.blocks is library.blocks and beamlink.ULA is library.ULA and beamlink.Combiner is Combiner
graph, former, sink = gr.top_block(), beamlink.Beamformer(beamlink.ULA(4)), blocks.vector_sink_c(4)
graph.connect(blocks.vector_source_c([1] * 10), former, sink)
graph.run()
assert len(sink.data()) == 40
print(beamlink.__file__)
"""


def run(*command, **environment):
    tools = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"  # cmake may be in the venv
    done = subprocess.run(
        command, env=os.environ | {"PATH": tools} | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def names(folder, pattern):
    found = {path.name for path in folder.glob(pattern)}
    assert found, f"no {pattern} in {folder}"
    return found


def assert_is_a_gnu_radio_module(python, folder, **environment):
    place = run("env", "-C", "/", python, "-c", IMPORT_AS_MODULE, **environment)
    assert Path(place.strip()).is_relative_to(folder)


def assert_complete(root, package, grc, examples):
    assert_is_a_gnu_radio_module(sys.executable, package.parent, PYTHONPATH=package.parent)
    extension, instructions = run(sys.executable, "-c", REPORT_KERNEL, PYTHONPATH=package.parent).splitlines()
    assert Path(extension).parent == package / "kernel"
    assert instructions == kernel.instruction_sets()[-1]
    assert names(grc, "*.block.yml") == names(root / "grc", "*.block.yml")
    assert names(examples, "*.grc") == names(root / "examples", "*.grc")


def assert_runs(beamlink, folder, **environment):
    """Outside the checkout, on a built-in scenario that carries packets."""
    done = run(
        "env", "-C", folder, beamlink, "run", "packets", "--set", "blocks=100", "--json", **environment
    )
    summary = json.loads(done)
    assert summary["blocks"] == 100
    assert summary["packets_received"] > summary["packets_sent"] / 2


def test_after_make_setup_it_imports_from_gnuradio(root):
    assert_is_a_gnu_radio_module(sys.executable, root)


@pytest.mark.soak
def test_a_wheel_built_from_the_sdist_has_the_fast_kernel_and_runs(root, tmp_path):
    build_sdist = f"from scikit_build_core.build import build_sdist; build_sdist({str(tmp_path)!r})"
    run("env", "-C", root, sys.executable, "-c", build_sdist)
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, *tmp_path.glob("*.tar.gz"))
    run(*PIP, "install", *OFFLINE, "--target", tmp_path / "site", *tmp_path.glob("*.whl"))
    package = tmp_path / "site/beamlink"
    assert_complete(root, package, package / "share/grc", package / "share/examples")
    assert_runs(tmp_path / "site/bin/beamlink", tmp_path, PYTHONPATH=package.parent)


@pytest.mark.soak
@pytest.mark.parametrize("source", ["{root}", "git+file://{root}"])
def test_pip_installs_into_a_new_environment_with_its_dependencies(root, tmp_path, source):
    run(sys._base_executable, "-m", "venv", "--system-site-packages", tmp_path)
    run(tmp_path / "bin/pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, source.format(root=root))
    run(tmp_path / "bin/pip", "install", *tmp_path.glob("*.whl"), f"numpy=={np.__version__}")
    assert_runs(tmp_path / "bin/beamlink", tmp_path)
    assert_is_a_gnu_radio_module(tmp_path / "bin/python", tmp_path)


@pytest.mark.soak
def test_with_numpy_2_and_no_gnu_radio_the_library_passes_its_tests(root, tmp_path):
    run(sys._base_executable, "-m", "venv", tmp_path)
    run(tmp_path / "bin/pip", "install", f"{root}[dask,dev]", "numpy>=2")
    print(run("env", "-C", root, tmp_path / "bin/pytest", "-q", "-n2", "--ignore=tests/install")[-80:])
    done = subprocess.run([tmp_path / "bin/beamlink", "run"], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "apt install gnuradio" in done.stderr


def test_cmake_installs_for_gnu_radio_and_for_cxx_programs(root, tmp_path):
    build, prefix, consumer = tmp_path / "build", tmp_path / "a prefix", tmp_path / "consumer"
    settings = [f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython_EXECUTABLE={sys.executable}"]
    run("cmake", "-S", root, "-B", build, *settings, "-DCMAKE_BUILD_TYPE=None")  # unoptimised builds sooner
    run("cmake", "--build", build, "--parallel", "2")
    assert "100% tests passed" in run("cmake", "-E", "chdir", build, "ctest", "-R", "kernel_cxx")
    run("cmake", "--install", build)

    [package], share = prefix.glob("lib/python3*/*-packages/beamlink"), prefix / "share/gnuradio"
    assert_complete(root, package, share / "grc/blocks", share / "examples/beamlink")
    assert_runs(prefix / "bin/beamlink", tmp_path)

    run("cmake", "-S", Path(__file__).parent / "consumer", "-B", consumer, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", consumer)
    assert run(consumer / "consumer") == "2\n"
