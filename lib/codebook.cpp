#include "beamlink/codebook.hpp"

#include "checks.hpp"

namespace beamlink {
namespace {

/// Of a beam's peak amplitude. Outer sidelobes below this are smaller than the posterior's model error.
constexpr double dark_gain = 0.04;
constexpr double max_response = 1e3, least_peak = 1e-6;
constexpr Index max_points = Index{1} << 20;

/// The first point and the length of what is left without the longest dark stretch.
std::pair<int, int> lit_span(View<Complex> response, double threshold, bool wraps) {
    const int points = static_cast<int>(response.size());
    std::vector<int> lit;
    for (int point = 0; point < points; ++point) {
        if (std::abs(response[point]) >= threshold) lit.push_back(point);
    }
    if (lit.empty()) return {0, 0};
    std::pair<int, int> span{lit.front(), lit.back() - lit.front() + 1};
    for (std::size_t next = 1; wraps && next < lit.size(); ++next) {
        const int length = points - (lit[next] - lit[next - 1]) + 1;
        if (length < span.second) span = {lit[next], length};
    }
    return span;
}

/// A point stands for the directions up to halfway to its neighbours. This is the gain's variance over them.
double variance_around(View<Complex> response, int point, bool wraps) {
    const int points = static_cast<int>(response.size());
    double variance = 0;
    for (const int next : {point - 1, point + 1}) {
        if (!wraps && (next < 0 || next == points)) continue;
        variance += std::pow(std::abs(response[(next + points) % points]) - std::abs(response[point]), 2) / 24;
    }
    return variance;
}

}  // namespace

BeamPattern::BeamPattern(View<Complex> response, Index width, bool wraps)
    : points_(int(check::integer("len(response)", response.size(), 1, max_points))),
      width_(int(check::integer("width", width, 1, max_points))),
      wraps_(wraps) {
    check::values("response", response, points_, -max_response, max_response);
    double peak = least_peak;
    for (const Complex value : response) peak = std::max(peak, std::abs(value));
    peak_ = float(peak);

    const auto [first, length] = lit_span(response, dark_gain * peak, wraps);
    first_ = first;
    running_.assign(length + 1, {0, 0});
    running_response_.resize(length + 1);
    for (int place = 0; place < length; ++place) {
        const Complex value = response[(first + place) % points_] / peak;
        const double power = std::norm(value) + variance_around(response, (first + place) % points_, wraps) / (peak * peak);
        running_[place + 1] = {running_[place].gain + std::abs(value), running_[place].power + power};
        running_response_[place + 1] = running_response_[place] + value;
    }
}

Complex BeamPattern::response_sum(int from, int to) const {
    const auto up_to = [this](int point) {
        const auto running = [this](int place) { return running_response_[std::clamp(place, 0, length())]; };
        return running(point - first_) + running(point - first_ + points_);
    };
    return up_to(to) - up_to(from);
}

Codebook::Codebook(std::vector<BeamFamily> families) : families_(std::move(families)) {
    check::integer("len(families)", Index(families_.size()), 1, max_points);
    for (const auto& [shape, first_shift, stride, count] : families_) {
        if (!shape || shape->points() != points() || shape->wraps() != wraps()) {
            check::fail("a codebook's patterns must all be on one grid");
        }
        check::integer("first_shift", first_shift, -points(), points());
        check::integer("stride", stride, 1, points());
        check::integer("count", count, 1, (points() - first_shift) / stride + 1);
        Taps& taps = taps_.emplace_back();
        for (int place = 0; place < shape->length(); place += stride) {
            const GainSums sums = shape->between(place, place + stride);
            taps.gain.push_back(float(sums.gain / stride));
            taps.power.push_back(float(sums.gain / stride * sums.gain / stride));
        }
        for (int member = 0; member < count; ++member) beams_.push_back({shape.get(), first_shift + member * stride});
    }
    strongest_.assign(points(), 0);
    envelope_.assign(points(), least_peak * least_peak);
    for (int number = 0; number < size(); ++number) {
        if (beams_[number].pattern->width() > points_per_cell) continue;
        for_each_point(number, [&](int point, double power) {
            if (power > envelope_[point]) envelope_[point] = power, strongest_[point] = number;
        });
    }
}

}  // namespace beamlink
