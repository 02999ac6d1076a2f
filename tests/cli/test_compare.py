import json
import shutil

import pytest

from beamlink import example_path
from beamlink.cli import main
from beamlink.cli.summary import summarise
from beamlink.scenarios.run import prepare_run
from beamlink.scenarios.scenario import Scenario
from beamlink.scoring import Totals

SHORT = ["--set", "blocks=40", "--set", "tx.elements=8", "--set", "rx.elements=8"]


@pytest.fixture
def compare(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(["compare", *map(str, arguments)]), *capsys.readouterr())


def test_every_method_has_the_keys_of_run_and_the_users_own_joins_them(compare, tmp_path):
    own = f"search.method={example_path('own_search.py')}:SectorSweep"
    status, out, _ = compare(*SHORT, "--set", own, "--seeds", 2, "--json", "--plot", "both.png")
    methods = json.loads(out)["methods"]
    names = ["default", "paper", "nr-sweep", "sector-sweep", "hill-climb", "hold", "SectorSweep"]
    assert (status, [each["name"] for each in methods]) == (0, names)
    assert all(set(each) > set(summarise(prepare_run(Scenario()), Totals(), 1, 0)) for each in methods)
    assert [each["best_rate_bps_hz"] for each in methods] == pytest.approx(
        [methods[0]["best_rate_bps_hz"]] * 7
    )
    assert (tmp_path / "both.png").read_bytes().startswith(b"\x89PNG")


def test_the_figures_are_means_over_seeds_whatever_the_workers(compare):
    def rate(*arguments):
        (method,) = json.loads(compare(*SHORT, "--methods", "nr-sweep", "--json", *arguments)[1])["methods"]
        return method["rate_bps_hz"], method["intervals"]["rate_bps_hz"]

    (first, none), (second, _) = (rate("--seed", seed, "--seeds", 1, "--workers", 1) for seed in (7, 8))
    both, (low, high) = rate("--seed", 7, "--seeds", 2, "--workers", 2)
    assert first != second
    assert (none, both) == (None, pytest.approx((first + second) / 2))
    assert high - low == pytest.approx(12.706 * abs(first - second), rel=1e-3)


def test_measured_sweeps_are_compared_by_their_loss(compare):
    status, out, _ = compare("--sweeps", example_path("data/sweeps.csv"), "--seeds", 1, "--plot", "loss.svg")
    assert status == 0
    assert all(word in out for word in ("least loss", "nr-sweep", "sector-sweep", "hill-climb"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--methods", "nr-swep"], "did you mean 'nr-sweep'"),
        (["--seeds", 0], "--seeds"),
        (["--tracker", "none.py:Mine"], "no file none.py"),
        (["--plot", "out.txt"], "plot format"),
        (["--rays", "rays.png", "--plot", "rays.png"], "also an input"),
        (["phaser"], "radios"),
    ],
)
def test_bad_input_names_its_cause(compare, arguments, cause):
    shutil.copy(example_path("data/rays.csv"), "rays.png")
    status, out, errors = compare(*arguments)
    assert (status, out) == (2, "")
    assert cause in errors
