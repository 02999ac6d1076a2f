#include "beamlink/power_posterior.hpp"

#include <algorithm>

#include "checks.hpp"
#include "simd/support.hpp"

namespace beamlink {
namespace {

constexpr double max_gain = 1e3, max_amplitude = 1e12, max_model_error = 1e12;

}  // namespace

PowerPosterior::PowerPosterior(Index rows, Index cols, View<double> amplitudes, View<double> row_log_prior,
                               View<double> col_log_prior, View<double> amplitude_log_prior)
    : rows_(check::integer("rows", rows, 1, check::max_cells)),
      cols_(check::integer("cols", cols, 1, check::max_cells)),
      stride_(simd::padded(check::integer("rows * cols", rows * cols, 1, check::max_cells))),
      amplitudes_(amplitudes.begin(), amplitudes.end()) {
    check::integer("len(amplitudes)", levels(), 1, check::max_cells / stride_);
    check::values("amplitudes", amplitudes, levels(), 0, max_amplitude);
    const auto row_prior = check::log_prior("row_log_prior", row_log_prior, rows);
    const auto col_prior = check::log_prior("col_log_prior", col_log_prior, cols);
    const auto level_prior = check::log_prior("amplitude_log_prior", amplitude_log_prior, levels());

    col_gain_.resize(cols);
    pair_gain_.resize(stride_);
    weight_.resize(levels() * stride_);
    cost_.assign(levels() * stride_, HUGE_VALF);
    std::vector<float> col_cost(cols);
    std::transform(col_prior.begin(), col_prior.end(), col_cost.begin(), simd::prior_cost);
    for (Index level = 0; level < levels(); ++level) {
        for (Index r = 0; r < rows; ++r) {
            const float row_cost = simd::prior_cost(level_prior[level] + row_prior[r]);
            float* const row = &cost_[level * stride_ + r * cols];
            for (Index c = 0; c < cols; ++c) row[c] = row_cost + col_cost[c];
        }
    }
}

void PowerPosterior::update(View<double> row_gain, View<double> col_gain, double magnitude, double model_error) {
    check::values("row_gain", row_gain, rows_, 0, max_gain);
    check::values("col_gain", col_gain, cols_, 0, max_gain);
    check::range("magnitude", magnitude, 0, max_amplitude);
    check::range("model_error", model_error, 0, max_model_error);

    [[maybe_unused]] const simd::FlushSubnormals flush;
    std::copy(col_gain.begin(), col_gain.end(), col_gain_.begin());
    const simd::Loops& loops = simd::selected();
    for (Index r = 0; r < rows_; ++r) loops.scale(col_gain_.data(), float(row_gain[r]), cols_, &pair_gain_[r * cols_]);

    float least = HUGE_VALF;
    for (Index level = 0; level < levels(); ++level) {
        const double amplitude = amplitudes_[level], noise = 1 + model_error * amplitude * amplitude;
        const simd::PowerPilot pilot{pair_gain_.data(), float(amplitude), float(magnitude), float(1 / noise)};
        const float offset = float(std::log(noise) - least_cost_);
        least = std::min(least, loops.update_power(&cost_[level * stride_], pilot, offset, stride_));
    }
    least_cost_ = least;
    total_weight_.reset();
}

double PowerPosterior::normalise() {
    if (!total_weight_) {
        [[maybe_unused]] const simd::FlushSubnormals flush;
        double total = 0;
        for (Index level = 0; level < levels(); ++level) {
            const Index first = level * stride_;
            total += simd::selected().weigh(&cost_[first], nullptr, least_cost_, &weight_[first], stride_).total;
        }
        total_weight_ = total;
    }
    return *total_weight_;
}

void PowerPosterior::joint(float* out) {
    const float scale = float(1 / normalise());
    const Index cells = rows_ * cols_;
    [[maybe_unused]] const simd::FlushSubnormals flush;
    for (Index level = 0; level < levels(); ++level) {
        simd::selected().scale(&weight_[level * stride_], scale, cells, out + level * cells);
    }
}

void PowerPosterior::probabilities(float* out) {
    const float scale = float(1 / normalise());
    const Index cells = rows_ * cols_;
    [[maybe_unused]] const simd::FlushSubnormals flush;
    std::fill_n(out, cells, 0.0f);
    for (Index level = 0; level < levels(); ++level) {
        const float* const weights = &weight_[level * stride_];
        for (Index cell = 0; cell < cells; ++cell) out[cell] += scale * weights[cell];
    }
}

}  // namespace beamlink
