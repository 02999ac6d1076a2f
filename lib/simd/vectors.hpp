// Vectors of floats, in the generic vector types of GCC and Clang. Only the files of loops include this, and all of
// it has internal linkage, so each instruction set keeps its own copy.
#pragma once

#ifdef __AVX512F__
#include <immintrin.h>
#endif

namespace beamlink::simd {
namespace {

constexpr int lanes = BEAMLINK_LANES;
constexpr float infinity = __builtin_inff();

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

#ifdef __AVX512F__
// The forms without a mask make GCC 12 warn of an uninitialised value in its own header.
constexpr __mmask16 all_lanes = 0xffff;
// Against a constant, the generic forms would compile to a comparison and a blend.
inline Floats min(Floats a, Floats b) { return _mm512_maskz_min_ps(all_lanes, a, b); }
inline Floats max(Floats a, Floats b) { return _mm512_maskz_max_ps(all_lanes, a, b); }
#else
inline Floats min(Floats a, Floats b) { return a < b ? a : b; }
inline Floats max(Floats a, Floats b) { return a > b ? a : b; }
#endif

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

inline float greatest_lane(Floats values) { return -least_lane(-values); }

}  // namespace
}  // namespace beamlink::simd
