#include "checks.hpp"

#include <algorithm>
#include <cstdio>
#include <limits>
#include <stdexcept>

namespace beamlink::check {

void fail(const std::string& message) { throw std::invalid_argument(message); }

void fail_range(const char* name, double value, double low, double high) {
    char message[200];
    std::snprintf(message, sizeof message, "%s must be from %.10g to %.10g, not %.10g", name, low, high, value);
    fail(message);
}

void fail_length(const char* name, Index length, Index expected) {
    fail(std::string(name) + " must have " + std::to_string(expected) + " values, not " + std::to_string(length));
}

std::vector<double> log_prior(const char* name, View<double> prior, Index length) {
    std::vector<double> shifted(length);
    if (prior.empty()) return shifted;
    values(name, prior, length, -HUGE_VAL, std::numeric_limits<double>::max());
    const double peak = *std::max_element(prior.begin(), prior.end());
    if (std::isinf(peak)) fail(std::string(name) + " rules out everything");
    std::transform(prior.begin(), prior.end(), shifted.begin(), [peak](double value) { return value - peak; });
    return shifted;
}

}  // namespace beamlink::check
