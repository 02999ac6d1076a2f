"""The grid posteriors in numba, with the kernel's own tricks.

Those are float32 throughout, rows padded to whole vectors, one pass that both updates and weighs, the
portable polynomials of `lib/simd/functions.hpp`, and a maximum that vectorises. `math.exp`, `max` and
`ndarray.max` would each keep numba's loops scalar. What numba cannot express is AVX-512's table look-up in
registers, and its scaling by a power of two.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic
from numpy import float32, int32

Function = TypeVar("Function", bound=Callable[..., Any])

# Lowest power first.
EXP2_TERMS = (1.00000008, 6.93147207e-01, 2.40221074e-01, 5.55032721e-02, 9.67603710e-03, 1.34004322e-03)
LOG1P_TERMS = (
    *(6.43210146e-08, 1.00000409, -5.00019930e-01, 3.32995979e-01),
    *(-2.48863783e-01, 2.06553346e-01, -1.88524388e-01, 1.15895691e-01),
)
BESSEL_TERMS = (
    *(-1.06811936, 6.40106353e-01, 4.40678811e-01, 2.69949559e-01, -1.03834928e-01, -3.65204463e-01),
    *(-5.10258939e-02, 3.53947060e-01, 8.85625002e-02, -2.61691715e-01, -5.29764332e-02, 1.23658693e-01),
    *(1.25936818e-02, -2.66441059e-02),
)
BESSEL_KNEE = 3
MANTISSA_BITS, EXPONENT_BIAS, SQRT_HALF_BITS = 23, 127, 0x3F3504F3
LOG2_E = 1.44269504
LOWEST = -3e38  # in place of minus infinity, which fast maths assumes away
MOST_SHORTFALL = 16  # bits by which the peak may fall short of its bound, before the weights are taken again


def _compiled(function: Function) -> Function:
    return cast(Function, numba.njit(fastmath=True, error_model="numpy")(function))


def _instruction(signature: Any, emit: Callable[..., Any]) -> Any:
    """A function of one or two values that numba compiles to the LLVM code `emit(builder, *values)`."""
    typed = signature, lambda context, builder, _, values: emit(builder, *values)
    return intrinsic((lambda _, a: typed) if len(signature.args) == 1 else (lambda _, a, b: typed))


def _emit_maximum(builder: Any, a: Any, b: Any) -> Any:
    # LLVM would stop at 256 bits on some processors where the kernel uses 512. llvmlite's own `add` does
    # not know this attribute.
    set.add(builder.function.attributes, '"prefer-vector-width"="512"')
    return builder.select(builder.fcmp_ordered(">", a, b, flags=["fast"]), a, b, flags=["fast"])


def _emit_float_of(builder: Any, bits: Any) -> Any:
    return builder.bitcast(bits, numba.core.cgutils.ir.FloatType())


def _emit_bits_of(builder: Any, value: Any) -> Any:
    return builder.bitcast(value, numba.core.cgutils.ir.IntType(32))


_maximum = _instruction(numba.float32(numba.float32, numba.float32), _emit_maximum)
_float_of = _instruction(numba.float32(numba.int32), _emit_float_of)
_bits_of = _instruction(numba.int32(numba.float32), _emit_bits_of)


def _polynomial(terms: tuple[float, ...]) -> Any:
    """Horner's rule on pairs of terms, as straight-line code."""

    def emit(builder: Any, x: Any) -> Any:
        def multiply_add(a: Any, b: Any, c: Any) -> Any:
            return builder.fadd(builder.fmul(a, b, flags=["contract"]), c, flags=["contract"])

        constants, square = [x.type(float(float32(term))) for term in terms], builder.fmul(x, x)
        total, *pairs = (
            multiply_add(constants[at + 1], x, constants[at]) for at in range(len(terms))[-2::-2]
        )
        for pair in pairs:
            total = multiply_add(total, square, pair)
        return total

    return _instruction(numba.float32(numba.float32), emit)


_exp2, _log1p, _bessel_remainder = map(_polynomial, (EXP2_TERMS, LOG1P_TERMS, BESSEL_TERMS))


@_compiled
def _exp2_nonpositive(x: Any) -> Any:
    exponent = _maximum(x, float32(-EXPONENT_BIAS))
    whole = np.rint(exponent)
    return _exp2(exponent - whole) * _float_of(int32((int32(whole) + EXPONENT_BIAS) << MANTISSA_BITS))


