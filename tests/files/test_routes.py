"""Routes as phones, loggers and SUMO write them. By default the car drives east at 15 m/s."""

import gzip
from datetime import UTC, datetime, timedelta
from functools import reduce
from operator import xor

import gpxpy.gpx
import numpy as np
import pytest

from beamlink import BadInput
from beamlink.channels.drive import Drive, DriveTrajectory
from beamlink.files.routes import read_route
from beamlink.scenarios.loading import load_scenario

SECONDS = np.arange(12)
DEGREE_M = 71_695.8  # of longitude at 50° north
LONGITUDES = 8 + 15 * SECONDS / DEGREE_M
START = datetime(2025, 1, 31, 23, 59, 55, tzinfo=UTC)  # the drive crosses a minute, a midnight and a month
MOMENTS = [START + timedelta(seconds=int(each)) for each in SECONDS]
EPOCH = int(START.timestamp())


@pytest.fixture
def read(tmp_path):
    def read(content, **settings):
        (tmp_path / "route").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_route(tmp_path / "route", Drive(**settings))

    return read


def table(header, *columns):
    rows = zip(*np.broadcast_arrays(*columns), strict=True)
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def assert_is_the_drive(route, note=None, seconds=SECONDS):
    assert route.times_s == pytest.approx(seconds, abs=1e-6)
    assert route.points[:, :2] - route.points[0, :2] == pytest.approx(np.outer(seconds, [15, 0]), abs=0.03)
    assert np.cos(route.heading_rad) == pytest.approx(1, abs=1e-4)
    assert [note in each for each in route.notes] == [True] if note else route.notes == []


def spelled(form):
    return [each.strftime(form) for each in MOMENTS]


@pytest.mark.parametrize(
    ("name", "times", "note"),
    [
        ("timestamp", EPOCH + SECONDS, None),
        ("timestamp", (EPOCH + SECONDS) * 10**3, "read as ms; set drive.time_unit"),
        ("t_s", (EPOCH + SECONDS) * 10**3, "read as ms"),
        ("time", (EPOCH + SECONDS) * 10**6, "read as us"),
        ("%time", (EPOCH + SECONDS) * 10**9, "read as ns"),
        ("time", (2345 + SECONDS) * 10**9, "read as ns"),  # since the phone was started
        ("time", SECONDS * 1000, "read as ms"),
        ("UnixTimeMillis", (EPOCH + SECONDS) * 1000, None),
        ("Time (µs)", SECONDS * 10**6, None),
        ("seconds_elapsed", SECONDS, None),
        ("time", np.round(45688.9999 + SECONDS / 86400, 10), "read as days"),
        ("time", 739648.5 + SECONDS / 86400, "read as days"),
        ("time", 2460707.5 + SECONDS / 86400, "read as days"),
        ("time", 0.375 + SECONDS / 86400, "read as days"),
        ("UTC", spelled("%H%M%S.00"), "read as hhmmss"),
        ("time", spelled("%M:%S.0"), "minutes and seconds"),
        *(
            ("time", spelled(form), None)
            for form in (
                "%H:%M:%S",
                "%Y%m%d%H%M%S",
                "%Y%m%dT%H%M%SZ",
                "%Y-%m-%d %H:%M:%S.000+01:00",
                "%Y-%m-%dT%H:%M:%S-0500",
                "%Y-%m-%d %H:%M:%S UTC",
                "%Y-%m-%d_%H-%M-%S",
                "%Y:%m:%d %H:%M:%S",
                "%d.%m.%Y %H:%M:%S",
                "%m/%d/%y %I:%M:%S %p",
                "%d-%b-%Y %H:%M:%S:000",
                "%a %b %d %H:%M:%S CET %Y",
            )
        ),
    ],
    ids=lambda value: str(value if isinstance(value, str | None) else value[0]),
)
def test_times(read, name, times, note):
    assert_is_the_drive(read(table(f"{name},lat,lon", times, 50, LONGITUDES)), note)


