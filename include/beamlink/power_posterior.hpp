#pragma once

#include "beamlink/types.hpp"

namespace beamlink {

/// A posterior over [level, row, col] from the pilots' magnitudes alone, in float32.
class PowerPosterior {
public:
    /// amplitudes[level] is a candidate |gain|; 0 stands for no path.
    PowerPosterior(Index rows, Index cols, View<double> amplitudes, View<double> row_log_prior = {},
                   View<double> col_log_prior = {}, View<double> amplitude_log_prior = {});

    /// Takes in a Rician magnitude about amplitudes[level] * row_gain[row] * col_gain[col],
    /// with noise power 1 + model_error * amplitudes[level]^2.
    void update(View<double> row_gain, View<double> col_gain, double magnitude, double model_error = 0);

    Index levels() const { return static_cast<Index>(amplitudes_.size()); }
    Index rows() const { return rows_; }
    Index cols() const { return cols_; }

    void joint(float* out) const;          ///< [levels, rows, cols]
    void probabilities(float* out) const;  ///< [rows, cols], summed over levels

private:
    /// Writes each level's probabilities `level_step` after the last one's. With a step of 0 they add up.
    void normalise(Index level_step, float* out) const;
    void set_noises(double model_error);

    Index rows_, cols_, stride_;
    std::vector<float> amplitudes_, inverse_noises_, log2_noises_;
    double model_error_ = 0;  // the value for which the noises were worked out
    // Costs are in bits, so a cell's weight is 2^(least_cost - cost).
    detail::AlignedFloats cost_, pair_gain_, col_gain_;
    float least_cost_ = 0;
};

}  // namespace beamlink
