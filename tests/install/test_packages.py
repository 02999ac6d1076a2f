"""Builds and installs the project both ways, in scratch folders, and uses what was installed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from beamlink import kernel

pytestmark = pytest.mark.timeout(600)

REPORT_KERNEL = "from beamlink.kernel import _native as k; print(k.__file__, k.instruction_set(), sep='\\n')"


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


def assert_complete(root, package, grc, examples):
    extension, instructions = run(sys.executable, "-c", REPORT_KERNEL, PYTHONPATH=package.parent).splitlines()
    assert Path(extension).parent == package / "kernel"
    assert instructions == kernel.instruction_sets()[-1]
    assert names(grc, "*.block.yml") == names(root / "grc", "*.block.yml")
    assert names(examples, "*.grc") == names(root / "examples", "*.grc")


def test_pip_installs_the_fast_kernel_the_blocks_and_the_command(root, tmp_path):
    offline = ("--no-build-isolation", "--no-deps", "--no-index")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", tmp_path, root)
    package = tmp_path / "beamlink"
    assert_complete(root, package, package / "share/grc", package / "share/examples")
    assert "usage: beamlink" in run(tmp_path / "bin/beamlink", "--help", PYTHONPATH=tmp_path)


def test_cmake_installs_for_gnu_radio_and_for_cxx_programs(root, tmp_path):
    build, prefix, consumer = tmp_path / "build", tmp_path / "a prefix", tmp_path / "consumer"
    settings = [f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython_EXECUTABLE={sys.executable}"]
    run("cmake", "-S", root, "-B", build, *settings, "-DCMAKE_BUILD_TYPE=None")  # unoptimised builds sooner
    run("cmake", "--build", build, "--parallel", "2")
    assert "100% tests passed" in run("cmake", "-E", "chdir", build, "ctest", "-R", "kernel_cxx")
    run("cmake", "--install", build)

    [package], share = prefix.glob("lib/python3*/*-packages/beamlink"), prefix / "share/gnuradio"
    assert_complete(root, package, share / "grc/blocks", share / "examples/beamlink")
    assert "usage: beamlink" in run(prefix / "bin/beamlink", "--help")

    run("cmake", "-S", Path(__file__).parent / "consumer", "-B", consumer, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", consumer)
    assert run(consumer / "consumer") == "2\n"
