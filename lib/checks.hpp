// Argument checks. Their limits keep every later product within floating-point range.
#pragma once

#include <cmath>
#include <string>

#include "beamlink/types.hpp"

namespace beamlink::check {

inline constexpr double float64_limit = 1e50;
inline constexpr Index max_cells = Index{1} << 28;

[[noreturn]] void fail(const std::string& message);
[[noreturn]] void fail_range(const char* name, double value, double low, double high);
[[noreturn]] void fail_length(const char* name, Index length, Index expected);

/// Returns `value` if it is from `low` to `high`, which NaN never is.
inline double range(const char* name, double value, double low, double high) {
    if (!(value >= low && value <= high)) fail_range(name, value, low, high);
    return value;
}

inline void range(const char* name, Complex value, double low, double high) {
    range(name, value.real(), low, high);
    range(name, value.imag(), low, high);
}

inline Index integer(const char* name, Index value, Index low, Index high) {
    if (value < low || value > high) fail_range(name, double(value), double(low), double(high));
    return value;
}

/// Requires `length` values, each from `low` to `high`. T is double or Complex.
template <class T>
void values(const char* name, View<T> values, Index length, double low, double high) {
    if (values.size() != length) fail_length(name, values.size(), length);
    // A complex number is two doubles. This loop has no early exit, so that it vectorises.
    const auto* const parts = reinterpret_cast<const double*>(values.begin());
    const Index count = length * Index(sizeof(T) / sizeof(double));
    double any_bad = 0;
    for (Index i = 0; i < count; ++i) any_bad = (parts[i] >= low) & (parts[i] <= high) ? any_bad : 1;
    for (Index i = 0; any_bad != 0 && i < count; ++i) range(name, parts[i], low, high);
}

/// The prior less its largest value, or zeros for an empty one.
std::vector<double> log_prior(const char* name, View<double> prior, Index length);

}  // namespace beamlink::check
