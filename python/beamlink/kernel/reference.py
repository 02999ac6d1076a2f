"""Plain float64 NumPy versions of the kernels: slow, unchecked, and easy to compare with the paper.

`responses` is [pilot, ...], with the hypotheses on the remaining axes, and `y` is [pilot].
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import i0e

Array = NDArray[Any]


def statistics(responses: Array, y: Array) -> tuple[Array, Array]:
    """All that the pilots say about each hypothesis: Σ conj(g)·y and Σ |g|²."""
    return np.tensordot(y, responses.conj(), 1), np.sum(np.abs(responses) ** 2, axis=0)


def log_likelihood(correlation: Array, energy: Array, gain_power: float) -> Array:
    """Eqs. 23 to 25 for a rank-one covariance, less the terms that all hypotheses share."""
    determinant = 1 + gain_power * energy
    return np.asarray(gain_power * np.abs(correlation) ** 2 / determinant - np.log(determinant))


def mmse_gain(correlation: Array, energy: Array, gain_power: float) -> Array:
    """Eq. 27, from measurements."""
    return np.asarray(gain_power * correlation / (1 + gain_power * energy))


def normalise(log_weight: Array) -> Array:
    """Eq. 26."""
    weight = np.exp(log_weight - log_weight.max())
    return np.asarray(weight / weight.sum())


def posterior(responses: Array, y: Array, gain_power: float, log_prior: Array | float = 0.0) -> Array:
    """The probabilities of `Posterior` and `GridPosterior`."""
    return normalise(log_prior + log_likelihood(*statistics(responses, y), gain_power))


def power_log_likelihood(
    amplitudes: Array, row_gain: Array, col_gain: Array, magnitude: float, model_error: float = 0.0
) -> Array:
    """What one `PowerPosterior.update` adds, as [level, row, col]: the Rician density over 2·magnitude."""
    amplitude = amplitudes[:, None, None]
    expected, noise = amplitude * np.outer(row_gain, col_gain), 1 + model_error * amplitude**2
    bessel = i0e(2 * expected * magnitude / noise)
    return np.asarray(np.log(bessel / noise) - (magnitude - expected) ** 2 / noise)


class StageOutcome(NamedTuple):
    tx_child: int
    rx_child: int
    pilots: int
    messages: int
    confident: bool
    gain_power: float


def run_stage(
    tx_gain: ArrayLike,
    rx_gain: ArrayLike,
    responses: Array,
    noise: Iterator[complex],
    *,
    policy: str,
    gain_power: float,
    target_error: float,
    max_pilots: int,
    gain_estimate: str = "mmse",
    known_gain_power: float | None = None,
) -> StageOutcome:
    """One run of `simulate_stage`, whose noiseless y are `responses[tx_child, rx_child]`."""
    gains = np.outer(np.asarray(tx_gain), np.asarray(rx_gain))
    tx_children, rx_children = gains.shape
    log_prior, known = -2 * np.log(gains), gain_power if known_gain_power is None else known_gain_power
    correlation, energy = np.zeros(gains.shape, complex), np.zeros(gains.shape)
    pilots, messages, best = 0, 0, (0, 0)
    while True:
        pair = best if messages else (pilots % tx_children, pilots // tx_children % rx_children)
        correlation[pair] += gains[pair] * (responses[pair] + next(noise))
        energy[pair] += gains[pair] ** 2
        pilots += 1
        if pilots < gains.size:
            continue
        probabilities = normalise(log_prior + log_likelihood(correlation, energy, gain_power))
        best = divmod(int(probabilities.argmax()), rx_children)
        confident = bool(probabilities[best] >= 1 - target_error)
        if confident or pilots >= max_pilots or policy == "fixed":
            power = abs(mmse_gain(correlation, energy, known)[best]) ** 2 + known / (1 + known * energy[best])
            return StageOutcome(best[0], best[1], pilots, messages + 1, confident, power)
        if messages or policy == "race":
            messages += 1
        elif policy == "raf":
            power = {
                "mmse": abs(mmse_gain(correlation, energy, known)[best]) ** 2,
                "mean": abs(correlation[best] / energy[best]) ** 2,
                "true": known,
            }[gain_estimate]
            messages += pilots * math.log2(1 + power * gains[best] ** 2) >= gains.size  # eq. 29


def stage_noise(seed: int, run: int) -> Iterator[complex]:
    """The CN(0, 1) samples that `simulate_stage` adds in a run: the polar method on SplitMix64."""
    increment = 0x9E3779B97F4A7C15

    def mix(bits: int) -> int:
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            bits %= 2**64
            bits = (bits ^ bits >> shift) * factor
        return bits

    for counter in itertools.count(mix(mix(seed + increment) + run) + increment, increment):
        real, imag = ((half + 0.5) / 2**31 - 1 for half in divmod(mix(counter), 2**32))
        if (radius2 := real * real + imag * imag) < 1:
            yield complex(real, imag) * math.sqrt(-math.log(radius2) / radius2)


def kalman_update(
    state: Array, covariance: Array, innovations: Array, jacobian: Array, variance: float
) -> tuple[Array, Array, float]:
    """The new state, the new covariance in Joseph form, and the normalised innovation squared."""
    inverse = np.linalg.inv(jacobian @ covariance @ jacobian.T + variance * np.eye(len(innovations)))
    gain = covariance @ jacobian.T @ inverse
    kept = np.eye(len(state)) - gain @ jacobian
    updated = kept @ covariance @ kept.T + variance * gain @ gain.T
    return state + gain @ innovations, updated, float(innovations @ inverse @ innovations)
