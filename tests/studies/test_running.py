import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from beamlink.studies import run_study
from beamlink.studies.outside_data import data_run
from beamlink.studies.tasks import Task


def table(folder, name):
    return (folder / f"{name}.csv").read_bytes()


def test_an_interrupted_study_goes_on_and_gives_the_same_numbers(tmp_path):
    def interrupt(name, done, total):
        if done == 10:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study("feedback", out=tmp_path / "a", runs=20, workers=2, progress=interrupt)
    counts = []
    run_study("feedback", out=tmp_path / "a", runs=20, progress=lambda name, done, total: counts.append(done))
    run_study("feedback", out=tmp_path / "b", runs=20, workers=1)
    assert counts[0] == 10
    assert table(tmp_path / "a", "feedback") == table(tmp_path / "b", "feedback")


def test_a_users_own_search_joins_a_study(command, root, tmp_path):
    done = command("study", "error", "--runs", 3, "--search", f"{root}/examples/own_search.py:SectorSweep")
    assert done.returncode == 0, done.stderr
    assert b"SectorSweep" in table(tmp_path / "results", "error")


def test_two_methods_whose_classes_share_a_name_both_join(command, root, tmp_path):
    for name in ("a.py", "b.py"):
        shutil.copy(root / "examples/own_search.py", tmp_path / name)
    done = command("study", "error", "--runs=1", "--search=a.py:SectorSweep", "--search=b.py:SectorSweep")
    assert done.returncode == 0, done.stderr
    assert b"a.py:SectorSweep" in table(tmp_path / "results", "error")
    assert b"b.py:SectorSweep" in table(tmp_path / "results", "error")


def test_a_saved_batch_is_not_reused_once_its_folder_of_data_has_changed(tmp_path):
    task = Task(data_run, {"values": {"rx": {"patterns": str(tmp_path)}}}, runs=1, seed=1, batch=0)
    (tmp_path / "beam1.csv").write_text("0,1\n")
    before = task.key()
    assert task.key() == before
    (tmp_path / "beam1.csv").write_text("0,25\n")
    assert task.key() != before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["eror"], "did you mean 'error'"),
        (["error", "--runs", 0], "runs"),
        (["error", "--search", "x"], "search"),
    ],
)
def test_bad_input_gives_one_line(command, arguments, message):
    done = command("study", *arguments)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr


def test_dask_gives_the_local_numbers_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    address_file = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(*arguments):
            line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
            line += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", address_file]
            process = subprocess.Popen(
                line, cwd=tmp_path, env=os.environ | {"HOME": str(tmp_path)}, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        while not (address_file.exists() and address_file.read_text().endswith("}")):
            time.sleep(0.1)
        address = json.loads(address_file.read_text())["address"]
        workers = [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with distributed.Client(address) as client:
            client.wait_for_workers(2)

        def kill_one(name, done, total):
            if done == 5:
                workers[0].kill()

        run_study("tracking-error", out=tmp_path / "dask", runs=100, scheduler=address, progress=kill_one)
        assert [worker.poll() for worker in workers] == [-9, None]
    run_study("tracking-error", out=tmp_path / "local", runs=100)
    assert table(tmp_path / "dask", "tracking-error") == table(tmp_path / "local", "tracking-error")


def test_the_data_study_sets_every_method_side_by_side(root, tmp_path):
    (tmp_path / "sweeps").mkdir()
    for name in ("sweeps.csv", "patterns.csv"):
        shutil.copy(root / "examples/data" / name, tmp_path / "sweeps")
    aligned, loss, pilots = run_study("data", out=tmp_path / "out", data=tmp_path)["data"].panels
    assert set(aligned.series) == {"raf-plus, ekf-plus", "raf, ekf", "exhaustive"}
    assert (loss.series["exhaustive"]["sweeps"].value, pilots.series["exhaustive"]["sweeps"].value) == (
        0,
        pytest.approx(25, abs=1),
    )
