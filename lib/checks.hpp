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
    // A complex number is two doubles. They are checked in pairs, with no branch, and again singly if one is bad.
    using Pair = double __attribute__((vector_size(2 * sizeof(double))));
    const auto* const parts = reinterpret_cast<const double*>(values.begin());
    const Index count = length * Index(sizeof(T) / sizeof(double)), paired = count - count % 2;
    auto good = Pair{} == Pair{};
    for (Index i = 0; i < paired; i += 2) {
        const Pair pair{parts[i], parts[i + 1]};
        good &= (pair >= low) & (pair <= high);
    }
    for (Index i = good[0] && good[1] ? paired : 0; i < count; ++i) range(name, parts[i], low, high);
}

/// The prior less its largest value, or zeros for an empty one.
std::vector<double> log_prior(const char* name, View<double> prior, Index length);

}  // namespace beamlink::check
