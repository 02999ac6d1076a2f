// The exponential, the logarithm and the Bessel function on vectors, each good to about 1e-6. The coefficients come
// from tools/fit_polynomials.py. AVX-512 can look up a table that is held in registers, and take a float apart in
// one instruction, so it has shorter forms of its own.
#pragma once

#include "simd/bessel_pieces.hpp"
#include "simd/vectors.hpp"

namespace beamlink::simd {
namespace {

constexpr int mantissa_bits = 23;
constexpr float log_2 = 0.693147181f, log2_e = 1.44269504f;

/// Lowest power first. Horner's rule on pairs of terms, which halves the chain of dependent operations.
template <int terms>
inline Floats polynomial(Floats x, const float (&coefficients)[terms]) {
    static_assert(terms % 2 == 0);
    const Floats square = x * x;
    Floats sum = coefficients[terms - 1] * x + coefficients[terms - 2];
#pragma GCC unroll 8
    for (int power = terms - 4; power >= 0; power -= 2) {
        sum = sum * square + (coefficients[power + 1] * x + coefficients[power]);
    }
    return sum;
}

/// log(x) for a positive, normal x.
inline Floats log_positive(Floats x) {
    constexpr float log1p_terms[] = {6.43210146e-08f,  1.00000409e+00f, -5.00019930e-01f, 3.32995979e-01f,
                                     -2.48863783e-01f, 2.06553346e-01f, -1.88524388e-01f, 1.15895691e-01f};
    constexpr int sqrt_half_bits = 0x3f3504f3;
    // x = 2^exponent * mantissa, with the mantissa between sqrt(1/2) and sqrt(2)
    const Ints exponent = (Ints(x) - sqrt_half_bits) >> mantissa_bits;
    const Floats mantissa = Floats(Bits(x) - (Bits(exponent) << mantissa_bits));
    return __builtin_convertvector(exponent, Floats) * log_2 + polynomial(mantissa - 1.0f, log1p_terms);
}

#ifdef __AVX512F__

/// 2^-x for x >= 0, as a power of two, times one of 16 steps between powers, times a parabola.
inline Floats exp2_minus(Floats x) {
    constexpr Floats steps{1.00000000f, 1.04427378f, 1.09050773f, 1.13878863f, 1.18920712f, 1.24185781f,
                           1.29683955f, 1.35425555f, 1.41421356f, 1.47682615f, 1.54221083f, 1.61049033f,
                           1.68179283f, 1.75625216f, 1.83400809f, 1.91520656f};
    // A sum with this is rounded to a sixteenth, and has the number of the step in its lowest four bits.
    constexpr float rounder = 0x1.8p19f, underflow = 200;
    const Floats bounded = min(x, broadcast(underflow));
    const Floats marked = rounder - bounded, rounded = marked - rounder, rest = bounded + rounded;
    const Floats step = _mm512_maskz_permutexvar_ps(all_lanes, __m512i(marked), steps);
    const Floats parabola = 1.0f + rest * (rest * 2.40235900e-01f - 6.93187834e-01f);
    return _mm512_maskz_scalef_ps(all_lanes, step * parabola, rounded);
}

/// log(exp(-x) I0(x)) for x >= 0, from a table of polynomials, and beyond its end from the asymptote.
inline Floats log_i0e(Floats x) {
    constexpr int terms = sizeof bessel_pieces / sizeof bessel_pieces[0], piece_shift = mantissa_bits - 1;
    constexpr unsigned within_piece = (1u << piece_shift) - 1, one_bits = 0x3f800000;
    constexpr float table_end = 0x1p16f, two_pi = 6.28318531f;
    const Floats shifted = 1.0f + x, u = Floats((Bits(shifted) & within_piece) | one_bits) - 1.25f;
    const auto coefficient = [piece = __m512i(Bits(shifted) >> piece_shift)](int power) -> Floats {
        return _mm512_permutex2var_ps(load(bessel_pieces[power]), piece, load(bessel_pieces[power] + lanes));
    };
    const auto pair = [&](int power) { return coefficient(power + 1) * u + coefficient(power); };
    const Floats square = u * u;
    Floats sum = pair(terms - 2);
#pragma GCC unroll 8
    for (int power = terms - 4; power >= 0; power -= 2) sum = sum * square + pair(power);
    const __mmask16 beyond = _mm512_cmp_ps_mask(shifted, broadcast(table_end), _CMP_GE_OQ);
    if (__builtin_expect(!beyond, 1)) return sum;
    return _mm512_mask_blend_ps(beyond, sum, -0.5f * log_positive(two_pi * (x - 0.25f)));
}

#else

/// 2^-x for x >= 0, and exactly 0 from 127 on.
inline Floats exp2_minus(Floats x) {
    constexpr float exp2_terms[] = {1.00000008e+00f, 6.93147207e-01f, 2.40221074e-01f,
                                    5.55032721e-02f, 9.67603710e-03f, 1.34004322e-03f};
    // Adding this rounds to a whole number n, and leaves n + 127, a float's biased exponent, in the low bits.
    constexpr float rounder = 0x1.8p23f + 127;
    const Floats exponent = max(-x, broadcast(-127));
    const Floats rounded = exponent + rounder;
    return polynomial(exponent - (rounded - rounder), exp2_terms) * Floats(Bits(rounded) << mantissa_bits);
}

/// log(exp(-x) I0(x)) for x >= 0. It tends to log(t) / 2 plus a constant; a polynomial supplies the rest.
inline Floats log_i0e(Floats x) {
    constexpr float knee = 3;
    constexpr float remainder_terms[] = {-1.06811936e+00f, 6.40106353e-01f,  4.40678811e-01f,  2.69949559e-01f,
                                         -1.03834928e-01f, -3.65204463e-01f, -5.10258939e-02f, 3.53947060e-01f,
                                         8.85625002e-02f,  -2.61691715e-01f, -5.29764332e-02f, 1.23658693e-01f,
                                         1.25936818e-02f,  -2.66441059e-02f};
    const Floats t = knee / (knee + x);
    return 0.5f * log_positive(t) + polynomial(2.0f * t - 1.0f, remainder_terms);
}

#endif

/// exp(-x) for x >= 0.
inline Floats exp_minus(Floats x) { return exp2_minus(x * log2_e); }

}  // namespace
}  // namespace beamlink::simd
