"""The periodic frame, seen from outside: through `measure`, and through methods that take notes."""

import itertools
import math
import runpy
from dataclasses import replace

import numpy as np
import pytest

import beamlink
from beamlink import ULA, BadInput, Timing
from beamlink.protocol import Plan, Pointing, Probe
from beamlink.protocol.timing import PROFILES
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run
from beamlink.search import SEARCHES
from beamlink.tracking import TRACKERS

ARRAY = ULA(16)
NARROW = replace(PROFILES["nr"], message_bits=5)
INSTANT = Timing(pilot_s=1e-5, decision_s=0, turnaround_s=0)
TIMINGS = pytest.mark.parametrize(
    "timing", [*PROFILES, NARROW, INSTANT], ids=[*PROFILES, "narrow", "instant"]
)


def parked(one_path, seed=1):
    return one_path(ARRAY, ARRAY, 0.25, -0.5, 30, np.random.default_rng(seed))


class Climber(beamlink.Hold):
    """A user's tracker that knows nothing of frames, and counts on getting all its pilots."""

    def __init__(self, probes=2):
        object.__setattr__(self, "probes", probes)

    def receiver(self, setup):
        object.__setattr__(self, "rx", setup.rx)
        return self

    def track(self, found, block):
        beam = found.rx_beam
        for now in itertools.count(block):
            cos = self.rx.beam_cos(beam)
            sides = [self.rx.beam_towards(cos + side / 80) for side in np.linspace(-1, 1, self.probes)]
            pilots = yield Plan("", [Probe(now, each) for each in sides], [Pointing("track", beam, 0, cos)])
            if [pilot.rx_beam for pilot in pilots] != sides:
                raise AssertionError("pilots went missing before the run's end")
            beam = max(pilots, key=lambda pilot: abs(pilot.y)).rx_beam


@TIMINGS
@pytest.mark.parametrize("search", [*SEARCHES, "own"])
def test_every_search_finds_the_path(one_path, root, timing, search):
    own = runpy.run_path(root / "examples/own_search.py")["SectorSweep"]()
    channel = parked(one_path)
    found = beamlink.align(
        channel, ARRAY, ARRAY, method=own if search == "own" else search, timing=timing, snr_db=30
    )
    profile = PROFILES.get(timing, timing)
    assert channel.loss_db(found) < 3
    assert np.diff(channel.times).min() >= profile.pilot_spacing_s * (1 - 1e-9)
    assert found.elapsed_s >= channel.times[-1] + profile.turnaround_s
    # Pilots that went by while the vehicle decided, or while a message was on its way, are counted.
    assert found.pilots >= len(channel.times) + 0.1 * profile.turnaround_s / profile.pilot_spacing_s


