"""Ray files as tracers write them. A car passes a mast, with a line of sight and one weaker path."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from beamlink import BadInput
from beamlink.channels import Rays, rays_from_sionna
from beamlink.channels.ray_file import read_rays
from beamlink.scenarios.loading import load_scenario

CARRIER_HZ, STEPS = 28e9, np.arange(12)
CAR = np.column_stack([STEPS - 5.0, 0 * STEPS + 10, 0 * STEPS - 4.5])  # from the mast
RANGE_M = np.linalg.norm(CAR, axis=1)
AZIMUTH, ZENITH = np.degrees([np.arctan2(CAR[:, 1], CAR[:, 0]), np.arccos(CAR[:, 2] / RANGE_M)])


def pair(direct, other):
    return np.column_stack(np.broadcast_arrays(direct + 0.0 * STEPS, other))


TRUTH = {  # each is [step, path]
    "t_s": pair(STEPS / 10, STEPS / 10),
    **{f"{axis}_m": pair(each, each) for axis, each in zip("xyz", CAR.T, strict=True)},
    "gain_db": pair(-61.4 - 20 * np.log10(RANGE_M), -100),
    "phase_deg": pair(31 * STEPS - 170, 77),
    "delay_s": pair(RANGE_M / 299_792_458, 1e-7),
    "bs_az_deg": pair(AZIMUTH, 20),
    "bs_zen_deg": pair(ZENITH, 95),
    "ue_az_deg": pair(AZIMUTH - 180, 50),
    "ue_zen_deg": pair(180 - ZENITH, 85),
}
BARE_PHASE = np.radians(TRUTH["phase_deg"]) + 2 * np.pi * CARRIER_HZ * TRUTH["delay_s"]
ANGLES = ("bs_az", "bs_zen", "ue_az", "ue_zen")


def csv(without=(), steps=STEPS, **changes):
    columns = {name: each for name, each in (TRUTH | changes).items() if name not in without}
    rows = np.column_stack([np.broadcast_to(each, (12, 2))[steps].ravel() for each in columns.values()])
    return ",".join(columns) + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows.tolist())


@pytest.fixture
def read(tmp_path):
    def read(text, **settings):
        (tmp_path / "rays").write_text(text)
        return read_rays(tmp_path / "rays", Rays(**settings), CARRIER_HZ)

    return read


@pytest.fixture
def same(read):
    def same(found, note=None, clean=None, offset_m=0):
        clean = clean or read(csv())
        assert clean.notes == []
        assert found.position_m + offset_m == pytest.approx(clean.position_m, abs=1e-5)
        for name in ("times_s", "heading_rad", "gain", "departure", "arrival", "level_db"):
            assert getattr(found, name) == pytest.approx(getattr(clean, name), abs=1e-5), name
        assert found.delay_s == pytest.approx(clean.delay_s, rel=1e-6)
        assert [note in each for each in found.notes] == [True] if note else found.notes == []

    return same


def test_other_names_and_units(read, same):
    same(read(csv(["t_s"], timestamp=1.7e12 + 1000 * TRUTH["t_s"])), "read as ms; set rays.time_unit")
    same(read(csv().replace("z_m", "height")))
    same(read(csv(["delay_s"], delay_ns=TRUTH["delay_s"] * 1e9)))
    text = (
        csv()
        .replace("bs_az", "AoD")
        .replace("bs_zen", "ZoD")
        .replace("ue_az", "AoA")
        .replace("ue_zen", "ZoA")
    )
    same(read(text))


@pytest.mark.parametrize(
    ("padding", "note"),
    [
        ("NaN," * 6 + "NaN", None),
        ("-999," * 6 + "-999", None),
        ("-Inf,0,-1,0,0,0,0", None),
        ("0," * 6 + "0", "line 4: dropped 12 rows of padding"),
        ("NaN,1,1e-7,20,90,20,90", "no gain"),
    ],
)
def test_padding(read, same, padding, note):
    header, *rows = csv().splitlines()
    padded = (
        f"{a}\n{b}\n{','.join(b.split(',')[:4])},{padding}\n"
        for a, b in zip(rows[::2], rows[1::2], strict=True)
    )
    same(read(header + "\n" + "".join(padded)), note)


@pytest.mark.parametrize(
    ("extra", "note"), [({}, "line 10: no path is taken"), ({"step": pair(STEPS, STEPS)}, None)]
)
def test_an_outage_left_as_a_gap(read, same, extra, note):
    out = np.isin(STEPS, [4, 5])
    written = read(csv(gain_db=np.where(out[:, None], -np.inf, TRUTH["gain_db"])))
    same(read(csv(steps=STEPS[~out], **extra)), note, written)
    assert read(csv(steps=STEPS[~out], **extra), gaps="bridge").gain[:, 0].all()


def test_a_change_of_rate_is_no_outage(read):
    found = read(csv(steps=[0, 1, 2, 3, 4, 5, 7, 9, 11]))
    assert (found.gain[:, 0].all(), found.notes) == (True, [])


def test_an_outage_costs_nothing_however_long(read):
    steps = np.append(STEPS[:-1], 10**7)
    found = read(csv(["t_s"], step=pair(steps, steps)), step_s=0.1)
    assert found.times_s[10:] == pytest.approx([1, 1.1, 1e6 - 0.1, 1e6])
    assert list(found.gain[10:, 0] != 0) == [True, False, False, True]


def test_paths_beyond_the_limit_get_a_note_if_they_matter(read):
    def notes(gain_db):
        return read(csv() + "".join(f"1.1,6,10,-4.5,{gain_db},0,0,{n},95,50,85\n" for n in range(70))).notes

    assert notes(-140) == []
    assert "of up to 72 paths at a time, the 64 strongest" in notes(-100)[0]


def test_a_time_that_is_written_twice(read, same):
    same(read(csv(steps=[0, 1, 1, *STEPS[2:]])), "line 6: dropped 2 paths written twice")


def test_several_receivers(read, same):
    both = csv(rx_id=1) + csv(rx_id=2, y_m=20).partition("\n")[2]
    same(read(both), "following receiver '1.0', first of 2")
    assert read(both, receiver="2.0").position_m[0, 1] == 20
    same(read(csv(rx=pair(STEPS, STEPS))))  # one for each place on the route


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (csv().replace("_zen_", "_el_"), "line 2: bs_el_deg is 111.*beyond 90°.*bs_zen_"),
        (csv(bs_zen_deg=90 - TRUTH["bs_zen_deg"]), "line 2: bs_zen_deg is -21.*bs_el_"),
        (csv(bs_zen_deg=90, ue_zen_deg=90).replace("_zen_", "_el_"), "line 2: .*straight up"),
        (csv().replace("ue_az_deg", "ue_az_rad"), "line 2: ue_az_rad .* too large for radians.*_deg"),
        (csv(**{f"{each}_deg": np.radians(TRUTH[f"{each}_deg"]) for each in ANGLES}), "line 2: .*_rad"),
        (csv(y_m=[10, 14]), "line 3: .*several receivers"),
        (csv(delay_s=TRUTH["delay_s"] * 1e9), "line 2: .*delay_ns"),
        ("once upon a day", "formats that are read: CSV.*qdOutput.json.*DeepMIMO"),
        ('{"paths": []}', "formats that are read"),
        ('{"TX": 0, "RX": 1, "Gain": [[1]]}\n{"TX"', "line 2: not JSON"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(BadInput, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (csv().replace("ue_zen", "ue_el"), "elevations add up"),
        (csv(ue_az_deg=TRUTH["bs_az_deg"]), "180° off"),
        (csv().replace("phase_deg", "phase_rad"), "if it is degrees"),
        (csv(phase_deg=np.radians(TRUTH["phase_deg"] + 20)), "if it is radians"),
        (csv(gain_db=-TRUTH["gain_db"]), "path losses"),
        (csv(x_m=TRUTH["x_m"] / 1e5), "not in degrees"),
        (csv(heading_deg=90), "clockwise from north"),
        (csv(x_m=TRUTH["x_m"] + 300 * (STEPS > 5)[:, None]), "line 14: the car jumps 301 m"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_only_doubtful_gets_a_note(read, text, note):
    assert [note in each for each in read(text).notes] == [True]


def qd_folder(folder, *, positions=True):
    """As Q-D's writeQdJsonOutput.m: both directions, and a bare number for a step with one path."""
    names = dict(zip(("AODAZ", "AODEL", "AOAAZ", "AOAEL"), (f"{each}_deg" for each in ANGLES), strict=True))
    link = {
        key: TRUTH[name].tolist() for key, name in (names | {"Delay": "delay_s", "Gain": "gain_db"}).items()
    }
    link = {
        key: [each[0][0], *each[1:5], [], *each[6:]]
        for key, each in (link | {"Phase": BARE_PHASE.tolist()}).items()
    }
    files = {
        "Output/Ns3/QdFiles/qdOutput.json": [
            {"TX": tx, "RX": 1 - tx, "PAA_TX": 0, "PAA_RX": 0} | link for tx in (1, 0)
        ][:: 1 if positions else -1],
        "Output/Visualizer/NodePositions.json": [
            {"Node": node, "Position": place.tolist()}
            for node, place in enumerate((0 * CAR, CAR))
            if positions
        ],
    }
    for name, records in files.items():
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text("".join(json.dumps(each) + "\n" for each in records))
    (folder / "Input").mkdir()
    (folder / "Input/paraCfgCurrent.txt").write_text("numberOfTimeDivisions\t12\ntotalTimeDuration\t1.2\n")
    return folder / next(iter(files))