@pytest.mark.parametrize("dates", [("01/02/2025", "02/02/2025"), ("02/01/2025", "02/02/2025")])
def test_midnight_tells_the_day_from_the_month(read, dates):
    days = np.repeat(dates, [5, 7])
    assert_is_the_drive(read(table("Date,Time,lat,lon", days, spelled("%H:%M:%S"), 50, LONGITUDES)))


def test_settings_overrule_the_guesses(read):
    slow = read(table("time,x,y", SECONDS * 1000, SECONDS * 1e-3, 0), time_unit="s", position_unit="m")
    assert (slow.times_s[-1], slow.points[-1, 0], slow.notes) == (11_000, 0.011, [])


@pytest.mark.parametrize("first", [0, 3])
def test_whole_second_stamps_on_faster_fixes(read, first):
    seconds = np.arange(first, 23) / 5
    route = read(table("t_s,x_m,y_m", seconds.astype(int), 15 * seconds, 0))
    assert_is_the_drive(route, "spread evenly", seconds - seconds[0])


@pytest.mark.parametrize(
    "header",
    [
        "Time (s),Latitude (°),Longitude (°),Height (m),Direction (°)",
        "time,lat,lon,elevation,bearing",
        "loggingTime(txt),locationLatitude(WGS84),locationLongitude(WGS84),locationAltitude(m),locationCourse(°)",
        "%time,field.latitude,field.longitude,field.altitude,track",
        "GPS Time,GPS_Lat,GPS_Lng,GPS Altitude,Heading",
    ],
)
def test_names(read, header):
    route = read(table(header, SECONDS, 50, LONGITUDES, 100 + SECONDS, 95))
    assert (route.points[-1, 2], route.notes) == (111, [])
    assert np.degrees(route.heading_rad) == pytest.approx(-5)


def test_hemispheres_and_feet(read):
    south = read(table("time,latitude,N/S,longitude,E/W,alt_ft", SECONDS, 50, "S", LONGITUDES, "W", 1000))
    assert south.origin_deg == pytest.approx((-50, -8), abs=0.01)
    assert south.points[0, 2] == pytest.approx(304.8)
    assert read(table("time,lat,lon", SECONDS, "50.0S", LONGITUDES)).origin_deg[0] == -50


def test_gnsslogger_mixes_records_and_providers(read):
    header = (
        "# Raw,utcTimeMillis,TimeNanos\n# Fix,Provider,LatitudeDegrees,LongitudeDegrees,UnixTimeMillis\n#\n"
    )
    rows = (
        f"Raw,1,2,3,4,5,6\nFix,GPS,50,{lon},{t}000\nFix,NLP,50.01,8,{t}000\n"
        for t, lon in zip(EPOCH + SECONDS, LONGITUDES, strict=True)
    )
    assert_is_the_drive(read(header + "".join(rows)), "provider")


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("4.5,0,0,1", "line 7: dropped 1 point with no fix"),
        ("4.5,,,1", "no fix"),
        ("4.5,NaN,NaN,1", "no fix"),
        ("4.5,91,181,1", "no fix"),
        ("4.5,50,8.0009,0", "no fix"),
        ("4.5,50.01,8,1", "line 7: dropped 1 point too far"),
        ("4.5,50.0005,8.0009,1", "too far"),
        (",50,8.0009,1", "line 7: dropped 1 point with no time"),
        (f"4,50,{LONGITUDES[4]},1", "written twice"),
        ("4,50,8.0009,1", "same time"),
    ],
)
def test_one_bad_point_is_dropped(read, row, note):
    lines = table("t_s,lat,lon,fix", SECONDS, 50, LONGITUDES, 1).splitlines()
    assert_is_the_drive(read("\n".join([*lines[:6], row, *lines[6:]])), note)


def test_a_route_may_start_at_zero_degrees(read):
    assert_is_the_drive(read(table("t_s,lat,lon", SECONDS, 0, 15 * SECONDS / 111_319.5)))


