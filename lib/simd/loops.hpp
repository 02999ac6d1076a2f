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

/// One pilot, as one box of directions sees it, in units of its noise. A path of magnitude A gives a steady part
/// A * gain, and a random part of power A^2 * spread.
struct PilotTerm {
    float gain, spread, magnitude;
    float match_real, match_imag;  ///< y times the conjugate of the steady response
};

struct LevelSums {
    float least_cost, least_forgiven_cost, weight, weighted_amplitude;
};

/// Beams of one shape, a bin apart. `profiles` is three rows: gain, power, and power times amplitude.
struct ProbeFamily {
    const float* profiles;
    std::ptrdiff_t row;
    const float *gain_taps, *power_taps;
    std::ptrdiff_t taps;
    float peak, half_useful_snr, crowding;
};

struct Loops {
    /// Both add `offset` and the pilot's negative log-likelihood to each cost, and return the least cost.
    float (*update_coherent)(GridPlanes grid, const CoherentPilot& pilot, float offset, std::ptrdiff_t count);
    float (*update_power)(float* cost, const PowerPilot& pilot, float offset, std::ptrdiff_t count);
    /// weight = factor * exp(least_cost - cost), where a null `factor` stands for ones.
    Weights (*weigh)(const float* cost, const float* factor, float least_cost, float* weight, std::ptrdiff_t count);
    /// out = factor * values, for any `count`.
    void (*scale)(const float* values, float factor, std::ptrdiff_t count, float* out);
    /// Both add the negative log-likelihood of `count` pilots, less that with no path, to max_lanes costs.
    /// The part of it that pays for the random parts' wider distributions is also added to `spread_cost`.
    using AddPilots = void (*)(float* cost, float* spread_cost, const float* amplitudes, const PilotTerm* terms,
                               std::ptrdiff_t count);
    AddPilots add_magnitudes, add_samples;
    /// Sums exp(least_cost - cost) over max_lanes costs. A forgiven cost lacks that share of its spread cost.
    LevelSums (*sum_levels)(const float* cost, const float* spread_cost, float forgiven, const float* amplitudes);
    /// Writes each beam's worth, and returns the most power that one of them hears.
    float (*rate_probes)(const ProbeFamily& family, float* worth, std::ptrdiff_t count);
};

extern const Loops baseline, avx2, avx512;

const Loops& selected();

}  // namespace beamlink::simd
