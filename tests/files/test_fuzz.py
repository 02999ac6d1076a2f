"""Every reader on random files: valid ones come back as written, and damaged ones are read or refused."""

import gzip
import io
import json
import random
import re
import shutil
import time
from collections import Counter
from datetime import datetime, timedelta
from functools import reduce
from operator import xor

import numpy as np
import pytest
from scipy.io import savemat

from beamlink import ULA, BadInput, BeamTable, Setup
from beamlink.channels import Drive, Rays, SweepChannel, make_channel
from beamlink.channels.ray_file import read_rays
from beamlink.files.routes import read_route

SETUP = Setup(ULA(2), ULA(2))
SOAK_S, SLOWEST_S = 600, 5  # in all; and of CPU time for one small file
DATES = ("%Y-%m-%dT%H:%M:%S.%fZ", "%d.%m.%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p", "%H:%M:%S.%f")
ODD = (
    *(b"", b"0", b"-1", b"0.0", b"1", b"90", b"180", b"999", b"1e9", b"1e99", b"-1e99", b"1e-300", b"1e400"),
    *(
        b"NaN",
        b"-Inf",
        b"Infinity",
        b"null",
        b"[]",
        b"{}",
        b'"',
        b"9" * 500,
        b"1:2",
        b"\xff\x00",
        b"\n",
        b",",
    ),
)


def table(rng, header, *columns):
    """In any of the dialects, with the columns in any order, unless that is the beams' order."""
    delimiter, mark = [(",", "."), (";", ","), ("\t", "."), ("|", ".")][rng.integers(4)]
    order = range(len(columns)) if "p0" in header else rng.permutation(len(columns))
    cells = [
        [each.replace(".", mark) for each in map(repr, column.tolist())]
        if isinstance(column, np.ndarray)
        else column
        for column in columns
    ]
    rows = [header.split(","), *zip(*cells, strict=True)]
    text = "".join(delimiter.join(row[place] for place in order) + "\n" for row in rows)
    return text.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def written(data, folder):
    """A file's path; or a folder's, for a dictionary of files."""
    shutil.rmtree(folder / "many", ignore_errors=True)
    (folder / "many").mkdir()
    for name, content in data.items() if isinstance(data, dict) else [("one", data)]:
        (folder / "many" / name).write_bytes(content)
    return folder / "many" if isinstance(data, dict) else folder / "many/one"


def drive(rng, form):
    """A random bend, and the distances from its first point."""
    seconds = np.arange(rng.integers(3, 25)) * rng.choice([0.1, 0.5, 1])
    heading = rng.uniform(0, 7) + rng.uniform(-0.1, 0.1) * seconds
    place = np.cumsum(rng.uniform(6, 40) * seconds[1] * np.exp(1j * heading))
    lat = rng.choice([-1, 1]) * 45 + place.imag / 111_132
    lon = rng.uniform(-179, 179) + place.real / 78_847
    start = datetime(2020, 1, 1, 23, 59, 50) + timedelta(days=int(rng.integers(3000)))
    moments = [start + timedelta(seconds=each) for each in seconds]
    points = list(zip(moments, lat, lon, strict=True))
    if form == "csv":
        spelling = rng.choice(DATES)
        data = table(
            rng,
            "time,lat,lon,alt,course",
            [f"{each:{spelling}}" for each in moments],
            lat,
            lon,
            9 + 0 * lat,
            90 - np.degrees(heading),
        )
    elif form == "numbers":
        stamps = (1.7e9 + seconds) * 1000.0 ** rng.integers(4)
        data = table(rng, "time,x,y,speed,id", stamps, place.real, place.imag, 9 + 0 * lat, ["a"] * len(lat))
    elif form == "gpx":
        body = "".join(
            f'<trkpt lat="{y}" lon="{x}"><ele>5</ele><time>{t:{DATES[0]}}</time></trkpt>\n'
            for t, y, x in points
        )
        data = f"<gpx><trk><trkseg>\n{body}</trkseg></trk></gpx>".encode()
    elif form == "fcd":
        steps = zip(seconds, place, 90 - np.degrees(heading), strict=True)
        body = "".join(
            f'<timestep time="{t}"><vehicle id="0" x="{z.real}" y="{z.imag}" angle="{a}"/></timestep>\n'
            for t, z, a in steps
        )
        data = f"<fcd-export>\n{body}</fcd-export>".encode()
    else:
        bodies = [
            f"GPRMC,{t:%H%M%S.%f},A,{abs(y) // 1:02.0f}{abs(y) % 1 * 60:010.7f},{'NS'[int(y < 0)]},"
            f"{abs(x) // 1:03.0f}{abs(x) % 1 * 60:010.7f},{'EW'[int(x < 0)]},20,,{t:%d%m%y},,"
            for t, y, x in points
        ]
        checked = rng.random() < 0.3
        data = "".join(
            f"${each}" + f"*{reduce(xor, each.encode()):02X}" * checked + "\n" for each in bodies
        ).encode()

    def check(file):
        route = read_route(file, Drive())
        assert route.times_s == pytest.approx(seconds, abs=1e-5)
        assert route.points[:, :2] @ [1, 1j] - route.points[0, :2] @ [1, 1j] == pytest.approx(
            place - place[0], abs=0.3
        )

    return data, check


