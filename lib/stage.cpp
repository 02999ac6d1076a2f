#include "beamlink/stage.hpp"

#include <limits>

#include "beamlink/equations.hpp"
#include "checks.hpp"

namespace beamlink {
namespace {

std::vector<double> pair_responses(View<double> tx_gain, View<double> rx_gain) {
    check::values("tx_gain", tx_gain, tx_gain.size(), 1e-12, 1e12);
    check::values("rx_gain", rx_gain, rx_gain.size(), 1e-12, 1e12);
    std::vector<double> responses;
    responses.reserve(
        check::integer("len(tx_gain) * len(rx_gain)", tx_gain.size() * rx_gain.size(), 1, check::max_cells));
    for (double tx : tx_gain) {
        for (double rx : rx_gain) responses.push_back(tx * rx);
    }
    return responses;
}

/// Each pair's prior is in proportion to its beams' widths, and a beam's width is 1 / gain^2.
Posterior posterior_by_width(View<double> responses, double gain_power) {
    std::vector<double> log_prior;
    log_prior.reserve(responses.size());
    for (double response : responses) log_prior.push_back(-2 * std::log(response));
    return {responses.size(), gain_power, log_prior};
}

}  // namespace

Stage::Stage(View<double> tx_gain, View<double> rx_gain, const StageSettings& settings,
             std::optional<double> known_gain_power)
    : settings_(settings),
      tx_children_(tx_gain.size()),
      rx_children_(rx_gain.size()),
      responses_(pair_responses(tx_gain, rx_gain)),
      posterior_(posterior_by_width(responses_, settings.gain_power)) {
    check::range("target_error", settings.target_error, 0, 1);
    check::integer("max_pilots", settings.max_pilots, 1, std::numeric_limits<Index>::max());
    restart(known_gain_power);
}

void Stage::restart(std::optional<double> known_gain_power) {
    if (settings_.gain_estimate == GainEstimate::oracle && !known_gain_power) {
        check::fail("a gain_estimate that uses the true gain needs known_gain_power");
    }
    known_gain_power_ = check::range("known_gain_power", known_gain_power.value_or(settings_.gain_power), 0,
                                     check::float64_limit);
    posterior_.reset();
    pilots_ = 0;
    action_ = Action::sweep;
}

Action Stage::observe(Index tx_child, Index rx_child, Complex y) {
    check::integer("tx_child", tx_child, 0, tx_children_ - 1);
    check::integer("rx_child", rx_child, 0, rx_children_ - 1);
    check::range("y", y, -check::float64_limit, check::float64_limit);
    if (action_ == Action::finish) return action_;
    const Index pair = tx_child * rx_children_ + rx_child;
    if (settings_.coherent) {
        posterior_.update_one(pair, responses_[pair], y);
    } else {
        posterior_.update_one_incoherent(pair, responses_[pair], std::abs(y));
    }
    if (++pilots_ >= pairs()) {
        likeliest_ = posterior_.best();
        action_ = decide();
    }
    return action_;
}

Stage::Pair Stage::best() const {
    const Index pair = likeliest().index;
    return {pair / rx_children_, pair % rx_children_};
}

Action Stage::decide() const {
    if (settings_.policy == Policy::fixed || confident() || pilots_ >= settings_.max_pilots) return Action::finish;
    if (settings_.policy == Policy::min_feedback) return Action::sweep;
    if (settings_.policy == Policy::race || action_ == Action::repeat) return Action::repeat;
    const double bound = pilot_bound(pairs(), stage_snr(estimated_gain_power(), responses_[likeliest_.index]));
    return static_cast<double>(pilots_) >= bound ? Action::repeat : Action::sweep;
}

double Stage::estimated_gain_power() const {
    if (settings_.gain_estimate == GainEstimate::oracle) return known_gain_power_;
    const auto [correlation, energy] = posterior_.statistics(likeliest_.index);
    return power(settings_.gain_estimate == GainEstimate::mean ? mean_gain(correlation, energy)
                                                               : mmse_gain(correlation, energy, known_gain_power_));
}

double Stage::gain_power() const {
    const auto [correlation, energy] = posterior_.statistics(likeliest().index);
    return mean_gain_power(correlation, energy, known_gain_power_);
}

}  // namespace beamlink
