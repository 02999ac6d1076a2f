"""Measuring each element's gain, phase and place from powers alone, with a source at known angles."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from beamlink.arrays import ULA, UPA, ComplexArray, RealArray, angle_deg
from beamlink.errors import BadInput, RunFailed
from beamlink.radios.beam_map import BeamMap
from beamlink.radios.calibration import Calibration

Powers = Callable[[Sequence[ComplexArray]], RealArray]
"""The received power over the noise, for each vector of hardware weights."""

TURNS = 1j ** np.arange(4)
MIN_POWER = 30.0  # over the noise; below this a phase is more than some 10° out
FLAT = 0.25  # two elements' power swings by this share, or less, of what it should
SPANS = (0.4, 0.75, 0.9)  # least, best and most cycles that a move of the source may put across the array
MAX_MISFIT = 0.35  # of the phase step between neighbours


def calibrate(
    powers: Powers,
    beam_map: BeamMap,
    source_deg: float,
    moved: tuple[float, Callable[[float], None]] | None = None,
) -> Calibration:
    """`moved` is a second angle, and what puts the source there. Without it the order stays as it is.

    A panel's source is on its horizon, where all rows are alike.
    """
    array = calibratable(beam_map)
    if moved and len(array.axes) > 1:
        raise BadInput("a source on the horizon cannot tell a panel's rows apart; use --keep-order")
    responses, positions = measure_responses(powers, array.elements), beam_map.calibration.positions
    step_cycles = array.spacing * math.cos(math.radians(source_deg))
    if moved:
        second_deg, move_source = moved
        move_source(second_deg)
        change = measure_responses(powers, array.elements) / responses
        positions = find_positions(change, array.spacing * math.cos(math.radians(second_deg)) - step_cycles)
    columns = (np.array(positions) - 1) % array.axes[0].elements
    errors = responses * np.exp(2j * np.pi * step_cycles * columns)
    gain = np.maximum(np.abs(errors) / np.abs(errors).max(), 0.01).round(4)
    phase_deg = np.degrees(np.angle(errors / errors[0])).round(2) + 0.0
    return Calibration(tuple(gain.tolist()), tuple(phase_deg.tolist()), positions)


def calibratable(beam_map: BeamMap) -> ULA | UPA:
    array = beam_map.array
    if not (isinstance(array, ULA | UPA) and array.elements > 1 and beam_map.abilities.gain_control):
        raise BadInput("a calibration needs two or more elements, with free weights and gain control")
    return array


def measure_responses(powers: Powers, elements: int) -> ComplexArray:
    """Each element's signal, up to one common phase: its power alone, then beside the strongest element."""
    alone = np.eye(elements, dtype=complex)
    power = powers(list(alone))
    if weak := (np.flatnonzero(power < MIN_POWER) + 1).tolist():
        raise RunFailed(
            "no element hears the source; check that it is on, and its frequency"
            if len(weak) == elements
            else f"the source is too weak at element {', '.join(map(str, weak))}; check it, or come nearer"
        )
    reference = int(power.argmax())
    others = np.flatnonzero(np.arange(elements) != reference)
    pairs = powers([alone[reference] + turn * alone[other] for other in others for turn in TURNS])
    # |r + t e|² has the term t e r*, which the four turns t single out.
    cross = pairs.reshape(-1, len(TURNS)) @ TURNS.conj() / len(TURNS)
    if np.median(np.abs(cross) / np.sqrt(power[others] * power[reference])) < FLAT:
        raise RunFailed("the power does not follow the phases: steering takes no effect; check the latch")
    responses = np.sqrt(power).astype(complex)
    responses[others] *= np.exp(1j * np.angle(cross))
    return np.asarray(responses)


def second_angle_deg(first_deg: float, elements: int, spacing: float, given_deg: float | None) -> float:
    """Where the source must go to show the elements' order: `given_deg` if that will do, or the best."""
    first = math.cos(math.radians(first_deg))
    way = 1 if first <= 1e-9 else -1
    best_deg = round(angle_deg(first + way * SPANS[1] / (elements * spacing)), 1)
    chosen_deg = best_deg if given_deg is None else given_deg
    if not SPANS[0] <= abs(math.cos(math.radians(chosen_deg)) - first) * elements * spacing <= SPANS[2]:
        raise BadInput(f"a source moved to {chosen_deg:g}° cannot tell the elements apart; use {best_deg:g}°")
    return chosen_deg


def find_positions(change: ComplexArray, step_cycles: float) -> tuple[int, ...]:
    """From each element's `change` of phase as the source moved, which falls by a step a position."""
    cycles = -np.angle(change) / (2 * np.pi) * np.sign(step_cycles) % 1
    rising = np.sort(cycles)
    first = rising[(np.diff(rising, append=rising[0] + 1).argmax() + 1) % len(rising)]  # after the gap
    steps = (cycles - first) % 1 / abs(step_cycles)
    ranks = steps.argsort().argsort()
    if np.abs(steps - ranks - np.mean(steps - ranks)).max() > MAX_MISFIT:
        raise RunFailed(
            "the two measurements fit no order of the elements; check the angles and rx.spacing, and keep "
            "reflections away"
        )
    return tuple((ranks + 1).tolist())
