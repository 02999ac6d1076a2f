"""Fits the polynomials of lib/simd: python tools/fit_polynomials.py

It prints the coefficients of functions.hpp, lowest power first, with each fit's error, and rewrites
bessel_pieces.hpp.
"""

import textwrap
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import i0e

BESSEL_KNEE = 3.0
PIECES, PIECE_DEGREE = 32, 5
PIECES_HEADER = """\
// Written by tools/fit_polynomials.py.
#pragma once

namespace beamlink::simd {{

/// log i0e(x) as a polynomial for each half of each octave of 1 + x, up to 2^16, to within {error:.0e}.
/// The coefficients are [power][piece]. Bits 22 to 26 of the float 1 + x are the piece's number, and the
/// polynomial's variable runs from -1/4 to 1/4 across it.
alignas(64) constexpr float bessel_pieces[{terms}][{pieces}] = {{
{rows}
}};

}}  // namespace beamlink::simd
"""


def bessel_remainder(u: Any) -> Any:
    """log i0e(x) - log(t) / 2, where t = knee / (knee + x) and u = 2 t - 1."""
    t = (u + 1) / 2
    return np.log(i0e(BESSEL_KNEE / t - BESSEL_KNEE)) - np.log(t) / 2


def bessel_in_piece(piece: int, u: Any) -> Any:
    octave, half = divmod((piece + 2) % PIECES, 2)  # the float 1.0 is in piece 30
    return np.log(i0e(2.0**octave * (1.25 + half / 2 + u) - 1))


def fit(function: Callable[[Any], Any], low: float, high: float, degree: int) -> tuple[Any, float]:
    """The coefficients, lowest power first, and the largest error."""
    x = low + (high - low) * (1 - np.cos(np.pi * (np.arange(4000) + 0.5) / 4000)) / 2  # Chebyshev nodes
    terms = np.polyfit(x, function(x), degree)
    return terms[::-1], float(np.abs(np.polyval(terms, x) - function(x)).max())


def literals(values: Any) -> str:
    return ", ".join(f"{value:.8e}f" for value in values)


def print_fit(name: str, function: Callable[[Any], Any], low: float, high: float, degree: int) -> None:
    terms, error = fit(function, low, high, degree)
    print(f"{name}, within {error:.1e}:\n{literals(terms)}")


def write_pieces(path: Path) -> None:
    fits = [fit(partial(bessel_in_piece, piece), -0.25, 0.25, PIECE_DEGREE) for piece in range(PIECES)]
    rows = (
        textwrap.fill(literals(row) + "},", 120, initial_indent="    {", subsequent_indent="     ")
        for row in np.transpose([terms for terms, _ in fits])
    )
    error = max(error for _, error in fits)
    path.write_text(
        PIECES_HEADER.format(error=error, terms=PIECE_DEGREE + 1, pieces=PIECES, rows="\n".join(rows))
    )


if __name__ == "__main__":
    print_fit("2^f", np.exp2, -0.5, 0.5, 5)
    print_fit("2^f within a sixteenth", np.exp2, -1 / 32, 1 / 32, 2)
    print(f"2^(k/16):\n{literals(np.exp2(np.arange(16) / 16))}")
    print_fit("log(1 + f)", np.log1p, 0.5**0.5 - 1, 2**0.5 - 1, 7)
    print_fit("Bessel remainder", bessel_remainder, -1, 1, 13)
    write_pieces(Path(__file__).parents[1] / "lib/simd/bessel_pieces.hpp")