def rays(rng, form):
    steps, paths = rng.integers(2, 9), rng.integers(1, 4)
    gain_db = -np.sort(rng.uniform(60, 120, (steps, paths)))
    azimuth, zenith = rng.uniform(10, 170, gain_db.shape), rng.uniform(60, 120, gain_db.shape)
    values = {"Gain": gain_db, "Delay": rng.uniform(1e-7, 2e-7, gain_db.shape), "Phase": 0 * zenith}
    values |= {"AODAZ": azimuth, "AODEL": zenith, "AOAAZ": azimuth + 180, "AOAEL": 180 - zenith}
    if form == "qd":
        data = json.dumps(
            {"TX": 0, "RX": 1} | {name: each.tolist() for name, each in values.items()}
        ).encode()
    elif form == "deepmimo":
        names = ("power", "delay", "phase", "aod_az", "aod_el", "aoa_az", "aoa_el", "rx_pos")
        matrices = zip(names, [*values.values(), np.outer(np.arange(steps), [1, 0, 0])], strict=True)
        data = {f"{name}_t000_tx000_r001.npy": npy(each) for name, each in matrices}
        data["params.json"] = b'{"rt_params": {"frequency": 28e9}}'
    else:
        step = np.repeat(np.arange(steps), paths)
        header = f"{form},x_m,y_m,z_m,gain_db,delay_s,phase_deg,bs_az_deg,bs_zen_deg,ue_az_deg,ue_zen_deg"
        data = table(
            rng, header, step, step * 1.5, 0 * step, 0 * step, *(each.ravel() for each in values.values())
        )

    def check(file):
        found = read_rays(file, Rays(), 28e9)
        assert 20 * np.log10(np.abs(found.gain)) + found.level_db == pytest.approx(gain_db)
        assert np.degrees(np.arccos(found.departure[..., 2])) == pytest.approx(zenith)

    return data, check


def beams(rng, form, *, as_sweeps):
    angles = np.linspace(0, 180, rng.integers(6, 30))
    power = rng.uniform(0.01, 1, (len(angles), rng.integers(2, 5)))
    first, file = "t_s" if as_sweeps else "angle_deg", io.BytesIO()
    if form == "csv":
        header = ",".join([first, *(f"p{beam}_db" for beam in range(power.shape[1]))])
        file.write(table(rng, header, angles, *10 * np.log10(power.T)))
    elif form == "rows":
        beam = np.tile(np.arange(power.shape[1]), len(angles))
        file.write(table(rng, "angle,beam,power", np.repeat(angles, power.shape[1]), beam, power.ravel()))
    elif form == "npy":
        np.save(file, np.asarray(power, rng.choice(["<f4", ">f8"]), order=rng.choice(["C", "F"])))
    elif form == "npz":
        np.savez(file, **{first: angles, "power": power.T})
    elif form == "mat":
        savemat(file, {first: angles, "power": power}, do_compression=rng.random() < 0.3)

    def check(file):
        if as_sweeps:
            channel = SweepChannel(file)
            found = channel.factors(np.arange(len(angles)) * channel.setup().block_s).rx[:, 0]
            assert np.abs(found) ** 2 == pytest.approx(power / np.median(power))
        else:
            cosines = np.linspace(-1, 1, 50)
            assert BeamTable.load(file).manifold(cosines) == pytest.approx(
                BeamTable(angles, power).manifold(cosines)
            )

    if form == "folder":
        return {f"{n}.csv": table(rng, "angle,gain", angles, each) for n, each in enumerate(power.T)}, check
    return file.getvalue(), check


