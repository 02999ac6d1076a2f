// The vectorised loops over samples, as one table for each instruction set. As in loops.hpp, nothing may be inline.
#pragma once

#include <cstddef>
#include <cstdint>

namespace beamlink::simd {

/// `plain` is the weights w as `parts` floats, real and imaginary in turn. `turned` is j w in the same form.
struct SplitWeights {
    const float *plain, *turned;
    std::ptrdiff_t parts;
};

/// `draw_noise` makes floats in groups of this many, so that they are in the same order on every instruction set.
constexpr std::ptrdiff_t noise_group = 32;

/// Complex values are pairs of floats. A sample's rounding never depends on `count`.
struct SampleLoops {
    using Spread = void (*)(const float* samples, std::ptrdiff_t count, SplitWeights weights, float* vectors);
    /// vectors[n] = samples[n] w, and vectors[n] += samples[n] w.
    Spread spread, add_spread;
    /// samples[n] = wᴴ vectors[n].
    void (*combine)(const float* vectors, std::ptrdiff_t count, SplitWeights weights, float* samples);
    /// Writes `count` groups of N(0, 1/2) values. Each depends only on `key` and on its number, from `first` on.
    void (*draw_noise)(std::uint64_t key, std::uint64_t first, std::ptrdiff_t count, float* out);
};

extern const SampleLoops baseline_samples, avx2_samples, avx512_samples;

const SampleLoops& selected_sample_loops();

}  // namespace beamlink::simd