@pytest.mark.parametrize("positions", [True, False])
def test_nist_qd(tmp_path, read, same, positions):
    gain_db = TRUTH["gain_db"].copy()
    gain_db[0, 1] = gain_db[5] = -np.inf
    found = read_rays(qd_folder(tmp_path, positions=positions), Rays(), CARRIER_HZ)
    same(found, None if positions else "placed by the line of sight", read(csv(gain_db=gain_db)))


def test_deepmimo(tmp_path, same):
    names = ("power", "phase", "delay", "aod_az", "aod_el", "aoa_az", "aoa_el")
    for name, ours in zip(names, list(TRUTH)[4:], strict=True):
        row = np.column_stack([TRUTH[ours], np.full(12, np.nan)])
        np.savez_compressed(tmp_path / f"{name}_t001_tx000_r000.npz", **{name: np.vstack([row, row])})
    np.savez_compressed(
        tmp_path / "rx_pos_t001_tx000_r000.npz", rx_pos=np.vstack([CAR, CAR + np.array([0, 1, 0])])
    )
    (tmp_path / "params.json").write_text(json.dumps({"rt_params": {"frequency": CARRIER_HZ}}))

    def along(receivers, carrier_hz=CARRIER_HZ, path=tmp_path):
        return read_rays(
            path, load_scenario(None, ["rays.step_s=0.1", f"rays.receivers={receivers}"]).rays, carrier_hz
        )

    same(along("null"), "receivers 0-11, the first row of 24")
    same(along("12-23", path=tmp_path / "params.json"), offset_m=np.array([0, -1, 0]))
    same(along("0:12"))
    same(along(list(range(12)), 60e9), "traced at 2.8e+10 Hz")
    assert list(along("11-7:2,0").position_m[:, 0]) == [6, 4, 2, -5]
    with pytest.raises(BadInput, match="has receivers 0-23"):
        along("20-30")
    tracer = {"frequency": CARRIER_HZ, "raytracer_name": "Sionna Ray Tracing"}
    (tmp_path / "params.json").write_text(json.dumps({"rt_params": tracer}))
    np.savez(tmp_path / "phase_t001_tx000_r000.npz", phase=np.degrees(BARE_PHASE[[*STEPS] * 2][:, [0, 1, 1]]))
    same(along("0-11"), "Sionna's phases")


