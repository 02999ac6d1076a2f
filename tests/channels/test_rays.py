import numpy as np
import pytest

from beamlink import ULA, BadInput, Setup
from beamlink.channels import Rays, make_channel

SETUP = Setup(ULA(16), ULA(16))
HEADER = "t_s,x_m,y_m,z_m,heading_deg,gain_db,phase_deg,bs_az_deg,bs_el_deg,ue_az_deg,ue_el_deg\n"
# The car drives north at 10 m/s. The weaker path comes first in the file.
ROWS = "".join(
    f"{t},0,{10 * t},1.5,90,-100,0,0,0,180,0\n{t},0,{10 * t},1.5,90,-80,45,30,-60,-90,60\n"
    for t in (0, 0.1, 0.2)
)


def load(tmp_path, text=HEADER + ROWS, tx_axis_deg=None, **settings):
    (tmp_path / "rays.csv").write_text(text)
    return make_channel(SETUP, Rays(file=tmp_path / "rays.csv", tx_axis_deg=tx_axis_deg), **settings)


def test_paths_are_projected_scaled_and_carried_with_doppler(tmp_path):
    channel = load(tmp_path, snr_db=20, carrier_hz=30e9)
    gain, tx_cos, rx_cos, *_ = channel.paths(np.array([0.1, 0.1 + 1e-4]))
    np.testing.assert_allclose(tx_cos[0], [0.25, 0], atol=1e-9)
    np.testing.assert_allclose(rx_cos[0], [-0.5, 0], atol=1e-9)
    np.testing.assert_allclose(gain[0], [10 * np.exp(0.25j * np.pi), 1])
    np.testing.assert_allclose(np.angle(gain[1] / gain[0]) / (2e-4 * np.pi), [-500, 0], atol=1)
    assert channel.duration_s == pytest.approx(0.3)


def test_the_nist_layout_with_a_step_that_has_no_path(tmp_path):
    header = "step,x_m,y_m,z_m,delay_s,gain_db,phase_rad,bs_az_deg,bs_zen_deg,ue_az_deg,ue_zen_deg\n"
    rows = "".join(f"{step},0,{step},1.5,1e-11,-80,0.5,30,150,-90,30\n" for step in (0, 1, 3))
    gain, tx_cos, rx_cos, *_ = load(tmp_path, header + rows, snr_db=0, carrier_hz=25e9).paths(
        np.array([0.1, 0.2])
    )
    np.testing.assert_allclose(gain[:, 0], [np.exp(0.5j - 0.5j * np.pi), 0], atol=1e-9)
    np.testing.assert_allclose([tx_cos[0, 0], rx_cos[0, 0]], [0.25, -0.5])


def test_the_base_stations_axis_can_be_set(tmp_path):
    assert load(tmp_path, tx_axis_deg=30).geometry(np.zeros(1))[0] == pytest.approx([0.5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER.replace("gain_db", "power") + ROWS, "gain_db"),
        (HEADER + ROWS.replace("-80", "loud", 1), "line 3"),
        (HEADER + ROWS + ROWS, "line 8.*backwards"),
        (HEADER, "row"),
    ],
    ids=["column", "text", "order", "empty"],
)
def test_bad_files_name_the_cause(tmp_path, text, message):
    with pytest.raises(BadInput, match=message):
        load(tmp_path, text)
