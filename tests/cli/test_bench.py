import json

import pytest

from beamlink.errors import RunFailed
from beamlink.studies.bench.timing import require_equal

pytest.importorskip("gnuradio.gr")

RATIOS = "grid_vs_numpy grid_vs_numba stage_vs_numpy ekf_vs_filterpy study_vs_python flowgraph_vs_empty"


@pytest.mark.timeout(300)
def test_every_peer_gives_our_results_and_has_a_ratio(command):
    done = command("bench", "--json")
    assert done.returncode == 0, done.stderr
    figures = json.loads(done.stdout)
    for name in RATIOS.split():
        assert figures["ratios"][name] == figures["seconds"][name]["peer"] / figures["seconds"][name]["ours"]
    assert set(figures["latency_s"]) == {"search", "tracking"}


def test_a_peer_with_other_results_is_refused():
    with pytest.raises(RunFailed, match="do not compare"):
        require_equal("it", [1.0, 2.0], [1.0, 2.1], 1e-3)
