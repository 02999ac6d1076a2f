"""Slots on a radio's clock, and pilots with no shared oscillator. Nothing here waits for real time."""

import numpy as np
import pytest

from beamlink.pilots import Correlator, advanced
from beamlink.radios import Beam, Gpio, host_time
from beamlink.radios.clock import DwellTiming, Pacer
from beamlink.radios.coherent import CoherentReceiver
from beamlink.radios.estimators import TimedEstimator
from beamlink.radios.interfaces import Capture, Cue, Fault
from beamlink.radios.stream import SampleStream
from beamlink.radios.usrp.gpio import GpioArray
from beamlink.radios.waveforms import CHIRP_RATES, Chirps, references

RATE = 100e3
TIMING = DwellTiming(RATE, capture_samples=500, dwell_s=0.01, settle_s=0, lead_s=0.03, timeout_s=1)


def noise(rng, count, power=1.0):
    return rng.normal(0, (power / 2) ** 0.5, (count, 2)) @ [1, 1j]


@pytest.mark.parametrize("signal", ["tone", "pilot"])
def test_a_signal_is_found_at_any_offset_and_the_noise_is_measured(signal):
    rng, wanted = np.random.default_rng(1), references(signal, 1024)
    for offset in rng.uniform(-0.2, 0.2, 10):
        sent = 0.1 * wanted[rng.integers(len(wanted))] * np.exp(2j * np.pi * offset * np.arange(1024))
        peak = Correlator(wanted).search(sent + noise(rng, 1024, 0.01))
        assert peak.detected
        assert abs(peak.value) == pytest.approx(0.1 * 32, rel=0.1)
        assert peak.noise_power == pytest.approx(0.01, rel=0.3)
        assert not Correlator(wanted).search(noise(rng, 1024)).detected


@pytest.mark.parametrize("inverted", [False, True])
def test_timed_pilots_give_the_clock_offset_and_the_frequency_offset(inverted):
    rng, estimator, true_offset_s = np.random.default_rng(2), TimedEstimator(TIMING), 7.0013
    for turn in range(3):
        believed_s = estimator.clock_offset_s(7.0, 7.0 + 0.1 * turn)
        starts_s, captures = 0.1 * turn + 0.01 * np.arange(8), {}
        for index in range(len(CHIRP_RATES)):
            first = round((believed_s - true_offset_s + TIMING.guard_s) * RATE)
            heard = Chirps(1000, 1000).samples(index)[first : first + 500] * np.exp(
                2j * np.pi * 0.03 * np.arange(500)
            )
            middle_s = starts_s[index] + true_offset_s + (first + 249.5) / RATE
            captures[index] = Capture(middle_s, (heard.conj() if inverted else heard) + noise(rng, 500))
        values = estimator.measure(captures, starts_s, range(8))
    assert believed_s == pytest.approx(true_offset_s, abs=2 / RATE)
    assert estimator.frequency_offset_hz == pytest.approx(0.03 * RATE, abs=50)
    np.testing.assert_allclose(np.abs(list(values.values())), [500**0.5] * 8, rtol=0.15)


def test_after_a_dropped_packet_only_the_damaged_slot_is_lost_and_times_stay_true():
    stream = SampleStream(1, TIMING, Pacer(), "the source")

    def feed(first, end, tagged=False):  # each sample's value is its own time
        stream.feed([(np.arange(first, end) / RATE).astype(np.complex64)], first / RATE if tagged else None)

    for first in range(0, 800, 100):
        feed(first, first + 100, tagged=not first)
    feed(800, 2400)
    feed(2600, 4000, tagged=True)
    before, damaged, after = (stream.capture(start_s, np.ones(1, complex)) for start_s in (0.01, 0.02, 0.03))
    assert (damaged, stream.gaps) == (Fault.DAMAGED, 1)
    for capture, time_s in (before, 0.015), (after, 0.035):
        assert [capture.time_s, capture.samples.real.mean()] == pytest.approx([time_s] * 2, abs=1 / RATE)


def test_a_source_of_long_untagged_frames_gets_many_turns_and_its_gap_is_found(monkeypatch, caplog):
    clock = Radio()
    monkeypatch.setattr(host_time, "now", lambda: clock.time_s)
    stream, frame = SampleStream(1, TIMING, Pacer(), "the source"), np.zeros(43_700, np.complex64)
    for number in range(20):
        clock.sleep(0.437)
        if number != 8:
            stream.feed([frame])
    assert "lost about 437 ms" in caplog.text
    assert (stream.gaps, stream.end) == (1, 20 * len(frame))
    receiver = CoherentReceiver(stream, TIMING, None)
    turns = [receiver.listen([Cue(receiver.now(), Beam(0, np.ones(1)))]) for _ in range(40)]  # with no wait
    assert np.diff([capture.time_s for (capture,) in turns]) == pytest.approx([0.01] * 39, abs=1 / RATE)


def test_the_kernels_batch_and_the_interpolator_match_plain_formulas():
    rng, n = np.random.default_rng(3), np.arange(64)
    samples, rows = noise(rng, 500), np.exp(2j * np.pi * rng.random((3, 64)))
    turn = np.exp(2j * np.pi * 0.07 * (n - 31.5))
    dense = [np.vdot(rows[row] * turn, samples[start + n]) / 8 for start, row in [(0, 2), (436, 0)]]
    np.testing.assert_allclose(Correlator(rows).measure(samples, [0, 436], [2, 0], 0.07), dense, rtol=1e-4)
    with pytest.raises(ValueError, match="start"):
        Correlator(rows).measure(samples, [437])
    tone = np.exp(2j * np.pi * 0.38 * n).astype(np.complex64)
    np.testing.assert_allclose(advanced(tone, 0.25), np.exp(2j * np.pi * 0.38 * (n[8:-8] + 0.25)), atol=0.02)


class Radio:
    """A GPIO port, a clock and a pacer, in simulated time."""

    def __init__(self):
        self.time_s, self.commands, self.deepest = 0.0, [], 0

    def write(self, attribute, value, mask, time_s=None):
        if time_s is not None:
            self.commands.append((time_s, value))
            self.deepest = max(self.deepest, sum(due_s > self.time_s for due_s, _ in self.commands))

    def sleep(self, seconds):
        self.time_s += max(0, seconds)


def test_stepped_beams_go_in_time_order_without_filling_the_queue():
    radio, gpio = Radio(), Gpio(reset_pin=0, increment_pin=1, queue_depth=4)
    array, beam = GpioArray(radio, gpio, 64, lambda: radio.time_s, radio, depth=4), 17
    for dwell, wanted in enumerate([63, 5, 6, 6, 0, 40], 1):
        done = len(radio.commands)
        assert array.dwell(Cue(0.1 * dwell, Beam(wanted, np.ones(1))), 0.1)
        for _, level in radio.commands[done:]:
            beam = {0: beam, 1: 0, 2: beam + 1}[level]
        assert beam == wanted
    assert radio.commands == sorted(radio.commands, key=lambda command: command[0])
    assert radio.deepest == 4
    assert not array.dwell(Cue(0.1, Beam(1, np.ones(1))), 0.1)  # its time has gone
