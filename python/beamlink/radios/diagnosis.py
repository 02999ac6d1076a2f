"""Judging one sweep of a link's radios, step by step. A step's fault says how to put it right."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from beamlink.arrays import ULA, ComplexArray, angle_deg
from beamlink.errors import RunFailed
from beamlink.protocol import Pilot
from beamlink.radios.beam_map import BeamMap
from beamlink.radios.calibrating import measure_responses
from beamlink.radios.dwells import MOST_OFFSET
from beamlink.radios.health import ADVICE
from beamlink.radios.interfaces import Fault
from beamlink.radios.listening import Listener
from beamlink.radios.testbed import Testbed

STEPS = REACHABLE, ACCEPTED, SAMPLES, LEVELS, HEARD, OFFSET, STEERING, MARGIN, CALIBRATION = (
    *("Reachable", "Settings accepted", "Samples arrive", "Levels", "Pilot heard", "Frequency offset"),
    *("Steering has an effect", "Timing margin", "Calibration"),
)
QUIETEST_DBFS = -75.0  # a 12-bit converter's own noise; a lower level means that the gain is too low
# Steering has no effect if the beams' amplitudes differ by less than this many noise amplitudes, or by less
# than this share of the largest.
FLAT_NOISE, FLAT_SHARE = 4.5, 0.3
MOST_LATE = 0.25  # the share of the slots that may be late, or mistimed
MOST_LOSS_DB = 1.0  # the loss that element errors may cause
ANGLE_TOLERANCE = 0.2  # the source may seem this far from its stated angle in cos θ, or one beamwidth if more


class StepFailed(Exception):
    def __init__(self, step: str, found: str, fix: str) -> None:
        super().__init__(found)
        self.step, self.found, self.fix = step, found, fix


@dataclass(frozen=True)
class Sweep:
    """What the radios did, with a source that stood still."""

    testbed: Testbed
    listener: Listener
    pilots: Sequence[Pilot]
    warnings: Sequence[str]
    """The warnings that the drivers gave as they opened."""
    delay_s: float
    """The time from the host's deciding on a command until the radio has it."""
    lead_s: float | None
    """The time that the scenario allows for that delay; None if no radio has timed commands."""
    source_deg: float | None
    """The source's angle from the receive array's axis, if it is known."""

    def judge(self) -> Iterator[tuple[str, str]]:
        """Yield each step after `ACCEPTED` and what it found, until one raises `StepFailed`."""
        checks: list[Callable[[], str]] = [self._samples, self._levels, self._heard, self._offset]
        checks += [self._steering, self._margin, self._calibration]
        for step, check in zip(STEPS[2:], checks, strict=True):
            yield step, check()

    def _samples(self) -> str:
        health = self.listener.health
        if damaged := health.discarded[Fault.DAMAGED]:
            raise StepFailed(SAMPLES, f"{damaged} of {health.slots} slots had gaps", ADVICE[Fault.DAMAGED])
        return f"{health.slots} slots with no gap, at {self.testbed.timing.sample_rate_hz / 1e6:g} MS/s"

    def _levels(self) -> str:
        if clipped := self.listener.health.discarded[Fault.CLIPPED]:
            raise StepFailed(LEVELS, f"{clipped} slots reached full scale", ADVICE[Fault.CLIPPED])
        for found, _, fix in (each.rpartition("; ") for each in self.warnings if "gain_db" in each):
            raise StepFailed(LEVELS, found, fix)
        if not (noise := self.listener.estimator.noise_power):
            self._margin()  # every slot was late
        if (noise_dbfs := 10 * math.log10(noise or 1e-24)) < QUIETEST_DBFS:
            raise StepFailed(LEVELS, f"the noise is only {noise_dbfs:.0f} dBFS", "raise radio.rx.gain_db")
        return f"noise at {noise_dbfs:.1f} dBFS, and no clipping"

    def _heard(self) -> str:
        if not (self.listener.estimator.detections and self.pilots):
            tx = self.testbed.radio.tx
            fix = "check the antennas, both gains and each frequency_hz, and raise radio.oscillator_ppm"
            if tx is None or not tx.transmit:
                fix = "switch the source on, and check its frequency"
                fix = "if you may use this frequency, set radio.tx.transmit to true" if tx else fix
            raise StepFailed(HEARD, "nothing stands over the noise, in any beam", fix)
        inverted = "; the spectrum is inverted, and is turned back" * bool(self.listener.estimator.inverted)
        return f"{20 * math.log10(abs(self._best.y)):.1f} dB over the noise in the best beams{inverted}"

    def _offset(self) -> str:
        offset_hz, testbed = self.listener.estimator.frequency_offset_hz or 0.0, self.testbed
        found = (
            f"{offset_hz / 1e3:+.1f} kHz, or {offset_hz / testbed.carrier_hz * 1e6:+.2f} ppm of the carrier"
        )
        searched = testbed.radio.rx and testbed.radio.rx.find_tone_hz
        if abs(offset_hz) > MOST_OFFSET * testbed.timing.sample_rate_hz and not searched:
            fix = f"add {offset_hz:.0f} to radio.rx.frequency_hz, or raise radio.sample_rate_hz"
            raise StepFailed(OFFSET, f"{found}: near the edge of the band", fix)
        return found

    def _steering(self) -> str:
        best, spreads = self._best, []
        along_rx = [(pilot.rx_beam, pilot.y) for pilot in self.pilots if pilot.tx_beam == best.tx_beam]
        along_tx = [(pilot.tx_beam, pilot.y) for pilot in self.pilots if pilot.rx_beam == best.rx_beam]
        for end, beam_map, heard in ("rx", self.testbed.rx, along_rx), ("tx", self.testbed.tx, along_tx):
            if beam_map is None or len({beam for beam, _ in heard}) < 2:
                continue
            sizes = [abs(y) * (beam_map.beam(beam).gain if end == "rx" else 1) for beam, y in heard]
            gain = beam_map.beam(best.rx_beam).gain if end == "rx" else 1
            if max(sizes) - min(sizes) < max(FLAT_NOISE * gain, FLAT_SHARE * max(sizes)):
                fix = f"check the control lines and the latch of radio.{end}, and its wiring in the scenario"
                raise StepFailed(STEERING, f"every beam of {end} gives the same power", fix)
            spreads.append(f"{20 * math.log10(max(sizes) / min(sizes)):.0f} dB at {end}")
        return f"the beams differ by {' and '.join(spreads)}" if spreads else "there is only one beam"

    def _margin(self) -> str:
        health = self.listener.health
        if self.lead_s is not None and self.delay_s > self.lead_s:
            found = (
                f"a command takes {self.delay_s * 1e3:.1f} ms, and radio.lead_s is {self.lead_s * 1e3:g} ms"
            )
            raise StepFailed(
                MARGIN, found, f"raise radio.lead_s to {2 * self.delay_s:.2g}, or unload the host"
            )
        for fault in Fault.LATE, Fault.MISTIMED:
            if (count := health.discarded[fault]) > MOST_LATE * health.slots:
                raise StepFailed(MARGIN, f"{count} of {health.slots} slots were {fault.value}", ADVICE[fault])
        spare = "" if self.lead_s is None else f", and {(self.lead_s - self.delay_s) * 1e3:.1f} ms to spare"
        return f"{health.discarded[Fault.LATE]} of {health.slots} slots were late{spare}"

    def _calibration(self) -> str:
        rx, beam, found = self.testbed.rx, self._best.rx_beam, "a fixed set of beams needs none"
        fix = "run 'beamlink calibrate', and name its file in radio.rx.calibration"
        if (
            isinstance(rx.array, ULA)
            and rx.array.elements > 1
            and rx.abilities.gain_control
            and not self.testbed.tx
        ):
            try:
                beam, loss_db = _best_steered(rx, measure_responses(self.listener.powers, rx.array.elements))
            except RunFailed as error:
                raise StepFailed(CALIBRATION, *str(error).rsplit("; ", 1)) from error
            found = f"element errors cost {loss_db:.1f} dB"
            if loss_db > MOST_LOSS_DB:
                raise StepFailed(CALIBRATION, found, fix)
        elif not rx.abilities.table:
            found = "element errors are measured only with gain control, and a source that runs by itself"
        seen_deg = angle_deg(rx.array.beam_cos(beam))
        if self.source_deg is None:
            return f"{found}; the source seems to be at {seen_deg:.0f}°, which --angle would check"
        cos_error = abs(rx.array.beam_cos(beam) - math.cos(math.radians(self.source_deg)))
        if cos_error > max(rx.array.beamwidth, ANGLE_TOLERANCE):
            found = f"the source is at {self.source_deg:g}°, and seems to be at {seen_deg:.0f}°"
            raise StepFailed(
                CALIBRATION,
                found,
                "check the patterns, or set radio.rx.mirror" if rx.abilities.table else fix,
            )
        return f"{found}; the source seems to be at {seen_deg:.0f}°"

    @property
    def _best(self) -> Pilot:
        return max(self.pilots, key=lambda pilot: abs(pilot.y))


def _best_steered(rx: BeamMap, responses: ComplexArray) -> tuple[int, float]:
    """The best of the beams that the array can steer, and its loss against weights that fit `responses`."""
    beams = [rx.array.beam_towards(cos) for cos in np.linspace(*rx.array.cos_range, 16 * rx.array.elements)]
    weights = np.array([rx.beam(beam).weights for beam in beams])
    shares = np.abs(weights @ responses) / np.linalg.norm(weights, axis=1) / np.linalg.norm(responses)
    return beams[int(shares.argmax())], -20 * math.log10(shares.max())
