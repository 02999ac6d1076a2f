import functools
import json
import operator

import pytest

from beamlink.bench.timing import require_equal
from beamlink.errors import RunFailed

pytest.importorskip("gnuradio.gr")


@pytest.mark.timeout(300)
def test_every_peer_gives_our_results_and_has_a_ratio(command, root):
    done = command("bench", "--json")
    assert done.returncode == 0, done.stderr
    figures = json.loads(done.stdout)
    released = json.loads((root / "tests/release/fixtures/manifest.json").read_text())["json"]["bench"]
    for path in released:
        functools.reduce(operator.getitem, path.split("/"), figures)  # raises if a released key is gone
    assert {"power_grid_vs_numba", "paper_ekf_vs_filterpy"} <= set(figures["ratios"])
    for name in figures["ratios"]:
        assert figures["ratios"][name] == figures["seconds"][name]["peer"] / figures["seconds"][name]["ours"]
    assert set(figures["latency_s"]) == set(figures["loop_latency_s"]) == {"search", "tracking"}
    assert {"1", "2", "3"} <= set(figures["growth"]["block_s_by_tracks"])


def test_a_peer_with_other_results_is_refused():
    with pytest.raises(RunFailed, match="do not compare"):
        require_equal("it", [1.0, 2.0], [1.0, 2.1], 1e-3)
