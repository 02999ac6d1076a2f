"""Steering vectors, mounts and element patterns, against an independent library."""

import numpy as np
import pytest

from beamlink import UPA, Setup
from beamlink.channels import LinkBudget, Mount, Rays, make_channel

quadriga = pytest.importorskip("quadriga_lib")
LIGHT_MPS = 299_792_458.0  # as a carrier, it makes the wavelength 1 m


def panel(rows, columns, element):
    """quadriga's panel, with its elements in our order.

    Its phase rises towards a source where ours falls, so our first element is the one at its +y, +z corner.
    """
    pattern = quadriga.arrayant.generate(element, res=1)
    made = quadriga.arrayant.generate("3gpp", M=rows, N=columns, freq=LIGHT_MPS, pattern=pattern)
    _, y, z = made["element_pos"]
    return made, np.lexsort((-y.round(6), -z.round(6)))


def response(made, orientation_deg, azimuth_deg, elevation_deg):
    """Of each element to each path, as the amplitude in both polarisations with the phase of its place."""
    antenna, order = made
    count, zeros = len(azimuth_deg), np.zeros(len(azimuth_deg))
    probe, parts = quadriga.arrayant.generate("xpol"), np.zeros((8, count))
    parts[0] = parts[6] = 1
    angles = zeros, zeros, np.radians(azimuth_deg), np.radians(elevation_deg)
    places = [[1e3], [0], [0]], np.zeros((3, 1)), np.zeros((3, 1)), np.radians(orientation_deg)[:, None]
    real, imaginary, *_ = quadriga.arrayant.get_channels_planar(
        probe, antenna, *angles, zeros + 1, zeros + 1e3, parts, *map(np.array, places), LIGHT_MPS
    )
    both = (real + 1j * imaginary)[order]
    stronger = both[:, np.abs(both[0]).argmax(axis=0), np.arange(count)]
    return (stronger / stronger[0] * np.linalg.norm(both[0], axis=0)).T


@pytest.mark.parametrize(("ours", "theirs"), [("isotropic", "omni"), ("tr38.901", "3gpp")])
@pytest.mark.parametrize(
    ("bearing", "tilt", "slant", "heading"), [(0, 0, 0, 0), (70, 20, 0, 0), (-130, -12, 35, 50)]
)
def test_a_mounted_panel_receives_as_quadrigas(tmp_path, ours, theirs, bearing, tilt, slant, heading):
    rng = np.random.default_rng(5)
    azimuth, elevation = rng.uniform(-180, 180, 30), rng.uniform(-60, 60, 30)
    east, north = np.cos(np.radians(heading)), np.sin(np.radians(heading))
    rows = [
        f"{t},{t * east},{t * north},1,{-80 - 0.01 * path},0,{az},{el},{az},{el}"
        for t in (0, 1)
        for path, (az, el) in enumerate(zip(azimuth, elevation, strict=True))
    ]
    header = "t_s,x_m,y_m,z_m,gain_db,phase_deg,bs_az_deg,bs_el_deg,ue_az_deg,ue_el_deg"
    (tmp_path / "rays.csv").write_text("\n".join([header, *rows]))

    def factors(**mounts):
        setup, rays = Setup(UPA(3, 4), UPA(3, 4)), Rays(file=str(tmp_path / "rays.csv"))
        return make_channel(setup, rays, budget=LinkBudget(), **mounts).factors(np.zeros(1))

    mount = Mount(bearing_deg=bearing, downtilt_deg=tilt, slant_deg=slant, element_pattern=ours)
    for end, turned in (("tx", 0), ("rx", heading)):  # the car's panel turns with the car
        mounted = factors(**{f"{end}_mount": mount})
        got = np.abs(mounted.gain / factors().gain).T * getattr(mounted, end)[0] * 12**0.5
        expected = response(panel(3, 4, theirs), [slant, -tilt, bearing + turned], azimuth, elevation)
        assert np.allclose(got, expected, rtol=0.02)


def test_the_vehicles_element_has_its_published_figures():
    element = Mount(element_pattern="tr37.885").radiation
    directions = np.array([[1, 0, 0], [1, 1, 0], [1, 0, -1], [-1, 0, 0]])
    assert element.peak_dbi - element.loss_db(directions) == pytest.approx([5, 2, 2, -20])
