import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

from beamlink import ULA, UPA, BadInput
from beamlink.blocks import Beamformer, Combiner
from beamlink.blocks.plumbing.beam_changes import write_beam

ARRAY = ULA(4)
AT_60 = np.array([1, -1j, -1, 1j]) / 2
SAMPLES = np.exp(1j * np.arange(50))


def run(block, data, vlen_in, vlen_out, messages=(), tags=()):
    graph, sink = gr.top_block(), blocks.vector_sink_c(vlen_out)
    graph.connect(blocks.vector_source_c(np.ravel(data).tolist(), False, vlen_in, tags), block, sink)
    for message in messages:
        block._post(pmt.intern("steer"), message)
    graph.run()
    return np.reshape(sink.data(), (-1, vlen_out)), sink.tags()


def test_an_angle_parameter_steers_both_blocks():
    spread, _ = run(Beamformer(ARRAY, 60), SAMPLES, 1, 4)
    np.testing.assert_allclose(spread, np.outer(SAMPLES, AT_60), atol=1e-6)
    np.testing.assert_allclose(run(Combiner(ARRAY, 60), spread, 4, 1)[0][:, 0], SAMPLES, atol=1e-6)


def test_a_panel_is_steered_by_azimuth_and_elevation():
    block = Beamformer(panel := UPA(2, 4), 90, elevation_deg=30)
    np.testing.assert_allclose(block.weights(), panel.manifold(0, 0.5), atol=1e-9)
    for message, (u, v), dropped in (
        ({"azimuth_deg": 30}, (0.75**0.5 / 2, 0.5), 0),
        ({"azimuth_deg": -30, "elevation_deg": 0}, (-0.5, 0), 0),
        ({"angle_deg": 60, "elevation_deg": -30}, (0.5, -0.5), 0),
        ({"angle_deg": 10, "elevation_deg": 60}, (0.5, -0.5), 1),  # no such direction
        ({"beam": 1, "elevation_deg": 0}, (0.5, -0.5), 2),
    ):
        block.on_steer(pmt.to_pmt(message))
        np.testing.assert_allclose(block.weights(), panel.manifold(u, v), atol=1e-9)
        assert block.dropped == dropped
    told = pmt.to_python(write_beam(panel, panel.beam_towards(0.5, v=-0.5), 0.0))
    assert [told[key] for key in ("angle_deg", "azimuth_deg", "elevation_deg")] == pytest.approx(
        [60, 35.2644, -30]
    )


@pytest.mark.parametrize(
    "message",
    [
        pmt.to_pmt({"angle_deg": 60}),
        pmt.cons(pmt.intern("angle_deg"), pmt.from_double(60)),
        pmt.to_pmt({"beam": 3}),
        pmt.to_pmt({"weights": AT_60.astype(np.complex64)}),
        pmt.to_pmt({"weights": AT_60.tolist()}),
    ],
    ids=["angle", "pair", "beam", "array", "list"],
)
def test_messages_steer(message):
    np.testing.assert_allclose(run(Beamformer(ARRAY), [1], 1, 4, [message])[0][0], AT_60, atol=1e-6)


def test_malformed_messages_are_counted_logged_and_dropped(caplog):
    bad = [
        {"beam": -1},
        {"beam": 10**6},
        {"angle_deg": -30},
        {"weights": [1, 2]},
        {"angel": 3},
        "text",
        7,
        None,
    ]
    block = Beamformer(ARRAY, 60)
    np.testing.assert_allclose(run(block, [1], 1, 4, map(pmt.to_pmt, bad))[0][0], AT_60, atol=1e-6)
    assert (block.dropped, block.failure) == (len(bad), None)
    assert "broadside is 90" in caplog.text


def test_slots_get_their_own_beam_whatever_the_order_of_messages():
    def tag(offset, key, value):
        return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.intern("test")))

    tags = [tag(0, "slot", {"slot": 5}), tag(1, "other", 9), tag(2, "slot", {"slot": 6})]
    schedule = [pmt.to_pmt({"slots": [6], "beams": [3]}), pmt.to_pmt({"slots": [5], "beams": [2]})]
    spread, passed = run(Beamformer(ARRAY, scheduled=True), [1] * 4, 1, 4, schedule, tags)
    np.testing.assert_allclose(spread, [[0.5] * 4] * 2 + [AT_60] * 2, atol=1e-6)
    assert [(each.offset, pmt.to_python(each.value)) for each in passed] == [
        (0, {"slot": 5, "tx_beam": 2}),
        (1, 9),
        (2, {"slot": 6, "tx_beam": 3}),
    ]


def test_a_bad_parameter_is_refused():
    with pytest.raises(BadInput, match="angle_deg"):
        Combiner(ARRAY, -30)
