#pragma once

#include <optional>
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
    /// Writes [rows, cols]. This and the next two normalise, once after any number of updates.
    void probabilities(float* out);
    std::pair<Index, Index> best();
    double confidence();
    /// The MMSE estimate of the path gain, given the cell.
    Complex gain(Index row, Index col) const;

private:
    /// Brings weight_ up to date, and returns its sum.
    double normalise();

    Index rows_, cols_, stride_;
    // A cell's weight is gain_variance * exp(least_cost - cost).
    detail::AlignedFloats gain_real_, gain_imag_, gain_variance_, cost_, weight_;
    detail::AlignedFloats col_real_, col_imag_, col_power_;
    float least_cost_ = 0, peak_weight_ = 0;
    std::optional<double> total_weight_;  // empty while weight_ is stale
};

}  // namespace beamlink
