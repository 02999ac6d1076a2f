"""The grid posteriors in numba, with the kernel's own tricks.

Those are float32 throughout, fused loops, the polynomials of `lib/simd/functions.hpp`, and a maximum that
vectorises. `math.exp`, `max` and `ndarray.max` would each keep numba's loops scalar.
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
LOWEST = -3e38  # in place of minus infinity, which fast maths assumes away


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
def _exp_nonpositive(x: Any) -> Any:
    exponent = _maximum(x * float32(1.44269504), float32(-EXPONENT_BIAS))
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
def update_grid(real: Any, imag: Any, spread: Any, weight: Any, row: Any, col: Any, y: complex) -> None:
    """One complex pilot. The first three hold Σ conj(g)·y and 1/ρ + Σ |g|², and `weight` gets the result."""
    col_real, col_imag, peak = col.real.copy(), col.imag.copy(), float32(LOWEST)
    col_power = col_real * col_real + col_imag * col_imag
    for r in range(len(row)):
        scaled, row_power = np.conj(row[r]) * y, row[r].real * row[r].real + row[r].imag * row[r].imag
        for c in range(len(col)):
            real[r, c] += scaled.real * col_real[c] + scaled.imag * col_imag[c]
            imag[r, c] += scaled.imag * col_real[c] - scaled.real * col_imag[c]
            spread[r, c] += row_power * col_power[c]
    real, imag, spread, weight, total = real.ravel(), imag.ravel(), spread.ravel(), weight.ravel(), float32(0)
    for cell in range(len(weight)):
        weight[cell] = (real[cell] * real[cell] + imag[cell] * imag[cell]) / spread[cell]
        peak = _maximum(peak, weight[cell])
    for cell in range(len(weight)):
        weight[cell] = _exp_nonpositive(weight[cell] - peak) / spread[cell]
        total += weight[cell]
    _scale(weight, total)


@_compiled
def update_power_grid(
    log_weight: Any, weight: Any, amplitudes: Any, noises: Any, row: Any, col: Any, magnitude: Any
) -> None:
    """One pilot's magnitude. `log_weight` and `weight` are [level, cell]."""
    pair_gain, peak, total = np.empty(len(row) * len(col), float32), float32(LOWEST), float32(0)
    for r in range(len(row)):
        for c in range(len(col)):
            pair_gain[r * len(col) + c] = row[r] * col[c]
    for level in range(len(amplitudes)):
        amplitude, inverse, offset = amplitudes[level], float32(1) / noises[level], np.log(noises[level])
        bessel_scale, plane = float32(2) * magnitude * inverse, log_weight[level]
        for cell in range(len(pair_gain)):
            expected = amplitude * pair_gain[cell]
            error = magnitude - expected
            plane[cell] += _log_i0e(bessel_scale * expected) - error * inverse * error - offset
            peak = _maximum(peak, plane[cell])
    log_weight, weight = log_weight.ravel(), weight.ravel()
    for cell in range(len(weight)):
        weight[cell] = _exp_nonpositive(log_weight[cell] - peak)
        total += weight[cell]
    _scale(weight, total)
