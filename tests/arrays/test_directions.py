import numpy as np
import pytest

from beamlink import ULA, UPA, BadInput, BeamTable, PlanarTable, align, steering_weights

PANEL, AIMS = UPA(4, 8), [(u, v) for v in (-0.4, 0, 0.4) for u in np.linspace(-0.7, 0.7, 9)]


def cosines(azimuth_deg, elevation_deg):
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.cos(elevation) * np.sin(azimuth), np.sin(elevation)


def gains(u, v):
    """Of a book of the panel's beams."""
    return np.abs(PANEL.manifold(u, v) @ PANEL.manifold(*np.transpose(AIMS)).conj().T)


@pytest.fixture(scope="module")
def table():
    azimuth, elevation = (each.ravel() for each in np.mgrid[-90:91:3, -60:61:4])
    return PlanarTable(azimuth, elevation, gains(*cosines(azimuth, elevation)) ** 2)


def test_steering_points_at_the_azimuth_and_elevation(table):
    assert np.allclose(steering_weights(PANEL, 30, -20), PANEL.manifold(*cosines(30, -20)))
    assert np.allclose(steering_weights(ULA(8), 30), ULA(8).manifold(0.5))
    assert np.abs(steering_weights(table, 22, -25)).argmax() == 6


@pytest.mark.parametrize(
    ("direction", "cause"), [((120, 0), "behind"), ((0, 91), "elevation"), ((np.nan, 0), "azimuth")]
)
def test_an_impossible_direction_is_refused(direction, cause):
    with pytest.raises(BadInput, match=cause):
        steering_weights(PANEL, *direction)


def test_a_planar_table_has_the_measured_gains_and_two_axes(table):
    u, v = np.random.default_rng(1).uniform(-0.6, 0.6, (2, 50))
    assert np.abs(table.manifold(u, v) - gains(u, v)).max() < 0.1  # at the nulls, between measured angles
    assert [axis.beam_count for axis in table.axes] == [9, 3]
    assert np.allclose([table.beam_cosines(beam) for beam in range(27)], AIMS, atol=0.02)
    assert [table.beam_from(table.axis_beams(beam)) for beam in range(27)] == list(range(27))
    across, upward = (
        axis.manifold(cos)[:, own] for axis, cos, own in zip(table.axes, (u, v), (6, 0), strict=True)
    )
    assert np.abs(across * upward - gains(u, v)[:, 6]).max() < 0.1


@pytest.mark.parametrize("layout", ["a column a beam", "a row a beam, in zenith angles from the axis"])
def test_a_file_over_azimuth_and_elevation_gives_a_planar_table(tmp_path, layout):
    azimuth, elevation = (each.ravel() for each in np.mgrid[-90:91:5, -45:46:9])
    power = gains(*cosines(azimuth, elevation))[:, ::4] ** 2 + 1e-9
    header, rows = (
        "azimuth_deg,elevation_deg,p0,p1,p2,p3,p4,p5,p6",
        np.column_stack([azimuth, elevation, power]),
    )
    if "zenith" in layout:
        place, beam = np.indices(power.shape).reshape(2, -1)
        header = "beam,az_deg,zen_deg,gain_db"
        rows = np.column_stack(
            [beam, 90 - azimuth[place], 90 - elevation[place], 10 * np.log10(power.ravel())]
        )
    np.savetxt(file := tmp_path / "book.csv", rows, "%.6g", ",", header=header, comments="")
    loaded = BeamTable.load(file)
    assert np.allclose([loaded.beam_cosines(beam) for beam in range(7)], AIMS[::4], atol=0.04)
    assert len(BeamTable.load(file, cut="zen_deg=90" if "zenith" in layout else "elevation_deg=0").axes) == 1
    np.savetxt(file, [*rows, rows[0]], "%.6g", ",", header=header, comments="")
    with pytest.raises(BadInput, match=f"line {len(rows) + 2}: this direction repeats"):
        BeamTable.load(file)


def test_one_cut_is_no_planar_table():
    with pytest.raises(BadInput, match="not one cut"):
        PlanarTable([-10, 0, 10], [0, 0, 0], np.ones((3, 2)))


def test_a_search_reports_azimuth_and_elevation(table):
    departure, arrival = PANEL.manifold(*cosines(-25, 15)), table.manifold(0.35, -0.4)
    found = align(
        lambda f, w, t: 99 * np.vdot(w, arrival) * np.vdot(departure, f), PANEL, table, method="sector-sweep"
    )
    assert (found.tx_azimuth_deg, found.tx_elevation_deg) == pytest.approx((-25, 15), abs=5)
    assert (found.rx_azimuth_deg, found.rx_elevation_deg) == pytest.approx((22.4, -23.6), abs=1)
