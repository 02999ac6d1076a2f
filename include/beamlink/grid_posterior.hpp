#pragma once

#include <utility>

#include "beamlink/types.hpp"

namespace beamlink {

/// The MLD posterior (eq. 26) on a grid whose response to a pilot is an outer product, in float32.
///
/// Each cell runs a scalar Kalman filter on the path gain and sums its normalised residuals. That equals
/// the closed form, without the difference of huge terms that float32 cannot hold at high SNR.
class GridPosterior {
public:
    GridPosterior(Index rows, Index cols, double gain_power, View<double> row_log_prior = {},
                  View<double> col_log_prior = {});

    /// Takes in a pilot to which cell (r, c) responds with row_response[r] * col_response[c].
    void update(View<Complex> row_response, View<Complex> col_response, Complex y);

    Index rows() const { return rows_; }
    Index cols() const { return cols_; }
    /// Writes [rows, cols].
    void probabilities(float* out) const;
    std::pair<Index, Index> best() const;
    double confidence() const { return peak_weight_ / total_weight_; }
    /// The MMSE estimate of the path gain, given the cell.
    Complex gain(Index row, Index col) const;

private:
    /// Takes in a pilot whose responses are in row_responses_ and col_responses_.
    void take_in(Complex y);
    /// Rescales the weights, by taking in a pilot to which no cell responds.
    void weigh_again();

    Index rows_, cols_, stride_;
    // Each cell has its gain's mean and variance, and a cost in bits. Its weight is the variance times 2^-cost.
    detail::AlignedFloats cells_, weight_;
    detail::AlignedFloats row_responses_, col_responses_;
    float least_cost_ = 0, peak_weight_ = 0;
    double total_weight_ = 0;
};

}  // namespace beamlink
