"""How the kernel behaves in its process: dispatch, the GIL, and the floating-point mode."""

import platform
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from beamlink import kernel


def test_the_fastest_path_is_the_default():
    assert kernel.instruction_sets()[0] == "baseline"
    assert kernel.instruction_set() == kernel.instruction_sets()[-1]


@pytest.mark.skipif((sys.platform, platform.machine()) != ("linux", "x86_64"), reason="reads x86 flags")
def test_the_build_has_every_path_that_the_processor_runs():
    flags = set(Path("/proc/cpuinfo").read_text().split())
    assert ("avx2" in kernel.instruction_sets()) == ({"avx2", "fma"} <= flags)
    assert ("avx512" in kernel.instruction_sets()) == ("avx512f" in flags)


def test_an_unknown_path_leaves_the_selected_one(instruction_set):
    with pytest.raises(ValueError, match="choose from baseline"):
        kernel.select_instruction_set("mmx")
    assert kernel.instruction_set() == instruction_set


def test_the_callers_subnormals_survive():
    grid = kernel.GridPosterior(2, 2, 1.0)
    grid.update([1, 0], [1, 0], 1)
    grid.probabilities()
    assert np.float64(sys.float_info.min) / 2 > 0


def another_thread_runs_during(call, attempts):
    """With forced switches off, a waiting thread can run only if `call` releases the GIL."""
    gate, ran = threading.Lock(), threading.Event()

    def wait_for_gate():
        with gate:
            ran.set()

    thread, interval = threading.Thread(target=wait_for_gate), sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with gate:
            thread.start()
        for _ in range(attempts):
            call()
            if ran.is_set():
                return True
        return False
    finally:
        sys.setswitchinterval(interval)
        thread.join()


ONES = [1.0] * 512  # a list, since NumPy's own conversions may release the GIL
STAGE = {"policy": "race", "gain_power": 1.0, "target_error": 0.0, "max_pilots": 10_000}
LARGE_CALLS = {
    "Posterior.update": lambda: partial(kernel.Posterior(512 * 64, 1.0).update, ONES * 64, 1j),
    "GridPosterior.update": lambda: partial(kernel.GridPosterior(512, 512, 1.0).update, ONES, ONES, 1j),
    "GridPosterior.probabilities": lambda: kernel.GridPosterior(512, 512, 1.0).probabilities,
    "PowerPosterior.update": lambda: partial(kernel.PowerPosterior(512, 512, [1]).update, ONES, ONES, 1),
    "PowerPosterior.joint": lambda: kernel.PowerPosterior(512, 512, [1]).joint,
    "simulate_stage": lambda: partial(kernel.simulate_stage, [1], [1, 1], [[[0, 0]]], **STAGE, seed=0),
}


@pytest.mark.parametrize("name", LARGE_CALLS)
def test_large_calls_release_the_gil(name):
    assert another_thread_runs_during(LARGE_CALLS[name](), attempts=20_000)


def test_small_calls_keep_the_gil():
    stage = kernel.Stage([1, 1], [1, 1], **STAGE)
    assert not another_thread_runs_during(partial(stage.observe, 0, 0, 0j), attempts=5000)
