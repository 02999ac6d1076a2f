"""A run that ends, and one that cannot begin because its emulator does not build."""

import time
from contextlib import closing

import numpy as np
import pytest
from gnuradio import gr

from beamlink.blocks import run_flowgraph
from beamlink.blocks.radio import RadioLink, Testbed
from beamlink.cli import checkup
from beamlink.errors import RunFailed
from beamlink.radios.usrp.emulator import standin
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run

BOARD = "radio.tx={device: adar1000, transmit: true, frequency_hz: 3e9, chips: {TX: [2, 1, 4, 3]}}"


@pytest.mark.parametrize(
    "transmitter",
    [(), ("tx.elements=4", BOARD, "radio.tx.pa_bias_on_v=-2")],
    ids=["free source", "transmitter"],
)
def test_every_block_is_scored_though_the_base_station_is_slow_at_the_end(emulated, root, transmitter):
    settings = "blocks=5", "radio.rx.find_tone_hz=null", *transmitter
    _, radio, _ = emulated("phaser", *settings)
    run = prepare_run(load_scenario(root / "examples/phaser.yml", settings))
    with closing(Testbed(run.link, radio, run.scenario.carrier_hz)) as testbed:
        graph = RadioLink(testbed, blocks=5)
        publish = graph.tx_controller.publish

        def dawdle(port, message):
            time.sleep(0.2 * (port == "held"))
            publish(port, message)

        graph.tx_controller.publish = dawdle
        run_flowgraph(graph, lambda: not graph.receiver.ended)
    assert graph.scorer.totals.blocks == 5


@pytest.mark.parametrize(
    ("source", "cause", "names_packages"),
    [
        ("struct A { virtual void f() = 0; } a;", "abstract", False),
        ("#include <boost/absent.hpp>", "boost/absent.hpp", True),
    ],
)
def test_a_failed_build_gives_its_cause_and_so_does_doctor(
    monkeypatch, tmp_path, source, cause, names_packages
):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(standin, "SOURCE", tmp_path / "standin.cpp")
    standin.SOURCE.write_text(source)
    with pytest.raises(RunFailed, match=cause) as failure:
        standin.build()
    assert ("libboost-dev" in str(failure.value)) == names_packages
    finding = checkup._check_usrp_emulator()
    assert cause in finding.found
    assert finding.fix


def test_a_missing_compiler_is_named(monkeypatch):
    monkeypatch.setenv("CXX", "absent-c++")
    with pytest.raises(RunFailed, match="absent-c"):
        standin.build()


class Silent(gr.sync_block):
    def __init__(self):
        super().__init__("silent", None, [np.complex64] * 4)

    def work(self, input_items, output_items):
        time.sleep(0.01)
        return 0


def test_a_silent_source_ends_the_flowgraph_and_no_calibration_is_warned_of(root, caplog):
    settings = "radio.rx={device: streams, calibrate_deg: null}", "radio.timeout_s=0.2"
    run = prepare_run(load_scenario(root / "examples/coherent_rx.yml", settings))
    graph, source = RadioLink(Testbed(run.link, run.scenario.radio, 5.8e9), blocks=5), Silent()
    for channel in range(4):
        graph.connect((source, channel), (graph.receiver, channel))
    graph.run()
    assert "the source has sent no samples" in str(graph.receiver.failure)
    assert "not calibrated" in caplog.text
