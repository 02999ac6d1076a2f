// The vectorised loops, as one table for each instruction set.
//
// loops.cpp is compiled with wider instructions than the processor may have, so this header must hold no
// inline function: the linker could pick that copy for every caller.
#pragma once

#include <cstddef>

namespace beamlink::simd {

/// Unless said otherwise, a `count` below is a multiple of this. Padding has infinite cost, and so no weight.
constexpr std::ptrdiff_t max_lanes = 16;

/// A GridPosterior keeps each run of max_lanes cells together, as these four runs of floats.
enum CellField { gain_real = 0, gain_imag = max_lanes, gain_variance = 2 * max_lanes, cell_cost = 3 * max_lanes };
constexpr std::ptrdiff_t cell_fields = 4;

/// Complex responses, each as a magnitude and the conjugate of its phase factor.
struct PolarResponses {
    float *magnitude, *turn_real, *turn_imag;
};

struct CoherentPilot {
    PolarResponses row, col;
    std::ptrdiff_t rows;
    float y_real, y_imag;
};

struct PowerPilot {
    const float* pair_gain;
    float magnitude;
    std::ptrdiff_t levels;
    const float *amplitude, *inverse_noise, *log2_noise;  ///< Each has a value for each level.
};

struct GridSums {
    double total_weight;
    float peak_weight, least_cost;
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

/// Beams of one shape, one bin apart. `profiles` has three rows of `row` bins: the posterior's gain, its power, and its
/// power times amplitude. `crowding` is 1 for a single probe, and more where several will share the directions.
struct ProbeFamily {
    const float* profiles;
    std::ptrdiff_t row;
    const float *gain_taps, *power_taps;
    std::ptrdiff_t taps;
    float peak, half_useful_snr, crowding;
};

struct Loops {
    /// `parts` holds the real and the imaginary part of each of any `count` responses.
    void (*to_polar)(const double* parts, std::ptrdiff_t count, PolarResponses out);
    /// Adds `offset` and the pilot's normalised squared error to each cost, and writes each cell's weight, which is
    /// gain_variance * 2^-cost. No cost may be left negative. `count` is the length of a row.
    GridSums (*update_coherent)(float* cells, const CoherentPilot& pilot, float offset, float* weights,
                                std::ptrdiff_t count);
    /// Adds `offset` and the pilot's negative log-likelihood, in bits, to `count` costs of each level.
    /// Returns the least cost.
    float (*update_power)(float* costs, const PowerPilot& pilot, float offset, std::ptrdiff_t count);
    /// These write, or add, `count` weights 2^(least_cost - cost), and return their sum. Only `costs` is padded.
    using Weigh = double (*)(const float* costs, float least_cost, std::ptrdiff_t count, float* out);
    Weigh write_weights, add_weights;
    /// out[row * cols + col] = row_values[row] * col_values[col], for any `cols`. Whole vectors are read and
    /// written, so `col_values` and `out` both need max_lanes floats of room at their ends.
    void (*outer_product)(const double* row_values, std::ptrdiff_t rows, const float* col_values,
                          std::ptrdiff_t cols, float* out);
    /// out = factor * values, for any `count`. The two may be the same array.
    void (*scale)(const float* values, float factor, std::ptrdiff_t count, float* out);
    /// Both add the negative log-likelihood of `count` pilots, less that with no path, to max_lanes costs. The part
    /// that comes from the variance of the random parts is also added to `spread_cost`. The second uses the phase.
    using AddPilots = void (*)(float* cost, float* spread_cost, const float* amplitudes, const PilotTerm* terms,
                               std::ptrdiff_t count);
    AddPilots add_magnitudes, add_samples;
    /// Sums exp(least_cost - cost) over max_lanes costs. A forgiven cost is `cost - forgiven * spread_cost`.
    LevelSums (*sum_levels)(const float* cost, const float* spread_cost, float forgiven, const float* amplitudes);
    /// Writes each beam's worth, and returns the most power that one of them hears.
    float (*rate_probes)(const ProbeFamily& family, float* worth, std::ptrdiff_t count);
};

extern const Loops baseline, avx2, avx512;

const Loops& selected();

}  // namespace beamlink::simd
