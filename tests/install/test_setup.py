"""tools/setup.sh and apps/run_link.py, on a copy of the checkout with stand-ins for the system's tools."""

import shutil
import subprocess
import sys

import pytest

# Answers whatever setup.sh asks of a Python, and logs what it is asked to install.
PYTHON = """
case "$*" in
    *sys.executable*) echo "$0" ;;
    *get_path*) echo "${0%/*}" ;;
    *__version__*) echo 1.2.3 ;;
    "-m venv"*) mkdir -p .venv/bin; cp "$0" .venv/bin/python; echo venv >>log ;;
    *--editable*) : >python/beamlink/kernel/_native.x.so; echo build >>log ;;
esac
"""


class Machine:
    """Its PATH holds only basic utilities and the stand-ins added to it."""

    def __init__(self, root, folder):
        self.checkout, self.bin = folder / "a checkout", folder / "bin"
        for name in ("apps", "cmake", "include", "lib", "tools"):
            shutil.copytree(root / name, self.checkout / name)
        for name in ("CMakeLists.txt", "pyproject.toml"):
            shutil.copy(root / name, self.checkout)
        (self.checkout / "python/beamlink/kernel").mkdir(parents=True)
        self.bin.mkdir()
        for name in ("bash", "cat", "cksum", "cp", "dirname", "env", "find", "mkdir", "rm", "sort"):
            (self.bin / name).symlink_to(shutil.which(name))
        (self.bin / "Python.h").touch()
        self.add("python3", PYTHON)

    def add(self, name, script=""):
        (self.bin / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.bin / name).chmod(0o755)

    def run(self, *command, **environment):
        environment["PATH"] = str(self.bin)
        return subprocess.run(command, cwd=self.checkout, env=environment, capture_output=True, text=True)

    def setup(self, **environment):
        """The finished process, and what the stand-ins logged."""
        log = self.checkout / "log"
        log.write_text("")
        return self.run("bash", "tools/setup.sh", **environment), log.read_text().splitlines()


@pytest.fixture
def machine(root, tmp_path):
    return Machine(root, tmp_path)


def test_setup_builds_again_only_after_a_change(machine):
    machine.add("c++")
    assert machine.setup()[1] == ["venv", "build"]
    assert (machine.checkout / ".venv/constraints.txt").read_text() == "numpy==1.2.3\n"
    for source in ("lib/stage.cpp", "pyproject.toml"):
        done, log = machine.setup()
        assert (done.returncode, done.stdout, log) == (0, "", [])
        (machine.checkout / source).write_text("changed")
        assert machine.setup()[1] == ["build"]


@pytest.mark.parametrize("user", [0, 1000])
def test_setup_announces_apt_and_uses_sudo_only_when_not_root(machine, user):
    machine.add("id", f"echo {user}")
    machine.add("sudo", 'echo sudo >>log; exec "$@"')
    machine.add("apt-get", 'echo "apt-get $*" >>log')
    done, log = machine.setup()
    assert done.stdout.startswith("Installing system packages with apt-get: g++\n")
    assert "apt-get install -y -qq --no-install-recommends g++" in log
    assert ("sudo" in log) == (user != 0)


def test_without_apt_setup_says_what_to_install(machine):
    done, log = machine.setup()
    assert (done.returncode, log) == (1, [])
    assert "g++" in done.stderr
    assert "conda install" in done.stderr


def test_a_named_python_is_remembered(machine):
    machine.add("c++")
    (machine.bin / "python3").rename(machine.bin / "radio-python")
    assert machine.setup(PYTHON="radio-python")[1] == ["venv", "build"]
    (machine.checkout / "pyproject.toml").write_text("changed")
    assert machine.setup()[1] == ["build"]


def test_a_named_python_without_gnu_radio_is_refused(machine):
    machine.add("bare-python", "exit 1")
    done, log = machine.setup(PYTHON="bare-python")
    assert (done.returncode, log) == (1, [])
    assert "cannot import gnuradio" in done.stderr


def test_run_link_asks_for_setup_and_afterwards_switches_to_the_venv(machine):
    before = machine.run(sys.executable, "apps/run_link.py")
    assert (before.returncode, before.stderr) == (1, "gr-beamlink is not set up yet. Run: make setup\n")
    machine.add("c++")
    machine.setup()
    (machine.checkout / ".venv/bin/python").write_text('#!/bin/sh\necho "venv: $*"\n')
    after = machine.run(sys.executable, "apps/run_link.py", "--seed", "3")
    assert after.stdout.startswith("venv: ")
    assert after.stdout.endswith("apps/run_link.py --seed 3\n")
