#include "beamlink/grid_posterior.hpp"

#include <algorithm>

#include "checks.hpp"
#include "simd/support.hpp"

namespace beamlink {
namespace {

constexpr double max_response = 1e3, max_y = 1e9;
/// The square root of log 2. With y in this unit, squared errors are costs in bits.
constexpr double y_unit = 0.8325546111576977;
/// If even the best cell's cost is over this many bits, the weights are too near underflow, and are rescaled.
constexpr float rescale_above_bits = 16;

simd::PolarResponses in_thirds(detail::AlignedFloats& values) {
    const std::size_t third = values.size() / 3;
    return {&values[0], &values[third], &values[2 * third]};
}

void to_polar(View<Complex> responses, detail::AlignedFloats& out) {
    simd::selected().to_polar(reinterpret_cast<const double*>(responses.begin()), responses.size(), in_thirds(out));
}

/// The index in `cells_` of a cell's first field.
Index place_of(Index cell) { return simd::cell_fields * (cell - cell % simd::max_lanes) + cell % simd::max_lanes; }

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

    cells_.resize(simd::cell_fields * cells);
    weight_.resize(cells);
    row_responses_.resize(3 * rows);
    col_responses_.resize(3 * stride_);
    std::vector<float> col_cost(stride_, HUGE_VALF);
    std::transform(col_prior.begin(), col_prior.end(), col_cost.begin(), simd::prior_cost);
    for (Index r = 0; r < rows; ++r) {
        const float row_cost = simd::prior_cost(row_prior[r]);
        for (Index c = 0; c < stride_; c += simd::max_lanes) {
            float* const run = &cells_[place_of(r * stride_ + c)];
            std::fill_n(run + simd::gain_variance, simd::max_lanes, float(gain_power));
            std::transform(&col_cost[c], &col_cost[c] + simd::max_lanes, run + simd::cell_cost,
                           [row_cost](float cost) { return row_cost + cost; });
        }
    }
    weigh_again();
}

void GridPosterior::update(View<Complex> row_response, View<Complex> col_response, Complex y) {
    check::values("row_response", row_response, rows_, -max_response, max_response);
    check::values("col_response", col_response, cols_, -max_response, max_response);
    check::range("y", y, -max_y, max_y);

    to_polar(row_response, row_responses_);
    to_polar(col_response, col_responses_);
    take_in(y / y_unit);
    if (least_cost_ > rescale_above_bits) weigh_again();
}

void GridPosterior::weigh_again() {
    std::fill(row_responses_.begin(), row_responses_.end(), 0.0f);
    take_in(0);
}

void GridPosterior::take_in(Complex y) {
    [[maybe_unused]] const simd::FlushSubnormals flush;
    const simd::CoherentPilot pilot{in_thirds(row_responses_), in_thirds(col_responses_), rows_, float(y.real()),
                                    float(y.imag())};
    // The offset keeps the costs that matter near zero, where float32 is finest and 2^-cost is in range.
    const simd::GridSums sums =
        simd::selected().update_coherent(cells_.data(), pilot, -least_cost_, weight_.data(), stride_);
    total_weight_ = sums.total_weight, peak_weight_ = sums.peak_weight, least_cost_ = sums.least_cost;
}

void GridPosterior::probabilities(float* out) const {
    const float scale = float(1 / total_weight_);
    [[maybe_unused]] const simd::FlushSubnormals flush;
    const Index run = cols_ == stride_ ? rows_ * cols_ : cols_;  // cells with no padding between them
    for (Index r = 0; r < rows_; r += run / cols_) {
        simd::selected().scale(&weight_[r * stride_], scale, run, out + r * cols_);
    }
}

std::pair<Index, Index> GridPosterior::best() const {
    const Index cell = std::find(weight_.begin(), weight_.end(), peak_weight_) - weight_.begin();
    return {cell / stride_, cell % stride_};
}

Complex GridPosterior::gain(Index row, Index col) const {
    const Index cell = check::integer("row", row, 0, rows_ - 1) * stride_ + check::integer("col", col, 0, cols_ - 1);
    return y_unit * Complex(cells_[place_of(cell) + simd::gain_real], cells_[place_of(cell) + simd::gain_imag]);
}

}  // namespace beamlink
