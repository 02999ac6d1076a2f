"""Bounds on one stage's probability of estimation error, under Rayleigh gain.

For each hypothesis, `energies` has the stage's linear SNR times the pilots sent on its pair of beams.
"""

import math
from collections.abc import Sequence


def pairwise_error(true_energy: float, other_energy: float) -> float:
    """The probability that the MLD posterior (eq. 26) prefers one other hypothesis to the true one.

    Their log-likelihoods are exponential variables with means e₁ and e₂/(1+e₂), less log(1+e₁) and
    log(1+e₂). With equal energies this is 1/(2+e), the error of non-coherent orthogonal signalling.
    """
    other_mean = other_energy / (1 + other_energy)
    margin = math.log((1 + other_energy) / (1 + true_energy))
    if margin >= 0:
        return other_mean / (other_mean + true_energy) * math.exp(-margin / other_mean)
    return 1 - true_energy / (other_mean + true_energy) * math.exp(margin / true_energy)


def upper_bound(energies: Sequence[float]) -> float:
    """The union bound (eq. 37)."""
    return min(1.0, sum(map(sum, _pairwise_errors(energies))) / len(energies))


def lower_bound(energies: Sequence[float]) -> float:
    """The likeliest single confusion, in place of eq. 39."""
    return sum(map(max, _pairwise_errors(energies))) / len(energies)


def over_stages(errors: Sequence[float]) -> float:
    """The error of a whole search, from each stage's given that those before it were right (eq. 38)."""
    return 1 - math.prod(1 - error for error in errors)


def printed_upper_bound(stage_snr: float, sweeps: int, pairs: int) -> float:
    """Eqs. 34, 35 and 37 as the paper prints them."""
    omega = math.sqrt(stage_snr / 2) * 2 * sweeps
    return (pairs - 1) * (0.5 - math.sqrt(omega**2 / (8 + 4 * omega**2)))


def printed_lower_bound(stage_snr: float) -> float:
    """Eq. 39 as the paper prints it. It is negative above 4.3 dB."""
    return 0.5 - math.sqrt(2 * stage_snr / (16 + 2 * stage_snr))


def _pairwise_errors(energies: Sequence[float]) -> list[list[float]]:
    return [
        [pairwise_error(true, other) for place, other in enumerate(energies) if place != index]
        for index, true in enumerate(energies)
    ]
