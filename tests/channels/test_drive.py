import numpy as np
import pytest

from beamlink import ULA, BadInput, Setup
from beamlink.channels import Drive, make_channel

TIMES = np.arange(11.0)
LONGITUDES = 11 + 20 * TIMES / 74_625  # a degree of longitude at 48° north is 74.625 km


def timesteps(x, y):
    other = '<vehicle id="bus" x="0" y="0" speed="0"/>'
    steps = (
        f'<timestep time="{t}"><vehicle id="car" x="{east}" y="{y}" speed="20"/>{other}</timestep>'
        for t, east in zip(TIMES, x, strict=True)
    )
    return f"<fcd-export>{''.join(steps)}</fcd-export>"


POINTS = [(f"2026-01-01T12:00:{t:02.0f}Z", lon) for t, lon in zip(TIMES, LONGITUDES, strict=True)]
ROUTES = {
    "metres": "t_s,east_m,north_m\n" + "".join(f"{t},{20 * t},7\n" for t in TIMES),
    "degrees": "time,lat,lon\n" + "".join(f"{time},48,{lon}\n" for time, lon in POINTS),
    "GPX": '<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>'
    + "".join(f'<trkpt lat="48" lon="{lon}"><time>{time}</time></trkpt>' for time, lon in POINTS)
    + "</trkseg></trk></gpx>",
    "FCD": timesteps(20 * TIMES, 7),
    "FCD in degrees": timesteps(LONGITUDES, 48),
}


def channel(tmp_path, text, **settings):
    (tmp_path / "route").write_text(text)
    return make_channel(Setup(ULA(8), ULA(8)), Drive(file=str(tmp_path / "route"), **settings))


@pytest.mark.parametrize("form", ROUTES)
def test_every_format_gives_the_same_straight_pass(tmp_path, form):
    times = np.array([0.3, 4.6, 5, 9])
    tx_cos, rx_cos, range_m = channel(tmp_path, ROUTES[form]).geometry(times)
    along = 20 * times - 100
    assert range_m == pytest.approx(np.hypot(along, 10), rel=1e-3)
    assert tx_cos == pytest.approx(along / range_m, abs=1e-3)
    assert rx_cos == pytest.approx(-tx_cos, abs=1e-3)


@pytest.mark.parametrize(
    ("form", "place"), [("metres", {"base_station_m": (0, 4, 4)}), ("GPX", {"base_station_deg": (48, 11, 5)})]
)
def test_the_scenario_places_the_base_station(tmp_path, form, place):
    assert channel(tmp_path, ROUTES[form], **place).geometry(np.zeros(1)).range_m == pytest.approx(5)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (ROUTES["FCD"], {"vehicle": "tram"}, "it has bus, car"),
        (ROUTES["GPX"], {"base_station_m": (0, 0, 0)}, "base_station_deg"),
        (ROUTES["GPX"][:-9], {}, "not well-formed"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', {}, "entities"),
        ("<a>" * 99, {}, "nested deeper"),
        ("t_s,x_m,y_m\n1,0,0\n0,1,1\n", {}, "line 3: time runs backwards"),
    ],
)
def test_bad_routes_are_explained(tmp_path, text, settings, message):
    with pytest.raises(BadInput, match=message):
        channel(tmp_path, text, **settings)
