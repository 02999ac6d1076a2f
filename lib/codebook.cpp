#include "beamlink/codebook.hpp"

#include <tuple>

#include "checks.hpp"

namespace beamlink {
namespace {

/// A beam counts as dark below this share of its peak amplitude. Such sidelobes do not change which beam to try.
constexpr double dark_gain = 0.07;
constexpr double max_response = 1e3, least_peak = 1e-6;
constexpr Index max_points = Index{1} << 20;

/// The shortest span that holds every gain at or above `threshold`, as its first point and its length.
std::pair<int, int> lit_span(View<double> gains, double threshold, bool wraps) {
    const int points = static_cast<int>(gains.size());
    std::vector<int> lit;
    lit.reserve(points);
    for (int point = 0; point < points; ++point) {
        if (gains[point] >= threshold) lit.push_back(point);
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
double variance_around(View<double> gains, int point, bool wraps) {
    const int points = static_cast<int>(gains.size());
    double variance = 0;
    for (const int next : {point - 1, point + 1}) {
        if (!wraps && (next < 0 || next == points)) continue;
        const double step = gains[next < 0 ? points - 1 : next == points ? 0 : next] - gains[point];
        variance += step * step / 24;
    }
    return variance;
}

}  // namespace

BeamPattern::BeamPattern(View<Complex> response, Index width, bool wraps)
    : points_(int(check::integer("len(response)", response.size(), 1, max_points))),
      width_(int(check::integer("width", width, 1, max_points))),
      wraps_(wraps) {
    check::values("response", response, points_, -max_response, max_response);
    std::vector<double> gains;
    gains.reserve(points_);
    for (const Complex value : response) gains.push_back(std::sqrt(std::norm(value)));
    const double peak = std::max(least_peak, *std::max_element(gains.begin(), gains.end()));
    peak_ = float(peak);

    std::tie(first_, length_) = lit_span(gains, dark_gain * peak, wraps);
    const bool has_phase = std::any_of(response.begin(), response.end(), [](Complex value) {
        return value.imag() != 0 || value.real() < 0;
    });
    running_.assign(points_ + 1, {0, 0});
    running_response_.resize(has_phase ? points_ + 1 : 0);
    double gain = 0, power = 0;
    for (int point = 0; point < points_; ++point) {
        gain += gains[point] / peak;
        power += (gains[point] * gains[point] + variance_around(gains, point, wraps)) / (peak * peak);
        running_[point + 1] = {float(gain), float(power)};
        if (has_phase) running_response_[point + 1] = running_response_[point] + response[point] / peak;
    }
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
            const GainSums sums = shape->sums_anywhere(shape->first() + place, shape->first() + place + stride);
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
