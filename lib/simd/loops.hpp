// The vectorised loops, as one table for each instruction set.
//
// loops.cpp is compiled with wider instructions than the processor may have, so this header must hold no
// inline function: the linker could pick that copy for every caller.
#pragma once

#include <cstddef>

namespace beamlink::simd {

/// Unless said otherwise, a `count` below is a multiple of this. Padding has infinite cost, and so no weight.
constexpr std::ptrdiff_t max_lanes = 16;

struct GridPlanes {
    float *gain_real, *gain_imag, *gain_variance, *cost;
};

struct CoherentPilot {
    const float *col_real, *col_imag, *col_power;
    const double* row_parts;  ///< real and imaginary, for each of `rows`
    std::ptrdiff_t rows;
    float y_real, y_imag;
};

struct PowerPilot {
    const float* pair_gain;
    float amplitude, magnitude, inverse_noise;
};

struct Weights {
    double total;
    float peak;
};

struct Loops {
    /// Both add `offset` and the pilot's negative log-likelihood to each cost, and return the least cost.
    float (*update_coherent)(GridPlanes grid, const CoherentPilot& pilot, float offset, std::ptrdiff_t count);
    float (*update_power)(float* cost, const PowerPilot& pilot, float offset, std::ptrdiff_t count);
    /// weight = factor * exp(least_cost - cost), where a null `factor` stands for ones.
    Weights (*weigh)(const float* cost, const float* factor, float least_cost, float* weight, std::ptrdiff_t count);
    /// out = factor * values, for any `count`.
    void (*scale)(const float* values, float factor, std::ptrdiff_t count, float* out);
};

extern const Loops baseline, avx2, avx512;

const Loops& selected();

}  // namespace beamlink::simd
