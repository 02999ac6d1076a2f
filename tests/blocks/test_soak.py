"""Long runs, for `make soak`. Each prints its figures."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = [pytest.mark.soak, pytest.mark.timeout(3600)]


def resident_mb(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * 4096 / 2**20


def test_200_short_runs_in_one_process(small_link):
    for seed in range(200):
        _, graph, rows = small_link(f"seed={seed}", f"blocks={1 + seed % 40}")
        graph.run()
        assert len(rows) == 1 + seed % 40


def test_200_short_runs_of_the_command(command):
    for seed in range(200):
        done = command("run", "--json", "--seed", seed, "--set", f"blocks={1 + seed % 40}")
        assert (done.returncode, done.stderr, json.loads(done.stdout)["blocks"]) == (0, "", 1 + seed % 40)


def test_a_million_blocks_with_every_output_keep_memory_flat(tmp_path):
    outputs = ["--trace", "t.csv", "--plot", "p.png", "--record", "r", "--json"]
    line, sizes_mb = [sys.executable, "-m", "beamlink", "run", "--set", "blocks=1e6", *outputs], []
    with subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            sizes_mb.append(resident_mb(process.pid))
            time.sleep(1)
        figures = json.loads(process.stdout.read())
    early_mb, late_mb = (sizes_mb[round(share * len(sizes_mb))] for share in (0.1, 0.95))
    print(f"\n{early_mb:.0f} MB after a tenth, {late_mb:.0f} MB near the end, {len(sizes_mb)} s: {figures}")
    assert figures["blocks"] == 10**6
    assert late_mb < 1.1 * early_mb
    for file in tmp_path.iterdir():
        file.unlink()
