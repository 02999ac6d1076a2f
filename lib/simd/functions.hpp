// Vector arithmetic in the generic vector types of GCC and Clang. Only loops.cpp includes this, and all of
// it has internal linkage, so each instruction set keeps its own copy.
// The polynomials come from tools/fit_polynomials.py.
#pragma once

namespace beamlink::simd {
namespace {

constexpr int lanes = BEAMLINK_LANES;
constexpr float infinity = __builtin_inff();
constexpr int mantissa_bits = 23;

using Floats = float __attribute__((vector_size(4 * lanes)));
using Ints = int __attribute__((vector_size(4 * lanes)));
using Bits = unsigned __attribute__((vector_size(4 * lanes)));

inline Floats load(const float* from) {
    Floats values;
    __builtin_memcpy(&values, from, sizeof values);
    return values;
}

inline void store(float* to, Floats values) { __builtin_memcpy(to, &values, sizeof values); }
inline Floats broadcast(float value) { return value - Floats{}; }
inline Floats min(Floats a, Floats b) { return a < b ? a : b; }
inline Floats max(Floats a, Floats b) { return a > b ? a : b; }

/// Combines the lanes by halves, which is far quicker than one by one.
template <class Combine>
inline float across_lanes(Floats values, Combine combine) {
    using Four = float __attribute__((vector_size(16)));
    Four parts[lanes / 4];
    __builtin_memcpy(parts, &values, sizeof values);
#pragma GCC unroll 2
    for (int half = lanes / 8; half; half /= 2) {
#pragma GCC unroll 2
        for (int part = 0; part < half; ++part) parts[part] = combine(parts[part], parts[part + half]);
    }
    return combine(combine(parts[0][0], parts[0][2]), combine(parts[0][1], parts[0][3]));
}

inline float least_lane(Floats values) {
    return across_lanes(values, [](auto a, auto b) { return a < b ? a : b; });
}

inline float sum_of_lanes(Floats values) {
    return across_lanes(values, [](auto a, auto b) { return a + b; });
}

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

/// exp(x) for x <= 0, and exactly 0 below -88.
inline Floats exp_nonpositive(Floats x) {
    constexpr float exp2_terms[] = {1.00000008e+00f, 6.93147207e-01f, 2.40221074e-01f,
                                    5.55032721e-02f, 9.67603710e-03f, 1.34004322e-03f};
    // Adding this rounds to a whole number n, and leaves n + 127, a float's biased exponent, in the low bits.
    constexpr float rounder = 0x1.8p23f + 127;
    const Floats exponent = max(x * 1.44269504f, broadcast(-127));
    const Floats rounded = exponent + rounder;
    return polynomial(exponent - (rounded - rounder), exp2_terms) * Floats(Bits(rounded) << mantissa_bits);
}

/// log(x) for a positive, normal x.
inline Floats log_positive(Floats x) {
    constexpr float log1p_terms[] = {6.43210146e-08f,  1.00000409e+00f, -5.00019930e-01f, 3.32995979e-01f,
                                     -2.48863783e-01f, 2.06553346e-01f, -1.88524388e-01f, 1.15895691e-01f};
    constexpr int sqrt_half_bits = 0x3f3504f3;
    // x = 2^exponent * mantissa, with the mantissa between sqrt(1/2) and sqrt(2)
    const Ints exponent = (Ints(x) - sqrt_half_bits) >> mantissa_bits;
    const Floats mantissa = Floats(Bits(x) - (Bits(exponent) << mantissa_bits));
    return __builtin_convertvector(exponent, Floats) * 0.693147181f + polynomial(mantissa - 1.0f, log1p_terms);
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

}  // namespace
}  // namespace beamlink::simd
