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
      stride_(simd::padded(check::integer("rows * cols", rows * cols, 1, check::max_cells))) {
    check::integer("len(amplitudes)", amplitudes.size(), 1, check::max_cells / stride_);
    check::values("amplitudes", amplitudes, amplitudes.size(), 0, max_amplitude);
    amplitudes_.assign(amplitudes.begin(), amplitudes.end());
    const auto row_prior = check::log_prior("row_log_prior", row_log_prior, rows);
    const auto col_prior = check::log_prior("col_log_prior", col_log_prior, cols);
    const auto level_prior = check::log_prior("amplitude_log_prior", amplitude_log_prior, levels());

    col_gain_.resize(cols + simd::max_lanes);
    pair_gain_.resize(stride_ + simd::max_lanes);
    cost_.assign(levels() * stride_, HUGE_VALF);
    set_noises(0);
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

void PowerPosterior::set_noises(double model_error) {
    model_error_ = model_error;
    inverse_noises_.clear(), log2_noises_.clear();
    for (const double amplitude : amplitudes_) {
        const double noise = 1 + model_error * amplitude * amplitude;
        inverse_noises_.push_back(float(1 / noise));
        log2_noises_.push_back(float(std::log2(noise)));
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
    loops.outer_product(row_gain.begin(), rows_, col_gain_.data(), cols_, pair_gain_.data());

    if (model_error != model_error_) set_noises(model_error);
    const simd::PowerPilot pilot{pair_gain_.data(),  float(magnitude),       levels(),
                                 amplitudes_.data(), inverse_noises_.data(), log2_noises_.data()};
    least_cost_ = loops.update_power(cost_.data(), pilot, -least_cost_, stride_);
}

void PowerPosterior::joint(float* out) const { normalise(rows_ * cols_, out); }

void PowerPosterior::probabilities(float* out) const { normalise(0, out); }

void PowerPosterior::normalise(Index level_step, float* out) const {
    [[maybe_unused]] const simd::FlushSubnormals flush;
    const simd::Loops& loops = simd::selected();
    const Index cells = rows_ * cols_;
    double total = 0;
    for (Index level = 0; level < levels(); ++level) {
        const auto weigh = level && !level_step ? loops.add_weights : loops.write_weights;
        total += weigh(&cost_[level * stride_], least_cost_, cells, out + level * level_step);
    }
    loops.scale(out, float(1 / total), (levels() - 1) * level_step + cells, out);
}

}  // namespace beamlink
