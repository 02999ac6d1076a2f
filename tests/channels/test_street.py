import numpy as np
import pytest

from beamlink import ULA, UPA, BadInput, Setup, example_path
from beamlink.channels import Drive, Effects, LinkBudget, Mount, Rays, Road, Street, make_channel
from beamlink.channels.knife_edge import screen_gain
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run

SETUP, LIGHT_MPS, NOW = Setup(ULA(16), UPA(2, 4)), 299_792_458, np.zeros(1)
PARKED = Road(speed_mps=0, start_m=20, distance_m=10)
NOISE_DBM = -174 + 10 * np.log10(200e6) + 13


def decibels(gain):
    return 20 * np.log10(np.abs(gain))


@pytest.mark.parametrize(("width_m", "height_m", "loss_db"), [(4.8, 1.4, 18.1), (0.3, 1.7, 7.0)])
def test_a_car_and_a_person_block_as_in_tr_38_901(width_m, height_m, loss_db):
    assert -decibels(screen_gain(0, 0, width_m, height_m, 5, 45, 0.01)) == pytest.approx(loss_db, abs=0.05)


def test_one_edge_on_the_ray_takes_6_db_and_a_distant_screen_nothing():
    assert decibels(screen_gain(500, 0, 1000, 1000, 5, 45, 0.01)) == pytest.approx(-6, abs=0.05)
    assert decibels(screen_gain(30, 0, 4.8, 1.4, 5, 45, 0.01)) == pytest.approx(0, abs=0.02)


def test_reflections_obey_fermat_and_fresnel():
    street = Street(walls_m=(18,), reflections=1, trucks=0)
    paths = make_channel(SETUP, PARKED, street=street).paths(NOW)
    car = np.array([20, 10, 1.6 - 5])
    a, b = np.meshgrid(np.arange(-5, 25, 0.05), np.arange(-10, 20, 0.05))
    # On each surface, the point that makes the shortest path; then the textbook's coefficient there.
    for path, points, normal in ((1, (a, b, 0 * a - 5), 2), (2, (a, 0 * a + 18, b), 1)):
        points = np.stack(points, -1).reshape(-1, 3)
        lengths = np.linalg.norm(points, axis=1) + np.linalg.norm(points - car, axis=1)
        point = points[lengths.argmin()]
        out, back = point / np.linalg.norm(point), (point - car) / np.linalg.norm(point - car)
        assert paths.delay_s[0, path] * LIGHT_MPS == pytest.approx(lengths.min(), abs=1e-3)
        seen = [each[0, path] for each in (paths.tx_cos, paths.tx_v, paths.rx_cos, paths.rx_v)]
        assert seen == pytest.approx([out[0], out[2], back[0], back[2]], abs=5e-3)
        incident = np.arccos(abs(out[normal]))
        refracted = np.arcsin(np.sin(incident) / 5.24**0.5)
        law = np.tan if normal == 2 else np.sin
        share = law(incident - refracted) / law(incident + refracted) * np.linalg.norm(car) / lengths.min()
        assert abs(paths.gain[0, path] / paths.gain[0, 0]) == pytest.approx(abs(share), abs=5e-3)


def test_each_truck_hides_the_car_once_and_each_seed_is_another_drive():
    times = np.arange(0, 5, 0.002)

    def direct_db(*overrides):
        return decibels(
            prepare_run(load_scenario(example_path("street.yml"), overrides)).channel.paths(times).gain[:, 0]
        )

    clear = direct_db("street.trucks=0")
    hidden = [direct_db(f"seed={seed}") < clear - 10 for seed in (1, 2)]
    assert [np.sum(np.diff(each.astype(int)) == 1) for each in hidden] == [2, 2]
    assert np.any(hidden[0] != hidden[1])
    assert np.all(direct_db("tx.height_m=25") > direct_db("tx.height_m=25", "street.trucks=0") - 1)


def test_the_two_trucks_scenario_has_its_wall_6_db_down():
    run = prepare_run(load_scenario(example_path("two_trucks.yml")))
    assert np.allclose(decibels(run.channel.paths(np.array([0.1, 0.8])).gain), [[25, 19], [-5, 19]])


@pytest.mark.parametrize(("carrier_hz", "oxygen_db"), [(28e9, 0), (60e9, 15), (57.5e9, 11.15)])
def test_the_budget_is_friis_with_oxygen(carrier_hz, oxygen_db):
    road = Road(speed_mps=0, start_m=0, distance_m=1000)
    mount = Mount(element_pattern="tr38.901")
    channel = make_channel(SETUP, road, budget=LinkBudget(), carrier_hz=carrier_hz, tx_mount=mount)
    loss_db = 92.45 + 20 * np.log10(carrier_hz / 1e9) + oxygen_db
    expected = 23 + 8 + 10 * np.log10(16 * 8) - loss_db - NOISE_DBM
    assert decibels(channel.paths(NOW).gain[0, 0]) == pytest.approx(expected, abs=0.01)


def test_the_budget_takes_a_ray_files_gains_and_delays_as_they_are(tmp_path):
    header = "t_s,x_m,y_m,z_m,gain_db,phase_deg,delay_s,bs_az_deg,bs_el_deg,ue_az_deg,ue_el_deg\n"
    (tmp_path / "rays.csv").write_text(
        header + "0,0,9,1,-90,0,1e-7,60,-20,-120,20\n1,1,9,1,-120,0,2e-7,0,0,0,0\n"
    )
    channel = make_channel(SETUP, Rays(file=str(tmp_path / "rays.csv")), budget=LinkBudget())
    paths = channel.paths(np.array([0.0, 1.0]))
    assert decibels(paths.gain[:, 0]) == pytest.approx(
        np.array([-90, -120]) + 23 + 10 * np.log10(128) - NOISE_DBM
    )
    assert paths.delay_s[:, 0] == pytest.approx([1e-7, 2e-7])
    assert (paths.tx_v[0, 0], paths.rx_v[0, 0]) == pytest.approx(np.sin(np.radians([-20, 20])))


def test_a_scatterers_doppler_is_the_change_of_its_delay():
    paths = make_channel(SETUP, effects=Effects(rician_k_db=0)).paths(np.array([1, 1 + 1e-5]))
    assert np.all(paths.delay_s[:, 1:] > paths.delay_s[:, :1])
    turn = -2 * np.pi * 28e9 * np.diff(paths.delay_s, axis=0)[0]
    assert np.angle(paths.gain[1] / paths.gain[0]) == pytest.approx(turn, abs=1e-6)


@pytest.mark.parametrize(
    ("source", "settings", "cause"),
    [
        (Road(distance_m=20), {"street": Street()}, "through a wall"),
        (Rays(file="any"), {"street": Street()}, "built-in road"),
        (Rays(file="any"), {"tx_mount": Mount(height_m=3)}, "own heights"),
        (Drive(file="any", tx_axis_deg=0), {"tx_mount": Mount(bearing_deg=3)}, "only one"),
        (Road(), {"budget": LinkBudget(tx_power_dbm=-90)}, "tx_power_dbm"),
    ],
)
def test_what_cannot_be_is_refused(source, settings, cause):
    with pytest.raises(BadInput, match=cause):
        make_channel(SETUP, source, **settings)
