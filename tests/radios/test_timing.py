"""Slots on a radio's clock, and pilots with no shared oscillator. Nothing here waits for real time."""

import numpy as np
import pytest

from beamlink.radios import Beam, Gpio
from beamlink.radios.clock import DwellTiming, Pacer
from beamlink.radios.detection import strongest
from beamlink.radios.estimators import TimedEstimator
from beamlink.radios.interfaces import Capture, Cue, Fault
from beamlink.radios.stream import SampleStream
from beamlink.radios.usrp.gpio import GpioArray
from beamlink.radios.waveforms import CHIRP_RATES, chirp, references

RATE = 100e3
TIMING = DwellTiming(RATE, capture_samples=500, dwell_s=0.01, settle_s=0, lead_s=0.03, timeout_s=1)


def noise(rng, count, power=1.0):
    return rng.normal(0, (power / 2) ** 0.5, (count, 2)) @ [1, 1j]


@pytest.mark.parametrize("signal", ["tone", "pilot"])
def test_a_signal_is_found_at_any_offset_and_the_noise_is_measured(signal):
    rng, wanted = np.random.default_rng(1), references(signal, 1024)
    for offset in rng.uniform(-0.2, 0.2, 10):
        sent = 0.1 * wanted[rng.integers(len(wanted))] * np.exp(2j * np.pi * offset * np.arange(1024))
        peak = strongest(sent + noise(rng, 1024, 0.01), wanted)
        assert peak.detected
        assert abs(peak.value) == pytest.approx(0.1 * 32, rel=0.1)
        assert peak.noise_power == pytest.approx(0.01, rel=0.3)
        assert not strongest(noise(rng, 1024), wanted).detected


def test_timed_pilots_give_the_clock_offset_and_the_frequency_offset():
    rng, estimator, true_offset_s = np.random.default_rng(2), TimedEstimator(TIMING), 7.0013
    for turn in range(3):
        believed_s = estimator.clock_offset_s(7.0, 7.0 + 0.1 * turn)
        starts_s, captures = 0.1 * turn + 0.01 * np.arange(8), {}
        for index, chirp_rate in enumerate(CHIRP_RATES):
            first = round((believed_s - true_offset_s + TIMING.guard_s) * RATE)
            heard = chirp(chirp_rate, 1000, 1000)[first : first + 500] * np.exp(
                2j * np.pi * 0.03 * np.arange(500)
            )
            middle_s = starts_s[index] + true_offset_s + (first + 249.5) / RATE
            captures[index] = Capture(middle_s, heard + noise(rng, 500))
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
    windows = [stream.reserve(start_s) for start_s in (0.0, 0.01, 0.02, 0.03)]
    feed(800, 2400)
    feed(2600, 4000, tagged=True)
    late, before, damaged, after = (stream.collect(window, np.ones(1, complex)) for window in windows)
    assert (late, damaged) == (Fault.LATE, Fault.DAMAGED)
    for capture, time_s in (before, 0.015), (after, 0.035):
        assert [capture.time_s, capture.samples.real.mean()] == pytest.approx([time_s] * 2, abs=1 / RATE)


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
    array, beam = GpioArray(radio, gpio, 64, lambda: radio.time_s, radio), 17
    for dwell, wanted in enumerate([63, 5, 6, 6, 0, 40], 1):
        done = len(radio.commands)
        assert array.dwell(Cue(0.1 * dwell, Beam(wanted, np.ones(1))), 0.1)
        for _, level in radio.commands[done:]:
            beam = {0: beam, 1: 0, 2: beam + 1}[level]
        assert beam == wanted
    assert radio.commands == sorted(radio.commands, key=lambda command: command[0])
    assert radio.deepest == 4
    assert not array.dwell(Cue(0.1, Beam(1, np.ones(1))), 0.1)  # its time has gone
