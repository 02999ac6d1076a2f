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

TURNS = 1j ** np.arange(4)  # the four phases at which each element is added to the reference element
MIN_POWER = 30.0  # linear, over the noise; with less, an element's phase is over some 10° out
FLAT_SHARE = 0.25  # steering has failed if a pair's power swings by less than this share of what it should
# Moving the source tilts the phase across the array. These are the least, the best and the most tilt, in
# cycles. At a whole cycle the two ends of the array would look alike.
LEAST_TILT, BEST_TILT, MOST_TILT = 0.4, 0.75, 0.9
MAX_MISFIT = 0.35  # an element may be this far from its place in the order, in element spacings


def calibrate(
    powers: Powers,
    beam_map: BeamMap,
    source_deg: float,
    moved: tuple[float, Callable[[float], None]] | None = None,
) -> Calibration:
    """Measure the array with its source at `source_deg`. A panel's source must be on its horizon.

    `moved` is a second angle, and a function that moves the source there. With it the elements' order is
    found too; without it the order stays as it is.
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
    """Each element's complex response, up to one common phase.

    Its magnitude comes from its power alone, and its phase from its power together with the strongest
    element.
    """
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
    if np.median(np.abs(cross) / np.sqrt(power[others] * power[reference])) < FLAT_SHARE:
        raise RunFailed("the power does not follow the phases: steering takes no effect; check the latch")
    responses = np.sqrt(power).astype(complex)
    responses[others] *= np.exp(1j * np.angle(cross))
    return np.asarray(responses)


def second_angle_deg(first_deg: float, elements: int, spacing: float, given_deg: float | None) -> float:
    """Where to move the source to find the elements' order: `given_deg` if it is usable, or else the best."""
    first = math.cos(math.radians(first_deg))
    way = 1 if first <= 1e-9 else -1
    best_deg = round(angle_deg(first + way * BEST_TILT / (elements * spacing)), 1)
    chosen_deg = best_deg if given_deg is None else given_deg
    if not LEAST_TILT <= abs(math.cos(math.radians(chosen_deg)) - first) * elements * spacing <= MOST_TILT:
        raise BadInput(f"a source moved to {chosen_deg:g}° cannot tell the elements apart; use {best_deg:g}°")
    return chosen_deg


def find_positions(change: ComplexArray, step_cycles: float) -> tuple[int, ...]:
    """Each element's position, from 1, given the `change` in its response when the source moved.

    That change's phase falls by `step_cycles` from each position to the next.
    """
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
