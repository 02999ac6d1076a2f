#include "beamlink/grid_posterior.hpp"

#include <algorithm>

#include "beamlink/equations.hpp"
#include "checks.hpp"
#include "simd/support.hpp"

namespace beamlink {
namespace {

constexpr double max_response = 1e3, max_y = 1e9;

}  // namespace

GridPosterior::GridPosterior(Index rows, Index cols, double gain_power, View<double> row_log_prior,
                             View<double> col_log_prior)
    : rows_(check::integer("rows", rows, 1, check::max_cells)),
      cols_(check::integer("cols", cols, 1, check::max_cells)),
      stride_(simd::padded(cols)) {
    const Index cells = check::integer("rows * cols", rows * stride_, 1, check::max_cells);
    check::range("gain_power", gain_power, 1e-12, max_y * max_y);
    const auto row_prior = check::log_prior("row_log_prior", row_log_prior, rows);
    const auto col_prior = check::log_prior("col_log_prior", col_log_prior, cols);

    for (auto* plane : {&gain_real_, &gain_imag_, &weight_}) plane->resize(cells);
    for (auto* line : {&col_real_, &col_imag_, &col_power_}) line->resize(stride_);
    gain_variance_.assign(cells, static_cast<float>(gain_power));
    cost_.assign(cells, HUGE_VALF);
    for (Index r = 0; r < rows; ++r) {
        for (Index c = 0; c < cols; ++c) cost_[r * stride_ + c] = simd::prior_cost(row_prior[r] + col_prior[c]);
    }
}

void GridPosterior::update(View<Complex> row_response, View<Complex> col_response, Complex y) {
    check::values("row_response", row_response, rows_, -max_response, max_response);
    check::values("col_response", col_response, cols_, -max_response, max_response);
    check::range("y", y, -max_y, max_y);

    [[maybe_unused]] const simd::FlushSubnormals flush;
    for (Index c = 0; c < cols_; ++c) {
        col_real_[c] = float(col_response[c].real());
        col_imag_[c] = float(col_response[c].imag());
        col_power_[c] = float(power(col_response[c]));
    }
    const auto* const row_parts = reinterpret_cast<const double*>(row_response.begin());
    const simd::CoherentPilot pilot{col_real_.data(), col_imag_.data(), col_power_.data(), row_parts,
                                    rows_,            float(y.real()),  float(y.imag())};
    const simd::GridPlanes planes{gain_real_.data(), gain_imag_.data(), gain_variance_.data(), cost_.data()};
    // The offset keeps the costs that matter near zero, where float32 is finest.
    least_cost_ = simd::selected().update_coherent(planes, pilot, -least_cost_, stride_);
    total_weight_.reset();
}

double GridPosterior::normalise() {
    if (!total_weight_) {
        [[maybe_unused]] const simd::FlushSubnormals flush;
        const simd::Weights weights =
            simd::selected().weigh(cost_.data(), gain_variance_.data(), least_cost_, weight_.data(), rows_ * stride_);
        peak_weight_ = weights.peak;
        total_weight_ = weights.total;
    }
    return *total_weight_;
}

void GridPosterior::probabilities(float* out) {
    const float scale = float(1 / normalise());
    [[maybe_unused]] const simd::FlushSubnormals flush;
    const Index run = cols_ == stride_ ? rows_ * cols_ : cols_;  // cells with no padding between them
    for (Index r = 0; r < rows_; r += run / cols_) {
        simd::selected().scale(&weight_[r * stride_], scale, run, out + r * cols_);
    }
}

std::pair<Index, Index> GridPosterior::best() {
    normalise();
    const Index cell = std::find(weight_.begin(), weight_.end(), peak_weight_) - weight_.begin();
    return {cell / stride_, cell % stride_};
}

double GridPosterior::confidence() {
    const double total = normalise();
    return peak_weight_ / total;
}

Complex GridPosterior::gain(Index row, Index col) const {
    const Index cell = check::integer("row", row, 0, rows_ - 1) * stride_ + check::integer("col", col, 0, cols_ - 1);
    return {gain_real_[cell], gain_imag_[cell]};
}

}  // namespace beamlink
