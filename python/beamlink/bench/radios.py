"""The scenario `usrp_road` on its emulators, in real time. These figures depend on the host being quiet."""

import json
import resource
import statistics
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from beamlink.errors import RunFailed
from beamlink.protocol import Prior, Searching, Setup, Step

SEEDS = range(101, 106)
LOADS = 0, 1, 2, 4  # busy processes beside the link
SWEEP_SLOTS = 2048
BUSY = "import os\nparent = os.getppid()\nwhile os.getppid() == parent: sum(range(10**5))"


class EndlessSweep:
    """A search that never ends, in which both ends change their beams in every slot."""

    found = None

    def transmitter(self, setup: Setup) -> "EndlessSweep":
        self._beams, self._beam = setup.tx.beam_count, 0
        return self

    def next_beam(self) -> int:
        self._beam = (self._beam + 1) % self._beams
        return self._beam

    def hear(self, bits: str) -> None:
        """Nothing is ever sent."""

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        while True:
            yield Step("", [slot % setup.rx.beam_count for slot in range(SWEEP_SLOTS)])


def time_radios(announce: Callable[[str], None]) -> dict[str, Any]:
    """Means over `SEEDS` for each load. CPU time is of the link and its emulator, less that of starting."""
    start_s = _run("blocks=1")["cpu_s"]
    announce("an endless search")
    sweep = _run(f"search.method={__name__}:EndlessSweep")
    figures: dict[str, Any] = {"pilots_per_s": sweep["measured_pilots"] / sweep["link_s"], "loads": {}}
    for load in LOADS:
        announce(f"beside {load} busy processes")
        with ExitStack() as stack:
            for _ in range(load):
                stack.callback(stack.enter_context(subprocess.Popen([sys.executable, "-c", BUSY])).kill)
            runs = [_run(f"seed={seed}") for seed in SEEDS]
        for run in runs:
            run["cpu_s_per_s"] = (run["cpu_s"] - start_s) / run["link_s"]
            run["first_beam_s"] = run["first_beam_s"] or run["link_s"]
        keys = "aligned_fraction", "late_fraction", "first_beam_s", "realtime_factor", "cpu_s_per_s"
        figures["loads"][load] = {key: statistics.mean(run[key] for run in runs) for key in keys}
    return figures


def _run(setting: str) -> dict[str, Any]:
    def cpu_s() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before_s, line = cpu_s(), ["run", "usrp_road", "--emulate", "--json", "--set", setting]
    done = subprocess.run([sys.executable, "-m", "beamlink", *line], capture_output=True, text=True)
    if done.returncode:
        raise RunFailed(f"'beamlink {' '.join(line)}' failed: {done.stderr.strip()}")
    figures: dict[str, Any] = json.loads(done.stdout)
    return figures | {"cpu_s": cpu_s() - before_s, "link_s": figures["blocks"] * Setup.block_s}