def sionna_paths(steps, synthetic):
    """The shapes of Sionna RT's Paths, padded as it pads them, with no path at step 5."""

    def shaped(values, padding, antennas=not synthetic):
        values = np.where(STEPS[:, None] == 5, padding, np.column_stack([values, np.full(12, padding)]))[
            steps
        ]
        return values[:, None, None, None] if antennas else values[:, None]

    gain = shaped(10 ** (TRUTH["gain_db"] / 20) * np.exp(1j * BARE_PHASE), 0, True)
    names = zip(("phi_t", "theta_t", "phi_r", "theta_r"), ANGLES, strict=True)
    angles = {name: shaped(np.radians(TRUTH[f"{ours}_deg"]), 0) for name, ours in names}
    return SimpleNamespace(
        a=(gain.real, gain.imag), tau=shaped(TRUTH["delay_s"], -1), targets=CAR[steps].T, **angles
    )


@pytest.mark.parametrize(
    "paths", [sionna_paths(STEPS, True), [sionna_paths([each], False) for each in STEPS]]
)
def test_sionna(tmp_path, read, same, paths):
    rays = rays_from_sionna(paths, tmp_path / "traced.csv", step_s=0.1, carrier_hz=CARRIER_HZ)
    clean = read(csv(gain_db=np.where(STEPS[:, None] == 5, -np.inf, TRUTH["gain_db"])))
    same(read_rays(rays.file, rays, CARRIER_HZ), None, clean)
