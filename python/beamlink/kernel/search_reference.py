"""`BeamSearch` on a full grid, in plain float64 NumPy: slow, and with none of its shortcuts.

`responses[axis]` is [pilot, point], and a posterior has one dimension for each axis.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy.special import i0e

from beamlink.kernel.reference import Array

# These are the kernel's, in lib/path_posterior.cpp and lib/beam_search.cpp, where each has its reason.
LEVELS_DB = np.arange(-16.0, 16, 2)
LEVEL_PRIOR_SLOPE, NO_PATH_ODDS, MODEL_ERROR, NOISE_PEAK = 0.28, 0.02, 0.03, 3.0
HALF_USEFUL_SNR, ALIGNED_DB = 5.0, 2.7


def path_posterior(responses: Sequence[Array], y: Array, snr_db: float, use_phase: bool = False) -> Array:
    """The posterior as [level, point, ...]. It sums to the probability that there is a path."""
    amplitude = (10 ** ((snr_db + LEVELS_DB) / 20)).reshape(-1, *[1] * len(responses))
    peaks = np.prod([np.abs(each).max(axis=1) for each in responses], axis=0)
    loudest = max(0.0, np.max((np.abs(y) - NOISE_PEAK) / peaks))
    log_weight = -LEVEL_PRIOR_SLOPE * np.abs(LEVELS_DB).reshape(amplitude.shape) + np.log(LEVEL_PRIOR_SLOPE)
    match = np.zeros(1)
    for pilot, noise in enumerate(1 + MODEL_ERROR * (loudest * peaks) ** 2):
        expected = amplitude * reduce(np.multiply.outer, [each[pilot] for each in responses])
        log_weight = log_weight - np.abs(expected) ** 2 / noise
        if use_phase:
            match = match + 2 * expected.conj() * y[pilot] / noise
        else:
            log_weight += _log_i0(2 * np.abs(expected * y[pilot]) / noise)
    log_weight += _log_i0(np.abs(match)) - np.log(log_weight[0].size)
    top = max(log_weight.max(), np.log(NO_PATH_ODDS))
    weight = np.exp(log_weight - top)
    return np.asarray(weight / (weight.sum() + NO_PATH_ODDS * np.exp(-top)))


def probe_worth(posterior: Array, gains: Sequence[Array], snr_db: float) -> float:
    """The variance of a beam pair's gain over the posterior, times its usefulness at its SNR."""
    gain, given_path = reduce(np.multiply.outer, gains), posterior / posterior.sum()
    shape = gain / gain.max()
    powers = np.tensordot(given_path, shape**2, shape.ndim)
    snr = (gain.max() * powers @ 10 ** ((snr_db + LEVELS_DB) / 20) / powers.sum()) ** 2
    variance = powers.sum() - np.sum(given_path * shape) ** 2
    return float(variance * snr**2 / (snr**2 + HALF_USEFUL_SNR**2))


def confidence(posterior: Array, shares: Sequence[Array]) -> float:
    """The probability that beams are within 3 dB of the best, given their share of its gain on each axis."""
    return float(posterior.sum(axis=0)[reduce(np.multiply.outer, shares) >= 10 ** (-ALIGNED_DB / 20)].sum())


def _log_i0(x: Array) -> Array:
    return np.asarray(np.log(i0e(x)) + x)
