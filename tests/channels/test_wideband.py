"""The payload's channel against a sum over every path and every pair of elements."""

import numpy as np
import pytest

from beamlink import ULA, UPA, BadInput, Setup
from beamlink.channels import Effects, Road, make_channel
from beamlink.channels.wideband import LOOK_AHEAD, WidebandChannel

CARRIER_HZ, LOUD_DB = 28e9, 120  # the noise is then a millionth of the signal


def positions(array):
    """Of each element from the centre, along the two axes, in wavelengths."""
    rows, columns = getattr(array, "rows", 1), getattr(array, "columns", array.elements)
    row, column = np.divmod(np.arange(array.elements), columns)
    return np.array([column - (columns - 1) / 2, row - (rows - 1) / 2]) * array.spacing


@pytest.mark.parametrize(("tx", "rx"), [(ULA(64), ULA(32)), (UPA(4, 16), ULA(8))])
@pytest.mark.parametrize(("rate_hz", "count"), [(1e6, 40), (3e9, 6000)])
def test_it_equals_the_dense_formula(tx, rx, rate_hz, count):
    effects = Effects(rician_k_db=0, scatterers=3, element_phase_deg=10)
    channel = make_channel(
        Setup(tx, rx), Road(start_m=-20), effects=effects, snr_db=LOUD_DB, carrier_hz=CARRIER_HZ
    )
    rng, start_s = np.random.default_rng(1), 0.1
    tones_hz, amplitudes = rng.uniform(-0.35, 0.35, 5) * rate_hz, rng.normal(size=5)
    middle_s = start_s + count / rate_hz
    paths = channel.paths(np.array([middle_s]))
    f = tx.manifold(paths.tx_cos[0], paths.tx_v[0]).sum(axis=0)  # a lobe on each path
    w = rx.manifold(paths.rx_cos[0], paths.rx_v[0]).sum(axis=0)
    w /= np.linalg.norm(w)
    times_s = np.arange(2 * count + LOOK_AHEAD) / rate_hz
    sent = (np.exp(2j * np.pi * np.outer(times_s, tones_hz)) @ amplitudes).astype(np.complex64)
    wideband = WidebandChannel(channel)
    wideband.carry(sent[: count + LOOK_AHEAD], start_s, rate_hz, f, w)
    got = wideband.carry(sent[count:], middle_s, rate_hz, f, w)

    expected, now_s = np.zeros(count, complex), times_s[count : 2 * count]
    gains = channel.paths(start_s + now_s).gain
    for path, delay_s in enumerate(paths.delay_s[0] - paths.delay_s[0].min()):
        tx_cycles = np.array([paths.tx_cos[0, path], paths.tx_v[0, path]]) @ positions(tx)
        rx_cycles = np.array([paths.rx_cos[0, path], paths.rx_v[0, path]]) @ positions(rx)
        pair_cycles = rx_cycles[:, None] - tx_cycles
        shares = np.outer(w.conj() * channel.rx_errors, f * channel.tx_errors.conj())
        shares = shares * np.exp(-2j * np.pi * (pair_cycles - pair_cycles[0, 0]))
        for tone_hz, amplitude in zip(tones_hz, amplitudes, strict=True):
            response = np.sum(shares * np.exp(-2j * np.pi * tone_hz * (delay_s + pair_cycles / CARRIER_HZ)))
            expected += amplitude * response * gains[:, path] * np.exp(2j * np.pi * tone_hz * now_s)
    expected /= np.sqrt(tx.elements * rx.elements)
    overlap = np.vdot(expected, got)  # the common phase is the receiver's to choose
    assert np.linalg.norm(got - expected * overlap / abs(overlap)) < 0.01 * np.linalg.norm(expected)


def test_a_sample_rate_too_high_for_the_arrays_is_refused():
    array = ULA(64)
    wideband = WidebandChannel(make_channel(Setup(array, array)))
    with pytest.raises(BadInput, match="lower the sample rate"):
        wideband.carry(np.ones(100, np.complex64), 0, 1e11, array.weights(0), array.weights(0))
