"""Prints the polynomial coefficients of lib/simd/functions.hpp, lowest power first, and each fit's error."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import i0e

BESSEL_KNEE = 3.0


def bessel_remainder(u: Any) -> Any:
    """log i0e(x) - log(t) / 2, where t = knee / (knee + x) and u = 2 t - 1."""
    t = (u + 1) / 2
    return np.log(i0e(BESSEL_KNEE / t - BESSEL_KNEE)) - np.log(t) / 2


def print_fit(name: str, function: Callable[[Any], Any], low: float, high: float, degree: int) -> None:
    x = low + (high - low) * (1 - np.cos(np.pi * (np.arange(4000) + 0.5) / 4000)) / 2  # Chebyshev nodes
    fit = np.polyfit(x, function(x), degree)
    print(f"{name}, within {np.abs(np.polyval(fit, x) - function(x)).max():.1e}:")
    print(", ".join(f"{coefficient:.8e}f" for coefficient in fit[::-1]))


if __name__ == "__main__":
    print_fit("2^f", np.exp2, -0.5, 0.5, 5)
    print_fit("log(1 + f)", np.log1p, 0.5**0.5 - 1, 2**0.5 - 1, 7)
    print_fit("Bessel remainder", bessel_remainder, -1, 1, 13)
