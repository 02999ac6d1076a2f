#include "beamlink/posterior.hpp"

#include "beamlink/equations.hpp"
#include "checks.hpp"

namespace beamlink {
namespace {

constexpr double limit = check::float64_limit;
constexpr double negligible_nats = -40;  // exp(-40) vanishes beside 1 in float64

}  // namespace

Posterior::Posterior(Index hypotheses, double gain_power, View<double> log_prior)
    : gain_power_(check::range("gain_power", gain_power, 0, limit)) {
    check::integer("hypotheses", hypotheses, 1, check::max_cells);
    hypotheses_.reserve(hypotheses);
    for (double prior : check::log_prior("log_prior", log_prior, hypotheses)) hypotheses_.push_back({prior});
}

void Posterior::accumulate(Hypothesis& hypothesis, Complex response, Complex y) const {
    hypothesis.correlation += std::conj(response) * y;
    hypothesis.energy += power(response);
    hypothesis.log_likelihood = beamlink::log_likelihood(hypothesis.correlation, hypothesis.energy, gain_power_);
}

void Posterior::update(View<Complex> response, Complex y) {
    check::values("response", response, size(), -limit, limit);
    check::range("y", y, -limit, limit);
    for (Index h = 0; h < size(); ++h) {
        if (response[h] != Complex{}) accumulate(hypotheses_[h], response[h], y);
    }
}

void Posterior::update_one(Index index, Complex response, Complex y) {
    check::integer("index", index, 0, size() - 1);
    check::range("response", response, -limit, limit);
    check::range("y", y, -limit, limit);
    accumulate(hypotheses_[index], response, y);
}

void Posterior::update_one_incoherent(Index index, double response, double magnitude) {
    Hypothesis& hypothesis = hypotheses_[check::integer("index", index, 0, size() - 1)];
    const double correlation = check::range("response", response, 0, limit) * check::range("y", magnitude, 0, limit);
    hypothesis.correlation += correlation;
    hypothesis.energy += response * response;
    hypothesis.log_likelihood += beamlink::log_likelihood(correlation, response * response, gain_power_);
}

void Posterior::reset() {
    for (Hypothesis& hypothesis : hypotheses_) hypothesis = {hypothesis.log_prior};
}

Posterior::Best Posterior::best() const {
    Index index = 0;
    double peak = hypotheses_[0].log_weight();
    for (Index h = 1; h < size(); ++h) {
        if (hypotheses_[h].log_weight() > peak) index = h, peak = hypotheses_[h].log_weight();
    }
    double total = 1;
    for (Index h = 0; h < size(); ++h) {
        const double gap = hypotheses_[h].log_weight() - peak;
        if (h != index && gap > negligible_nats) total += std::exp(gap);
    }
    return {index, 1 / total};
}

void Posterior::probabilities(double* out) const {
    const auto [index, probability] = best();
    const double peak = hypotheses_[index].log_weight();
    for (const Hypothesis& hypothesis : hypotheses_) *out++ = probability * std::exp(hypothesis.log_weight() - peak);
}

void Posterior::log_likelihood(double* out) const {
    for (const Hypothesis& hypothesis : hypotheses_) *out++ = hypothesis.log_likelihood;
}

Complex Posterior::gain(Index index) const {
    const auto [correlation, energy] = statistics(index);
    return mmse_gain(correlation, energy, gain_power_);
}

std::pair<Complex, double> Posterior::statistics(Index index) const {
    const Hypothesis& hypothesis = hypotheses_[check::integer("index", index, 0, size() - 1)];
    return {hypothesis.correlation, hypothesis.energy};
}

}  // namespace beamlink
