"""GNU Radio's own modems over the beam, beside the same modems in plain noise."""

import json

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, filter, gr

import beamlink
from beamlink.blocks import SimulatedLink, run_flowgraph
from beamlink.blocks.packets import PacketReceiver, PacketSender
from beamlink.channels import Effects, Road, make_channel
from beamlink.cli import main

ARRAY, RATE_HZ, SPS = beamlink.ULA(64), 1e6, 4
# The quick cases are the fastest part of the default pass, and the others are all of it.
PASSES = pytest.mark.parametrize(
    ("road", "count"), [(Road(start_m=-12), 300), pytest.param(Road(), 3436, marks=pytest.mark.soak)]
)


def over_the_beam(source, sink, road, count, timing="ideal", tracker="ekf-plus", **channel):
    """The SNR of each sample that was carried."""
    link = beamlink.Link(beamlink.Setup(ARRAY, ARRAY, frame_blocks=4, timing=timing), tracker=tracker)
    graph, rows = SimulatedLink(link, make_channel(link.setup, road, **channel), blocks=count), []
    graph.scorer.scoring.listeners.append(rows.extend)
    graph.carry(source, sink, sample_rate_hz=RATE_HZ)
    run_flowgraph(graph)
    best_snr = [2**row.best_rate_bps_hz - 1 for row in rows]
    return np.repeat(best_snr, [round(1000 * (1 - row.overhead)) for row in rows])


def in_plain_noise(source, sink, snr):
    graph, noise = gr.top_block(), np.random.default_rng(1).normal(0, 0.5**0.5, (len(snr), 2)) @ [1, 1j]
    gain, adder = blocks.multiply_cc(), blocks.add_cc()
    graph.connect(source, gain, adder, sink)
    graph.connect(blocks.vector_source_c(np.sqrt(snr).tolist()), (gain, 1))
    graph.connect(blocks.vector_source_c(noise.tolist()), (adder, 1))
    graph.run()


@PASSES
@pytest.mark.parametrize("timing", ["ideal", "nr"])
def test_ofdm_delivers_what_plain_noise_does(road, count, timing):
    beamed, plain = PacketReceiver(), PacketReceiver()
    in_plain_noise(PacketSender(96), plain, over_the_beam(PacketSender(96), beamed, road, count, timing))
    print(
        timing, beamed.counter.packets, "packets over the beam, and", plain.counter.packets, "in plain noise"
    )
    assert beamed.counter.packets >= 0.97 * plain.counter.packets > 0.8 * count


@PASSES
def test_with_frozen_beams_most_packets_are_lost(road, count):
    frozen = PacketReceiver()
    over_the_beam(PacketSender(96), frozen, road, count, tracker=beamlink.Hold(10**9))
    print(frozen.counter.packets, "packets with frozen beams")
    assert 0 < frozen.counter.packets < 0.3 * count


class Psk(gr.hier_block2):
    """Stock level, timing and carrier recovery for differential QPSK."""

    def __init__(self):
        gr.hier_block2.__init__(self, "psk", gr.io_signature(1, 1, 8), gr.io_signature(0, 0, 0))
        self.sink, taps = blocks.vector_sink_c(), filter.firdes.root_raised_cosine(1, SPS, 1, 0.35, 11 * SPS)
        clock = digital.symbol_sync_cc(digital.TED_GARDNER, SPS, 0.01, 1, 1, 0.02, 1)
        chain = (
            filter.fir_filter_ccf(1, taps),
            analog.agc_cc(2e-3, 1, 0.3),
            clock,
            digital.costas_loop_cc(0.05, 4),
        )
        self.connect(self, *chain, self.sink)

    def error_rate(self, steps):
        heard = np.floor(np.angle(self.sink.data()) / (np.pi / 2)).astype(int)
        turns = np.diff(heard)[5000:] % 4
        lag = np.argmax(
            [np.mean(turns[:2000] == np.resize(np.roll(steps, -lag), 2000)) for lag in range(len(steps))]
        )
        return np.mean(turns != np.resize(np.roll(steps, -lag), len(turns)))


@PASSES
def test_psk_is_within_1_db_of_plain_noise(road, count):
    steps = np.random.default_rng(1).integers(4, size=256)
    steps[-1] -= steps.sum() % 4
    steps %= 4
    taps = np.array(filter.firdes.root_raised_cosine(1, SPS, 1, 0.35, 11 * SPS))

    def sender(backed_off_db):
        shaper = filter.interp_fir_filter_ccf(
            SPS, taps / np.linalg.norm(taps) * SPS**0.5 * 10 ** (-backed_off_db / 20)
        )
        whole = gr.hier_block2("sender", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, 8))
        whole.connect(blocks.vector_source_c((1j ** np.cumsum(steps)).tolist(), True), shaper, whole)
        return whole

    beamed, plain = Psk(), Psk()
    snr = over_the_beam(sender(22), beamed, road, count, effects=Effects(path_loss=False))
    in_plain_noise(sender(23), plain, snr)
    print("symbol errors:", beamed.error_rate(steps), "over the beam;", plain.error_rate(steps), "1 dB lower")
    assert 1e-3 < beamed.error_rate(steps) < plain.error_rate(steps) < 0.1


def test_the_packets_scenario_reports_its_throughput(capsys):
    assert main(["run", "packets", "--set", "blocks=100", "--set", "road.start_m=-10", "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["packets_sent"] >= figures["packets_received"] > 0.9 * figures["packets_sent"] > 80
    assert figures["throughput_bps"] == pytest.approx(figures["packets_received"] * 96 * 8 / 0.1)