@TIMINGS
@pytest.mark.parametrize("tracker", [*TRACKERS, Climber(2), Climber(7)])
def test_every_tracker_holds_the_path_with_lossy_feedback(one_path, timing, tracker):
    channel, count = parked(one_path), 500 if timing == "usrp" else 80
    blocks = list(
        beamlink.follow(
            channel,
            ARRAY,
            ARRAY,
            blocks=count,
            method="fixed",
            tracker=tracker,
            timing=timing,
            snr_db=30,
            feedback_loss=0.1,
        )
    )
    assert [round(block.time_s * 1000) for block in blocks] == list(range(count))
    assert np.mean([channel.loss_db(block) < 3 for block in blocks[count // 2 :]]) > 0.9
    assert all(0 <= block.overhead <= 1 for block in blocks)


def test_nr_has_at_most_seven_pilots_in_a_slot_and_charges_each(one_path):
    channel = parked(one_path)
    blocks = list(beamlink.follow(channel, ARRAY, ARRAY, blocks=30, method="exhaustive", timing="nr"))
    times = np.array(channel.times)
    assert (times[7:] - times[:-7]).min() >= 125e-6
    for block in blocks:
        messages = (block.overhead * 1e-3 - block.pilots * 8.93e-6) / 17.9e-6
        assert messages == pytest.approx(round(messages), abs=1e-6)
        assert round(messages) in ((1, 2) if block.feedback_bits else (0,))


@pytest.mark.parametrize("timing", PROFILES)
@pytest.mark.parametrize("seed", range(6))
def test_a_changed_pilot_moves_no_beam_too_soon(one_path, timing, seed):
    def run(changed):
        rng, calls = np.random.default_rng(seed), []
        channel = one_path(ARRAY, ARRAY, lambda t: 0.2 + t, lambda t: -0.2 - t, 20, rng)

        def measure(f, w, t):
            calls.append((t, f.tobytes(), w.tobytes()))
            return channel(f, w, t) + 300 * (len(calls) == changed)

        count = 260 if timing == "usrp" else 40
        blocks = beamlink.follow(measure, ARRAY, ARRAY, blocks=count, timing=timing)
        return calls, [(each.time_s, each.tx_weights.tobytes(), each.rx_weights.tobytes()) for each in blocks]

    calls, blocks = run(None)
    changed = int(np.random.default_rng(seed).integers(1, 0.8 * len(calls)))
    other_calls, other_blocks = run(changed)
    assert (other_calls, other_blocks) != (calls, blocks)
    profile, changed_s = PROFILES[timing], calls[changed - 1][0]
    for before, after in (calls, other_calls), (blocks, other_blocks):
        soon = [
            [each for each in beams if each[0] < changed_s + profile.decision_s] for beams in (before, after)
        ]
        assert soon[0] == soon[1]
        sent = {time_s: f for time_s, f, _ in before if time_s < changed_s + profile.turnaround_s}
        assert all(sent.get(time_s, f) == f for time_s, f, _ in after)


@pytest.mark.parametrize("timing", PROFILES)
def test_the_base_stations_pilots_do_not_depend_on_how_many_are_listened_to(one_path, timing):
    def sent(probes):
        blocks = beamlink.follow(
            parked(one_path), ARRAY, ARRAY, blocks=150, tracker=Climber(probes), timing=timing
        )
        return [(block.pilots, block.tx_angle_deg) for block in blocks]

    assert sent(2) == sent(3)


def test_the_vehicle_reads_no_label_on_a_pilot():
    def reports(mislabel):
        loop = prepare_run(load_scenario(None, ["timing=nr", "blocks=60", "feedback.loss=0.3"])).loop()
        take_turn = loop._take_turn

        def forged(turn):
            reception = take_turn(turn)
            return reception._replace(
                pilots=[pilot._replace(tx_beam=0, heard=9) for pilot in reception.pilots]
            )

        loop._take_turn = forged if mislabel else take_turn
        return repr(list(loop.blocks()))

    assert reports(True) == reports(False)


@pytest.mark.parametrize("timing", ["ideal", "nr"])
def test_repeats_back_off_while_feedback_is_blocked_with_the_path(timing):
    settings = [
        "road.start_m=-10",
        "channel.blockages=[{start_s: 0.05, loss_db: 60}]",
        "feedback.min_snr_db=0",
    ]
    run = prepare_run(load_scenario(None, [f"timing={timing}", "blocks=330", *settings]))
    reports, tx_beams = zip(*run.loop().blocks(), strict=True)
    assert np.mean([report.overhead for report in reports[70:250]]) < 0.1
    assert np.mean([report.feedback_bits > 0 for report in reports[70:250]]) < 0.3
    chosen, best = run.channel.powers([tx_beams[-1]], [reports[-1].rx_beam], np.array([0.329]))
    assert chosen > best / 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"pilot_s": 0}, "pilot_s"),
        ({"decision_s": math.nan}, "decision_s"),
        ({"message_s": -1}, "message_s"),
        ({"turnaround_s": 1e-4}, "before the vehicle has decided"),
        ({"message_period_s": 1e-6}, "overlap"),
        ({"message_bits": 0}, "message_bits"),
        ({"pilot_s": 2e-3}, "cannot hold a pilot"),
    ],
)
def test_an_impossible_timing_is_refused_with_its_cause(change, cause):
    with pytest.raises(BadInput, match=cause):
        beamlink.Setup(ARRAY, ARRAY, timing=replace(PROFILES["nr"], **change))


def test_a_scenario_names_a_profile_or_spells_one_out():
    spelt = load_scenario(None, ["timing={pilot_s: 1e-5, decision_s: 0, turnaround_s: 0}"])
    assert prepare_run(spelt).link.setup.profile == INSTANT
    with pytest.raises(BadInput, match="did you mean 'usrp'"):
        prepare_run(load_scenario(None, ["timing=ursp"]))
