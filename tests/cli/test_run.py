import csv
import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from matplotlib.image import imread

pytest.importorskip("gnuradio.gr")


def figures(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def read_trace(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_default_run_with_all_its_outputs(command, tmp_path):
    result = figures(command("run", "--json", "--trace", "t.csv", "--plot", "p.png"))
    rows = read_trace(tmp_path / "t.csv")
    losses = np.array([float(row["loss_db"]) for row in rows])
    assert result["aligned_fraction"] > 0.99
    assert result["acquisitions"] >= 1
    assert result["blocks"] == len(rows) > 3000
    assert result["aligned_fraction"] == pytest.approx(np.mean(losses <= 3), abs=1e-3)
    assert result["mean_loss_db"] == pytest.approx(losses.mean(), abs=1e-3)
    for cost in ("pilots", "feedback_bits"):
        assert result[cost] == sum(int(row[cost]) for row in rows)
    assert imread(tmp_path / "p.png").std() > 0.05


def test_a_whole_ray_traced_pass(command, outside_data):
    result = figures(command("run", "--json", "--rays", outside_data / "rays/wisecom_pass.csv"))
    assert result["blocks"] == 3570
    assert result["aligned_fraction"] > 0.98


def test_the_seed_decides_the_result(command, tmp_path):
    for name, seed in ("a", 5), ("b", 5), ("c", 6):
        assert "Aligned" in command("run", "--set", "blocks=50", "--seed", seed, "--trace", name).stdout
    assert read_trace(tmp_path / "a") == read_trace(tmp_path / "b") != read_trace(tmp_path / "c")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "snr=3"], "did you mean 'snr_db'"),
        (["--set", "tx.elements=-1"], "elements must be"),
        (["absent.yml"], "absent.yml"),
        (["--rays", "absent.csv"], "absent.csv"),
        (["--trace", "absent/t.csv"], "cannot write"),
        (["--plot", "p.doc"], "plot format"),
        (["--trace", "x.png", "--plot", "x.png"], "another output"),
        (["--seed", "x"], "--seed"),
        (["--bogus"], "--bogus"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(command, tmp_path, arguments, message):
    done = command("run", *arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_an_exception_in_a_block_gives_status_1_and_spares_the_old_trace(command, tmp_path):
    (tmp_path / "t.csv").write_text("old")
    (tmp_path / "own.py").write_text(
        "import beamlink\nclass Broken(beamlink.Hold):\n"
        "    def receiver(self, setup): return self\n"
        "    def track(self, found, block): raise KeyError('oops')\n"
    )
    done = command("run", "--set", "tracker.method=own.py:Broken", "--trace", "t.csv")
    assert (done.returncode, done.stderr) == (1, "beamlink: EKF Tracker failed: KeyError: 'oops'\n")
    assert (tmp_path / "t.csv").read_text() == "old"


@pytest.mark.parametrize("flag", ["--trace", "--plot", "--record"])
@pytest.mark.parametrize(("free_bytes", "status"), [(0, 2), (2000, 1)], ids=["full before", "fills up"])
def test_a_full_disk_is_reported_and_damages_nothing(tmp_path, flag, free_bytes, status):
    names = ["r.sigmf-meta", "r.sigmf-data"] if flag == "--record" else ["r.png"]
    for name in names:
        (tmp_path / name).write_text("old")
    # The limit comes after the imports, and after the flowgraph's buffers, which are files too.
    script = f"""
import resource, sys
from beamlink.cli import main
from beamlink.blocks import flowgraph
def fill(): resource.setrlimit(resource.RLIMIT_FSIZE, ({free_bytes}, {free_bytes}))
start = flowgraph.VehicleGraph.start
flowgraph.VehicleGraph.start = lambda graph: (start(graph), fill())
{free_bytes} or fill()
sys.exit(main(sys.argv[1:]))"""
    line = [sys.executable, "-B", "-c", script, "run", "--set=blocks=600", flag, names[0]]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    assert done.stderr.splitlines()[-1].startswith("beamlink: cannot write r.")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == dict.fromkeys(names, "old")


@pytest.mark.parametrize("name", ["blockage", "impaired", "paper"])
def test_a_built_in_scenario_runs_by_its_name(command, name):
    assert figures(command("run", name, "--json", "--set", "blocks=300"))["aligned_fraction"] > 0.3


def test_ctrl_c_leaves_complete_files(tmp_path):
    line = [
        sys.executable,
        *["-m", "beamlink", "run", "--json", "--set", "blocks=1e9", "--trace", "t.csv", "--plot", "p.png"],
    ]
    with subprocess.Popen(
        line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        while process.poll() is None and not any(file.stat().st_size > 999 for file in tmp_path.iterdir()):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        out, errors = process.communicate()
    result = json.loads(out)
    assert (process.returncode, errors, result["interrupted"]) == (130, "", True)
    assert len(read_trace(tmp_path / "t.csv")) == result["blocks"] > 0
    assert imread(tmp_path / "p.png").ndim == 3
    assert len(list(tmp_path.iterdir())) == 2
