import pytest

from beamlink.cli.gnuradio_setup import is_installed
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run

collect_ignore_glob = [] if is_installed() else ["test_*.py"]


@pytest.fixture
def small_link():
    """Builds a short link from scenario overrides, with a list that collects its rows."""

    def build(*overrides):
        from beamlink.blocks import SimulatedLink

        run = prepare_run(load_scenario(None, ["tx.elements=16", "rx.elements=8", "blocks=60", *overrides]))
        samples, loss = run.scenario.pilot_samples, run.scenario.feedback.loss
        graph = SimulatedLink(
            run.link, run.channel, blocks=run.blocks, pilot_samples=samples, feedback_loss=loss
        )
        rows = []
        graph.scorer.scoring.listeners.append(rows.extend)
        return run, graph, rows

    return build