@pytest.mark.parametrize(
    ("pause_s", "jump_m", "note"), [(3600, 0, "gap"), (0, 600, "jumps"), (0, 60, "jumps")]
)
def test_a_long_gap_or_a_jump_ends_the_track(read, pause_s, jump_m, note):
    late = np.arange(20) >= 12
    text = table("t_s,x_m,y_m", np.arange(20) + pause_s * late, 15 * np.arange(20) + jump_m * late, 0)
    assert_is_the_drive(route := read(text), note)
    assert "line 14" in route.notes[0]
    assert_is_the_drive(read(text, track=2), seconds=np.arange(8))
    assert len(read(text, max_gap_s=4000, max_speed_mps=700).times_s) == 20


def test_a_column_called_track_may_number_the_tracks(read):
    text = table("t_s,x_m,y_m,track", np.tile(SECONDS, 2), np.tile(15 * SECONDS, 2), 0, np.repeat([1, 2], 12))
    assert_is_the_drive(read(text.replace("x_m,y_m", "x,y")), "line 14: another track starts")
    assert_is_the_drive(read(table("t_s,lat,lon,track", SECONDS, 50, LONGITUDES, 1)))


@pytest.mark.parametrize(("period", "rate"), [(1, 10), (2, 1), (1, 2)])
def test_held_fixes(read, period, rate):
    seconds = np.arange(12 * rate) / rate
    text = table("t_s,x_m,y_m", seconds, 15 * period * (seconds // period), 0)
    assert_is_the_drive(read(text), "repeat the last fix", SECONDS[::period])
    assert len(read(text, as_written=True, max_speed_mps=200).times_s) == len(seconds)


def test_a_fix_frozen_in_a_tunnel(read):
    route = read(table("t_s,x_m,y_m", SECONDS, 15 * np.where((SECONDS > 3) & (SECONDS < 7), 3, SECONDS), 0))
    assert route.points[:, 0] == pytest.approx(15 * route.times_s)


@pytest.mark.parametrize(
    "east", [[0, 12, 20, 24, 25, 25, 25, 25, 26, 30], [0, 15, 30, 30, 30, 30, 45, 60, 75, 90]]
)
def test_a_real_stop_is_left_alone(read, east):
    route = read(table("t_s,x_m,y_m", np.arange(10), east, 0))
    assert (list(route.points[:, 0]), route.notes) == (east, [])


@pytest.mark.parametrize(("rate", "sigma_m", "walks"), [(1, 0.7, 0), (1, 1.5, 0), (10, 0.2, 0), (1, 0.4, 1)])
@pytest.mark.parametrize("seed", range(5))
def test_the_heading_holds_through_jitter_at_a_stop(read, rate, sigma_m, walks, seed):
    seconds = np.arange(40 * rate) / rate
    east = np.minimum(seconds - 6, 0) ** 2 * -1.5 + np.maximum(seconds - 33, 0) ** 2 * 1.5
    jitter = np.random.default_rng(seed).normal(0, sigma_m, (2, len(seconds))) * (east == 0)
    jitter = np.cumsum(jitter, axis=1) if walks else jitter
    route = read(table("t_s,x_m,y_m", seconds, east + jitter[0], jitter[1]))
    assert np.abs(np.degrees(route.heading_rad)).max() < 10
    assert ["jitters" in note for note in route.notes] == [True]


@pytest.mark.parametrize(
    ("name", "value", "degrees"),
    [
        ("heading_deg", 5, 5),
        ("heading_deg", 85, 5),
        ("yaw", 0.1, 0.1),
        ("yaw_rad", 0.1, 5.7296),
        ("course", -1, 0),
    ],
)
def test_the_motion_tells_a_headings_convention(read, name, value, degrees):
    route = read(table(f"t_s,x_m,y_m,{name}", SECONDS, 15 * SECONDS, 0, value))
    assert (np.degrees(route.heading_rad), route.notes) == (pytest.approx(degrees, abs=1e-3), [])


def test_a_course_that_means_nothing_is_not_used(read):
    assert_is_the_drive(read(table("t_s,lat,lon,bearing", SECONDS, 50, LONGITUDES, 0)), "always 0")
    east, course = [0, 8, 12, 12, 12, 12, 12, 16, 24], [90, 90, 90, 0, 213, 17, 90, 90, 90]
    assert read(table("t_s,x_m,y_m,course", np.arange(9), east, 0, course)).heading_rad == pytest.approx(0)


@pytest.mark.parametrize("hole", ["", "0", "-9999", "NaN"])
def test_missing_heights_are_interpolated(read, hole):
    heights = [hole if each == 4 else str(100 + each) for each in SECONDS]
    route = read(table("t_s,lat,lon,altitude", SECONDS, 50, LONGITUDES, heights))
    assert_is_the_drive(route, "line 6: the height is missing at 1 point")
    assert route.points[:, 2] == pytest.approx(100 + SECONDS)


def test_degrees_under_the_names_of_metres(read):
    assert_is_the_drive(read(table("t_s,x_m,y_m", SECONDS, LONGITUDES, 50)), "drive.position_unit")


def test_gpx_as_gpxpy_writes_it(read):
    gpx = gpxpy.gpx.GPX()
    for later in (0, 40):  # a second track, after a pause that one track would bridge
        segment = gpxpy.gpx.GPXTrackSegment()
        for moment, longitude in zip(MOMENTS, LONGITUDES, strict=True):
            segment.points.append(
                gpxpy.gpx.GPXTrackPoint(50, longitude, 99, moment + timedelta(seconds=later))
            )
        gpx.tracks.append(gpxpy.gpx.GPXTrack())
        gpx.tracks[-1].segments.append(segment)
    gpx.waypoints.append(gpxpy.gpx.GPXWaypoint(1, 1, time=START))
    for version in ("1.0", "1.1"):
        assert_is_the_drive(route := read(gpx.to_xml(version)), "only track 1 of 2")
        assert route.points[:, 2] == pytest.approx(99)


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"


def nmea(*kinds):
    log = ""
    for moment, longitude in zip(MOMENTS, LONGITUDES, strict=True):
        time, place = f"{moment:%H%M%S}.00", f"5000.00000,N,008{(longitude - 8) * 60:08.5f},E"
        bodies = {
            "GGA": f"{time},{place},1,09,0.9,100.0,M,48.0,M,,",
            "RMC": f"{time},A,{place},29.2,90.0,{moment:%d%m%y},,,A",
            "GLL": f"{place},{time},A,A",
            "VTG": "90.0,T,,M,29.2,N,54.0,K,A",
            "GSV": "1,1,01,05,40,083,46",
        }
        log += "".join(sentence(f"GN{kind},{bodies[kind]}") for kind in kinds)
    return log


@pytest.mark.parametrize(
    ("log", "note"),
    [
        (nmea("RMC", "VTG", "GGA", "GSV", "GLL"), None),
        (nmea("GGA"), None),
        (nmea("RMC").replace("$", "NMEA,$").replace("\r", ",1738367995000"), None),
        (nmea("GLL").encode().replace(b"\n", b"\n\xb5b\x01\x07\x00\x00"), None),
        (sentence("GPRMC,235954.00,V,,,,,,,310125,,,N") + nmea("RMC"), "line 1: dropped 1 point with no fix"),
        (sentence("GPGGA,235954.00,5100.0,N,00800.0,E,0,00,,,M,,M,,") + nmea("GGA"), "no fix"),
        (
            nmea("RMC", "GGA").replace("5000.0", "5100.0", 1),
            "line 1: skipped 1 sentence with a wrong checksum",
        ),
        (nmea("GGA") + "$GPGGA,000007.00,5000.00000,N,008", "line 13: skipped 1 sentence"),
    ],
    ids=["all", "GGA", "wrapped", "binary", "void", "quality 0", "checksum", "cut short"],
)
def test_nmea(read, log, note):
    assert_is_the_drive(read(log), note)


def fcd(ids):
    steps = "".join(
        f'<timestep time="{t}.00">\n<person id="p" x="0" y="0"/>'
        + "".join(
            f'<vehicle id="{each}" x="{15 * t / n}" y="0" angle="90"/>' for n, each in enumerate(ids, 1)
        )
        + "</timestep>\n"
        for t in SECONDS
    )
    return f"<fcd-export>\n{steps}</fcd-export>"


def test_sumos_forms(read):
    assert_is_the_drive(read(gzip.compress(fcd(["a", "b"]).encode())), "following vehicle 'a', first of 2")
    header = (
        "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_angle;vehicle_lane;vehicle_edge\n0.00;;;;;;\n"
    )
    rows = "".join(f"{t + 1};p;0;{t};0;;A\n{t + 1};0.0;{15 * t};0;90;A_0;\n" for t in SECONDS)
    assert_is_the_drive(read(header + rows))
    assert_is_the_drive(read(header.replace("vehicle_", "person_") + rows))
    assert_is_the_drive(read(header.replace("timestep_", "").replace("vehicle_", "") + rows))


@pytest.mark.parametrize("name", ["1.0", "0.10", "007", "1e3", "1_0", "on", "12:30"])
def test_a_vehicles_id_is_text(read, tmp_path, name):
    (tmp_path / "scenario.yml").write_text(f"drive:\n  vehicle: {name}\n")
    stored, given = load_scenario(tmp_path / "scenario.yml"), load_scenario(None, [f"drive.vehicle={name}"])
    assert stored.drive.vehicle == given.drive.vehicle == name
    assert read(fcd(["1", name]), vehicle=name).points[-1, 0] == 82.5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            table("t_s,x_m,y_m", np.repeat(SECONDS, 2), np.repeat(15 * SECONDS, 2), [0, 4] * 12),
            "line 3: .*several vehicles",
        ),
        (table("time,lat,lon", "1.74877E+12", 50, LONGITUDES), "line 3: every point has the same time"),
        (table("time,lat,lon", SECONDS, 5000.0, 800 + SECONDS / 100), "line 2: .*not degrees and minutes"),
        (table("t_s,x_m,y_m", SECONDS, 15_000 * SECONDS, 0), "line 3: the car moves at 15,000 m/s"),
        (table("time,lat,lon", ["10:00:00", "soon"], 50, 8), "line 3: time is 'soon'"),
        ("time,lat,lon\n1,50,8\n2,50,8.0001\nTotal,100,16.0001\n", "line 4: time is 'Total'"),
        (table("time,lat,lon", [1, 2], 50, ["8", "east"]), "line 3: lon is 'east'"),
        ('<gpx>\n<trk><trkpt lat="1" lon="2"/></trk></gpx>', "line 2: time is empty"),
        ("\n\n<gpx>\n<trk></gpx>", "line 4: not well-formed"),
        ("<kml></kml>", "formats that are read: CSV.*GPX, NMEA"),
        ('{"type": "FeatureCollection", "time": 1}', "formats that are read"),
        (b"\x0e\x10\x00\x00.FIT\x00\x01", "formats that are read"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(BadInput, match=message):
        read(content)


def test_a_base_station_out_of_reach(read):
    def notes(**place):
        route = read(table("t_s,lat,lon", SECONDS, 50, LONGITUDES))
        DriveTrajectory(route, Drive(**place))
        return " ".join(route.notes)

    assert notes(base_station_deg=(50.0001, 8.001, 5)) == ""
    assert "than 11.1 km" in notes(base_station_deg=(50.1, 8.001, 5))
    assert "505 m above the road" in notes(base_station_deg=(50.0001, 8.001, 505))
    with pytest.raises(BadInput, match=r"than 6,0\d\d\.\d km; .* latitude, then longitude"):
        notes(base_station_deg=(8, 50, 5))


@pytest.mark.parametrize("seed", range(5))
def test_the_curve_never_overshoots_its_points(read, seed):
    rng = np.random.default_rng(seed)
    times, points = np.cumsum(rng.choice([0.5, 1, 60], 30)), np.cumsum(rng.normal(0, 8, (30, 3)), axis=0)
    route = read(table("t_s,x_m,y_m,z_m", times, *points.T), as_written=True, max_speed_mps=300)
    curve = DriveTrajectory(route, Drive(base_station_m=(0, 0, 0), tx_axis_deg=0))
    for step in range(29):
        between = curve.pose(np.linspace(*route.times_s[step : step + 2], 20)).position_m
        assert between[0] == pytest.approx(points[step])
        assert np.ptp(between, axis=0) == pytest.approx(np.abs(points[step + 1] - points[step]))