def use(kind, file):
    """Reads the file as a run would, and requires what comes out to be finite."""
    if kind == "patterns":
        assert np.isfinite(BeamTable.load(file).manifold(np.linspace(-1, 1, 9))).all()
        return
    source = {"drive": Drive, "rays": Rays}.get(kind)
    channel = make_channel(SETUP, source(file=file)) if source else SweepChannel(file)
    assert 0 < channel.duration_s < np.inf
    assert all(np.isfinite(part).all() for part in channel.factors(np.linspace(0, channel.duration_s, 9)))


WRITERS = {
    "drive": drive,
    "rays": rays,
    "patterns": lambda rng, form: beams(rng, form, as_sweeps=False),
    "sweeps": lambda rng, form: beams(rng, form, as_sweeps=True),
}
FORMS = [
    *(("drive", form) for form in ("csv", "numbers", "gpx", "fcd", "nmea")),
    *(("rays", form) for form in ("t_s", "step", "qd", "deepmimo")),
    *(("patterns", form) for form in ("csv", "rows", "folder", "npy", "npz")),
    *(("sweeps", form) for form in ("csv", "npy", "npz")),
]


def damaged(data, rng):
    if isinstance(data, dict):
        name = rng.choice(list(data))
        return data | {name: damaged(data[name], rng)}
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        place, lines, way = rng.randrange(len(data) + 1), data.split(b"\n"), rng.randrange(9)
        numbers = [found.span() for found in re.finditer(rb"-?[\d.]+(e-?\d+)?", data)]
        if way < 4 and numbers:
            (start, end), (first, last) = rng.choice(numbers), rng.choice(numbers)
            new = rng.choice(ODD) if way < 3 else data[first:last]
            data = data[:start] + new + data[end:] if way else data.replace(data[start:end], new)
        elif way < 6:
            data = data[:place] + rng.randbytes(1) + data[place + 1 :]
        elif way == 6:
            data = data[:place] + data[place + rng.choice([1, 9, len(data)]) :]
        else:
            line = rng.randrange(len(lines))
            lines[line : line + 1] = rng.choice([[], [lines[line]] * rng.choice([2, 7]), [rng.choice(lines)]])
            data = b"\n".join(lines)
    return gzip.compress(data) if rng.random() < 0.02 else data


def try_damaged(kind, form, seed, folder):
    data, _ = WRITERS[kind](np.random.default_rng(seed), form)
    file = written(damaged(data, random.Random(seed)), folder)
    started_s = time.process_time()
    try:
        use(kind, file)
    except BadInput:
        return "refused"
    except Exception as error:
        error.add_note(f"{kind}, {form}, seed {seed}")
        raise
    finally:
        assert time.process_time() - started_s < SLOWEST_S, (kind, form, seed)
    return "read"


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("kind", "form"), FORMS)
def test_random_files(tmp_path, kind, form):
    for seed in range(8):
        data, check = WRITERS[kind](np.random.default_rng(seed), form)
        check(written(data, tmp_path))
    assert "refused" in [try_damaged(kind, form, seed, tmp_path) for seed in range(30)]


@pytest.mark.soak
@pytest.mark.timeout(2 * SOAK_S)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_ten_minutes_of_damaged_files(tmp_path):
    outcomes, seed, end_s = Counter(), 0, time.monotonic() + SOAK_S
    while time.monotonic() < end_s:
        matlab = [("patterns", "mat")] * (seed % 10 == 0)  # each starts a process
        outcomes.update(try_damaged(kind, form, seed, tmp_path) for kind, form in FORMS + matlab)
        seed += 1
    print(f"\n{outcomes.total():,} damaged files: {dict(outcomes)}")
    assert outcomes["read"]
    assert outcomes["refused"]
