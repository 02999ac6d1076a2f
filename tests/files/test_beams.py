"""Patterns and sweeps as chambers, MATLAB and NumPy write them."""

import io
import pickle
import zipfile

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from beamlink import BadInput, BeamTable
from beamlink.channels import SweepChannel
from beamlink.files import matrices
from beamlink.studies.data_folder import data_sets

AXIS = np.arange(0.0, 181, 3)
CIRCLE = np.arange(-180.0, 181, 3)
COSINES = np.cos(np.radians(AXIS))
NAMES = "p0,p1,p2,p3"


def power(from_axis_deg, back=1.0):
    """Four beams of eight elements, which do not lie evenly about broadside."""
    cos, sin = np.cos(np.radians(from_axis_deg))[:, None], np.sin(np.radians(from_axis_deg))[:, None]
    field = np.exp(1j * np.pi * np.arange(8) * (cos - [0.6, 0.35, 0.1, -0.15])[..., None]).mean(axis=-1)
    return (np.abs(field) ** 2 + 1e-3) * np.where(sin < -1e-9, back, 1)


POWER = power(AXIS)
DB = 10 * np.log10(POWER)


def csv(header, *columns):
    return (
        header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in np.column_stack(columns).tolist())
    )


@pytest.fixture
def save(tmp_path):
    def save(text, name="beams.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def assert_is_the_book(table, note=None, within=1e-6):
    assert np.abs(table.manifold(COSINES)) == pytest.approx(
        np.abs(BeamTable(AXIS, POWER).manifold(COSINES)), abs=within
    )
    assert [note in each for each in table.notes] == [True] if note else list(table.notes) == []


@pytest.mark.parametrize(
    ("name", "angles", "measured", "note"),
    [
        ("angle_deg", AXIS[::-1], POWER[::-1], None),
        ("Azimuth [deg]", 90 - AXIS, POWER, None),
        ("angle_deg", (90 - AXIS) % 360, POWER, None),
        ("angle_rad", np.radians(AXIS), POWER, None),
        ("theta", np.radians(90 - AXIS), POWER, "read as radians; set pattern_angle_unit"),
        ("angle_deg", CIRCLE, power(CIRCLE), "face 90°; set pattern_broadside_deg"),
        ("angle_deg", CIRCLE, power(90 - CIRCLE), "face 0°"),
        ("angle_deg", CIRCLE + 180, power(CIRCLE + 180, back=0.01), "face 90°"),
        ("angle_deg", CIRCLE + 180, power(-90 - CIRCLE, back=0.01), "face 0°"),
        ("angle_deg", CIRCLE + 180, power(90 - CIRCLE, back=0.01), "face 180°"),
        ("angle_deg", 270 - AXIS, POWER, "face 180°"),
        (
            "angle_deg",
            np.append(AXIS, 30),
            np.vstack([POWER, POWER[10]]),
            "line 63: rows that are written twice",
        ),
        ("angle_deg", np.append(AXIS, 31), np.vstack([POWER, [np.nan] * 4]), "line 63: rows with no power"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_where_angles_start_and_their_unit(save, name, angles, measured, note):
    assert_is_the_book(BeamTable.load(save(csv(f"{name},{NAMES}", angles, measured))), note)


def test_one_sided_cuts(save):
    half = save(csv(f"angle_deg,{NAMES}", 90 - AXIS[:31], POWER[:31]))
    assert "from 0° to 90°" in BeamTable.load(half).notes[0]
    told = BeamTable.load(half, broadside_deg=0)
    assert (told.beam_cos(1), list(told.notes)) == (pytest.approx(0.35, abs=0.01), [])
    # The range shows broadside, though every beam is on one side of it.
    aside = BeamTable.load(save(csv("angle_deg,p0,p1", 90 - AXIS, POWER[:, :2])))
    assert (aside.beam_cos(1), list(aside.notes)) == (pytest.approx(0.35, abs=0.01), [])


@pytest.mark.parametrize(
    ("cell", "note"), [("-Inf", None), ("-999", None), ("", "line 3: filled in 1 missing power")]
)
def test_nulls_and_holes(save, cell, note):
    text = csv("angle_deg,p0_db,p1_db,p2_db,p3_db", AXIS, DB).replace(str(DB[1, 2]), cell, 1)
    table = BeamTable.load(save(text))
    assert_is_the_book(table, note, within=0.2)
    assert (abs(table.manifold(COSINES[1])[2]) < 0.03) == (note is None)


def test_several_cuts(save):
    cuts = np.repeat([10, 0], len(AXIS)), np.tile(AXIS, 2), np.vstack([POWER[::-1], POWER])
    with pytest.raises(BadInput, match="line 63: the angle 0 repeats"):
        BeamTable.load(save(csv(f"angle_deg,{NAMES}", *cuts[1:])))
    with pytest.raises(BadInput, match=r"line 63: freq_ghz changes.*pattern_cut"):
        BeamTable.load(file := save(csv(f"freq_ghz,angle_deg,{NAMES}", *cuts)))
    assert_is_the_book(BeamTable.load(file, cut="freq_ghz=0"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (csv(f"angle_deg,{NAMES}", np.radians(AXIS), POWER), "line 62: .*seems to be radians"),
        (csv(f"angle_rad,{NAMES}", AXIS, POWER), "line 62: .*if it is degrees"),
        ("NAME panel\nHORIZONTAL 360\n", "formats that are read: CSV.*npz"),
    ],
    ids=["radians", "degrees", "unknown"],
)
def test_refusals_name_the_cause(save, text, message):
    with pytest.raises(BadInput, match=message):
        BeamTable.load(save(text))


def test_columns_named_by_number_alone(save):
    assert_is_the_book(BeamTable.load(save(csv("angle_deg,0,1,2,3", AXIS, POWER))))


def test_a_row_for_each_beam_and_angle(save):
    rows = np.tile(np.arange(4), len(AXIS)), np.repeat(AXIS, 4), DB.ravel()
    assert_is_the_book(BeamTable.load(save(csv("beam,angle_deg,gain_dbi", *rows))))


def test_a_file_for_each_beam(save, tmp_path):
    for beam, number in enumerate([1, 2, 10, 63]):
        save(csv("Theta [deg],Abs(Gain) [dBi]", AXIS, DB[:, beam]), f"chamber/beam{number}_28GHz.csv")
        save(csv("", AXIS, POWER[:, beam]), f"bare/{number}.txt")
        router = csv("pan_rad,snr_mean,snr_low", np.radians(90 - AXIS), DB[:, beam] + 40, AXIS)
        save(router + "1.6,,\n", f"router/sector_{number:02}.csv")
    save("", "chamber/README.md")
    assert_is_the_book(table := BeamTable.load(tmp_path / "chamber"), "skipped README.md")
    assert table.numbers == [1, 2, 10, 63]
    assert_is_the_book(BeamTable.load(tmp_path / "bare"))
    assert_is_the_book(BeamTable.load(tmp_path / "router/sector_*.csv", power="db"), "no power are skipped")


def save_as_matlab_73(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            file[name] = np.atleast_2d(value).T
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def test_patterns_in_matrices(tmp_path):
    file = tmp_path / "unnamed"

    def load(write, *arrays, settings=None, **named):
        with file.open("wb") as opened:
            write(opened, *arrays, **named)
        return BeamTable.load(file, **settings or {})

    assert_is_the_book(load(np.save, np.column_stack([90 - AXIS, POWER])))
    assert_is_the_book(load(np.save, np.vstack([AXIS, DB.T])), "read as dB")
    assert_is_the_book(load(np.save, POWER.T), "4 beams at 61 even steps from 0° to 180°")
    assert_is_the_book(load(np.savez, az=AXIS, field=np.sqrt(POWER.T) * 1j))
    with pytest.raises(
        BadInput, match="several matrices; it has a 61×4, angles 61, b 61×4; set pattern_variable"
    ):
        load(np.savez_compressed, angles=AXIS, a=POWER[::-1], b=POWER)
    assert_is_the_book(BeamTable.load(file, variable="b"))
    assert_is_the_book(
        load(savemat, {"run": {"theta_deg": AXIS, "gain_dB": DB, "by": "me"}}, do_compression=True)
    )
    save_as_matlab_73(file, angle=AXIS, gain=POWER)
    assert_is_the_book(BeamTable.load(file))


def sweeps_read(channel):
    return np.abs(channel.factors(np.arange(len(AXIS)) * channel.setup().block_s).rx[:, 0]) ** 2 * np.median(
        POWER
    )


def test_sweeps_in_matrices(tmp_path):
    book = BeamTable(AXIS, POWER, [3, 4, 5, 6])
    np.save(tmp_path / "a.npy", POWER.T)
    np.savez(tmp_path / "b.npz", rss_dbm=DB, other=POWER[::-1], t_s=AXIS / 100, pass_id=(AXIS > 90) * 1)
    alone, timed = (
        SweepChannel(tmp_path / "a.npy", book),
        SweepChannel(tmp_path / "b.npz", book, variable="rss_dbm"),
    )
    for channel in (alone, timed):
        assert (sweeps_read(channel), channel.notes) == (pytest.approx(POWER), [])
    assert (alone.setup().block_s, timed.setup().block_s, timed.arrivals) == (0.1, 0.03, {31})


ROWS = np.arange(len(AXIS))


@pytest.mark.parametrize(
    ("name", "times", "settings", "row_s", "note"),
    [
        ("t_s", ROWS / 50, {}, 0.02, None),
        ("time_ms", ROWS * 20, {}, 0.02, None),
        ("timestamp", 1.7e12 + ROWS * 20, {}, 0.02, "read as ms; set sweeps.time_unit"),
        ("t_s", (ROWS + 3) // 10, {}, 0.1, "share their times"),
        ("t_s", (ROWS + 2 * (ROWS > 9)) / 50, {}, 0.02, "line 12: the rows are uneven"),
        ("t_s", ROWS / 50 + 60 * (ROWS > 9), {}, 0.02, "line 12: a new vehicle"),
        ("t_s", ROWS / 50, {"row_s": 0.1}, 0.1, "0.02 s apart, but sweeps.row_s"),
        ("time", 0 * ROWS, {}, 0.1, "not used"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_sweeps_own_times(save, name, times, settings, row_s, note):
    channel = SweepChannel(save(csv(f"{name},{NAMES}", times, POWER)), BeamTable(AXIS, POWER), **settings)
    assert (channel.setup().block_s, sweeps_read(channel)) == (row_s, pytest.approx(POWER))
    assert [note in each for each in channel.notes] == [True] if note else channel.notes == []


def test_vehicles_whose_sweeps_alternate(save):
    channel = SweepChannel(save(csv(f"vehicle_id,{NAMES}", ROWS % 2, POWER)), BeamTable(AXIS, POWER))
    assert (sweeps_read(channel), channel.arrivals) == (
        pytest.approx(np.vstack([POWER[::2], POWER[1::2]])),
        {31},
    )


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a file was unpickled",)


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([Trap()]))
    (tmp_path / "a.pkl").write_bytes(pickle.dumps(Trap()))
    for name, message in (("a.npy", "never unpickled"), ("a.pkl", "formats that are read")):
        with pytest.raises(BadInput, match=message):
            SweepChannel(tmp_path / name)


def test_limits_apply_after_decompression(monkeypatch):
    monkeypatch.setattr(matrices, "MAX_BYTES", 10**5)
    npz, mat, claim = io.BytesIO(), io.BytesIO(), io.BytesIO()
    np.savez_compressed(npz, a=np.zeros(10**4), b=np.zeros(10**4))
    savemat(mat, {"a": {"b": np.zeros(10**5)}}, do_compression=True)
    with zipfile.ZipFile(claim, "w") as archive, archive.open("a.npy", "w") as member:
        np.lib.format.write_array_header_1_0(
            member, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        )
    for file in (npz, mat, claim):
        assert len(file.getvalue()) < 2000
        with pytest.raises(BadInput, match="unpacks to over the limit"):
            matrices.parse_matrices(file.getvalue(), "file")


def test_a_study_drops_no_file_silently(save, tmp_path):
    sweeps, drive = csv(NAMES, POWER), csv("t_s,x_m,y_m", ROWS, 15 * ROWS, 0 * ROWS)
    for name in ("sweeps/a.csv", "sweeps/B.CSV", "sweeps/day2/c.txt", "stray.csv"):
        save(sweeps, name)
    for name in ("Drives/a.csv", "Drives/traffic_pattern.csv"):
        save(drive, name)
    for name in ("sweeps/a_patterns.csv", "sweeps/B_patterns.csv", "sweeps/spare_patterns.csv"):
        save(csv(f"angle_deg,{NAMES}", AXIS, POWER), name)
    save("Measured on a Tuesday.", "sweeps/README.md")
    sets = data_sets(tmp_path, notes := [])
    assert set(sets) == {"sweeps/a.csv", "Drives/a.csv", "B", "c", "traffic_pattern"}
    assert [sets[name]["rx"]["patterns"][-14] for name in ("sweeps/a.csv", "B")] == ["a", "B"]
    assert all(name in " ".join(notes) for name in ("stray.csv", "README.md", "spare_patterns.csv"))