@_compiled
def _log_i0e(x: Any) -> Any:
    t = float32(BESSEL_KNEE) / (float32(BESSEL_KNEE) + x)
    exponent = int32(int32(_bits_of(t) - SQRT_HALF_BITS) >> MANTISSA_BITS)
    mantissa = _float_of(int32(_bits_of(t) - (exponent << MANTISSA_BITS)))
    log_t = float32(exponent) * float32(0.693147181) + _log1p(mantissa - float32(1))
    return float32(0.5) * log_t + _bessel_remainder(t + t - float32(1))


@_compiled
def _scale(weight: Any, total: Any) -> None:
    factor = float32(1) / total
    for cell in range(len(weight)):
        weight[cell] *= factor


@_compiled
def _take_in(state: Any, weight: Any, row: Any, col: Any, y: Any, bound: Any) -> Any:
    """Returns the highest log-likelihood, which must not be above `bound`, and the sum of the weights."""
    real, imag, spread = state[0], state[1], state[2]
    col_real, col_imag, peak, total = col.real.copy(), col.imag.copy(), float32(LOWEST), float32(0)
    col_power = col_real * col_real + col_imag * col_imag
    for r in range(len(row)):
        scaled, row_power = np.conj(row[r]) * y, row[r].real * row[r].real + row[r].imag * row[r].imag
        for c in range(len(col)):
            re = real[r, c] + scaled.real * col_real[c] + scaled.imag * col_imag[c]
            im = imag[r, c] + scaled.imag * col_real[c] - scaled.real * col_imag[c]
            wider = spread[r, c] + row_power * col_power[c]
            real[r, c], imag[r, c], spread[r, c], variance = re, im, wider, float32(1) / wider
            bits = (re * re + im * im) * variance
            each = variance * _exp2_nonpositive(bits - bound)
            weight[r, c], peak, total = each, _maximum(peak, bits), total + each
    return peak, total


@_compiled
def update_grid(state: Any, weight: Any, row: Any, col: Any, y: complex, peak: float) -> float:
    """One complex pilot. `weight` gets the result, and the new peak log-likelihood is returned, in bits.

    `state` holds the two parts of Σ conj(g)·y, and 1/ρ + Σ |g|². This closed form is less work than the
    kernel's filter, and in float32 it loses its accuracy at high SNR.
    """
    scaled = np.complex64(y * LOG2_E**0.5)
    bound = float32(peak + abs(scaled) ** 2)  # no cell can gain more from one pilot
    new_peak, total = _take_in(state, weight, row, col, scaled, bound)
    if bound - new_peak > MOST_SHORTFALL:
        new_peak, total = _take_in(state, weight, np.zeros_like(row), col, scaled, new_peak)
    _scale(weight.ravel(), total)
    return float(new_peak)


@_compiled
def update_power_grid(log_weight: Any, weight: Any, levels: Any, row: Any, col: Any, magnitude: Any) -> None:
    """One pilot's magnitude. `log_weight`, in bits, and `weight` are [level, cell], with any padding.

    The rows of `levels` are the amplitudes, the inverses of their noise powers, and those powers in bits.
    """
    pair_gain, peak, total = np.zeros(log_weight.shape[1], float32), float32(LOWEST), float32(0)
    for r in range(len(row)):
        for c in range(len(col)):
            pair_gain[r * len(col) + c] = row[r] * col[c]
    for level in range(len(log_weight)):
        amplitude, inverse, offset = levels[0, level], levels[1, level], levels[2, level]
        bessel_scale, plane = float32(2) * magnitude * inverse * amplitude, log_weight[level]
        for cell in range(len(pair_gain)):
            error = magnitude - amplitude * pair_gain[cell]
            nats = _log_i0e(bessel_scale * pair_gain[cell]) - error * inverse * error
            plane[cell] += float32(LOG2_E) * nats - offset
            peak = _maximum(peak, plane[cell])
    log_weight, weight = log_weight.ravel(), weight.ravel()
    for cell in range(len(weight)):
        weight[cell] = _exp2_nonpositive(log_weight[cell] - peak)
        total += weight[cell]
    _scale(weight, total)
