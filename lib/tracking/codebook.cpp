#include "tracking/codebook.hpp"

#include <algorithm>
#include <cmath>

#include "checks.hpp"

namespace beamlink::tracking {
namespace {

/// A beam can be steered to this many positions in each beamwidth, as a ULA's can.
constexpr int steering_steps = 16;
/// A cache is emptied when it holds this many beams, or this many samples of patterns, which take 64 MB.
constexpr std::size_t most_cached = 1 << 16, most_sampled = 1 << 23;
/// A path may be this many beamwidths nearer to a beam than its track says, and so leak more into it.
constexpr double aim_error = 0.2;

// Measured patterns.
/// A pattern is smoothed over this many beamwidths either side, which takes out its ripple.
constexpr double ripple = 0.15;
/// The error of a pattern's amplitude, as a share of its peak.
constexpr double table_error = 0.05;
/// The beam whose centre is nearest to a direction is used if it has this share of the strongest beam's power there.
constexpr double as_good = 0.85;
/// A probe's score is its gain just ahead of the path, less this share of its gain just behind. So slope counts too.
constexpr double flank_contrast = 0.5;
/// Noise may make a beam seem the best wherever it has this share of the best beam's amplitude.
constexpr double nearly_best = 0.75;

// Grating lobes.
/// A beam's main lobe reaches this many beamwidths either side of its centre.
constexpr double main_lobe_reach = 1.5;
/// If the main lobe has this share of a beam's power, the other lobes are left out of a new track's direction.
constexpr double main_lobe_share = 0.75;
/// A probe may use a lobe over `far_lobe` beamwidths from its beam's centre only if that lobe has `least_far_gain` of
/// the best beam's amplitude.
constexpr double far_lobe = 3, least_far_gain = 0.7;

double distance(Direction from, Direction to) { return std::hypot(to[0] - from[0], to[1] - from[1]); }

/// The array factor |sin(πx) / (N sin(πx/N))| at x beamwidths off centre, and its derivative.
std::array<double, 2> array_factor(double x, int elements) {
    if (std::abs(x) < 1e-6) return {1, 0};
    const double sine = elements * std::sin(pi * x / elements), value = std::sin(pi * x) / sine;
    const double slope = pi * (std::cos(pi * x) - value * std::cos(pi * x / elements)) / sine;
    return {std::abs(value), value < 0 ? -slope : slope};
}

}  // namespace

int Axis::cells() const { return std::max(1, int(std::ceil(high - low - 1e-6))); }

double Axis::offset(double direction, double origin) const {
    const double difference = direction - origin;
    return elements && 2 * std::abs(difference) > elements ? std::remainder(difference, elements) : difference;
}

double Axis::unaliased(double direction) const { return (low + high) / 2 + offset(direction, (low + high) / 2); }

Codebook::Codebook(std::vector<Axis> axes, Source source) : axes_(std::move(axes)), source_(std::move(source)) {
    check::integer("len(axes)", size(), 0, 2);
    for (const Axis& each : axes_) {
        check::range("beamwidth", each.beamwidth, 1e-7, 1e3);
        check::range("low", each.low, -1e7, 1e7);
        check::range("the width of an axis", each.high - each.low, 1e-3, 1e4);
        check::integer("elements", each.elements, source_.samples ? 0 : 1, 1 << 13);
        check::integer("widest", each.widest, 1, 1 << 13);
        check::integer("samples", each.samples, 2, 1 << 20);
    }
    if (is_table() && !source_.samples) check::fail("a table's beams need samples");
    for (Beam beam : source_.table) table_patterns_.push_back(pattern(beam));
}

double Codebook::cells() const {
    double product = 1;
    for (const Axis& each : axes_) product *= each.cells();
    return product;
}

template <class Score>
Beam Codebook::best_of_table(Score score) const {
    std::size_t best = 0;
    double highest = -HUGE_VAL;
    for (std::size_t index = 0; index < table_patterns_.size(); ++index) {
        const double value = score(table_patterns_[index]);
        if (value > highest) highest = value, best = index;
    }
    return source_.table[best];
}

Beam Codebook::towards(Direction direction, Widths widths) const {
    // The cache's key has 32 bits for each axis: 18 for the steering position, and 14 for the width.
    std::uint64_t key = 0;
    for (int a = 0; a < size(); ++a) {
        const Axis& along = axes_[a];
        const double step =
            std::round(std::clamp(along.unaliased(direction[a]), along.low, along.high) * steering_steps);
        direction[a] = step / steering_steps;
        widths[a] = std::min(widths[a], along.widest);
        key = key << 32 | std::uint64_t(step - std::floor(along.low * steering_steps)) << 14 | std::uint64_t(widths[a]);
    }
    if (const auto known = beams_.find(key); known != beams_.end()) return known->second;
    const auto smoothed = [&](const Pattern& each) {
        const std::vector<double>& samples = *each.samples;
        double sum = 0;
        for (double by : {-ripple, 0.0, ripple})
            sum += square(interpolate(samples, {direction[0] + by, direction[1] + by}));
        return sum;
    };
    const auto nearness = [&](const Pattern& each) { return -distance(each.centre, direction); };
    Beam beam = is_table() ? best_of_table(nearness) : source_.beam_towards(direction, widths);
    if (is_table()) {
        const Beam strongest = best_of_table(smoothed);
        if (smoothed(pattern(beam)) < as_good * smoothed(pattern(strongest))) beam = strongest;
    }
    if (beams_.size() >= most_cached) beams_.clear();
    return beams_[key] = beam;
}

Beam Codebook::beside(Direction direction, Direction offset) const {
    const Direction ahead{direction[0] + offset[0], direction[1] + offset[1]};
    const Beam strongest = towards(ahead);
    if (!is_table() || offset == Direction{}) return strongest;
    // The faint edge of a grating lobe looks like the sidelobe next to it, so a probe there misleads.
    const double least_gain = least_far_gain * best_gain(direction);
    const auto misleads = [&](const Pattern& each) {
        return distance(each.centre, direction) > far_lobe && interpolate(*each.samples, direction) < least_gain;
    };
    if (strongest != towards(direction) && !misleads(pattern(strongest))) return strongest;
    // A coarse table has no beam just beside the best, so take one whose gain rises that way.
    const Direction behind{direction[0] - offset[0] / 2, direction[1] - offset[1] / 2};
    const Direction front{direction[0] + offset[0] / 2, direction[1] + offset[1] / 2};
    return best_of_table([&](const Pattern& each) {
        if (misleads(each)) return -HUGE_VAL;
        return interpolate(*each.samples, front) - flank_contrast * interpolate(*each.samples, behind);
    });
}

double Codebook::best_gain(Direction direction) const {
    return is_table() ? interpolate(*pattern(towards(direction)).samples, direction) : 1.0;
}

Pattern Codebook::pattern(Beam beam) const {
    if (const auto known = patterns_.find(beam); known != patterns_.end()) return known->second;
    Pattern found{source_.centre(beam), nullptr};
    std::size_t count = 1;
    for (int a = 0; a < size(); ++a) check::range("a beam's centre", found.centre[a], -1e8, 1e8);
    if (source_.samples) {
        for (const Axis& each : axes_) count *= each.samples;
        found.samples = std::make_shared<const std::vector<double>>(source_.samples(beam));
        check::values<double>("samples", *found.samples, Index(count), 0, 1e6);
    }
    if (!is_table() && (patterns_.size() >= most_cached || patterns_.size() * count >= most_sampled)) patterns_.clear();
    return patterns_[beam] = found;
}

double Codebook::interpolate(const std::vector<double>& samples, Direction direction) const {
    int below[2] = {0, 0};
    double share[2] = {0, 0};
    for (int a = 0; a < size(); ++a) {
        const Axis& along = axes_[a];
        const double place =
            std::clamp((along.unaliased(direction[a]) - along.low) / (along.high - along.low), 0.0, 1.0) *
            (along.samples - 1);
        below[a] = std::min(int(place), along.samples - 2);
        share[a] = place - below[a];
    }
    if (size() == 0) return samples[0];
    const auto row = [&](int index) {
        const double* const at = &samples[std::size_t(index) * axes_[0].samples + below[0]];
        return at[0] + share[0] * (at[1] - at[0]);
    };
    return size() == 1 ? row(0) : row(below[1]) + share[1] * (row(below[1] + 1) - row(below[1]));
}

Response Codebook::response(const Pattern& pattern, Direction direction) const {
    Response result{1, {0, 0}};
    if (pattern.samples) {
        result.gain = interpolate(*pattern.samples, direction);
        for (int a = 0; a < size(); ++a) {
            Direction above = direction, below = direction;
            above[a] += ripple, below[a] -= ripple;
            result.slope[a] =
                (interpolate(*pattern.samples, above) - interpolate(*pattern.samples, below)) / (2 * ripple);
        }
        return result;
    }
    for (int a = 0; a < size(); ++a) {
        const auto [gain, slope] = array_factor(axes_[a].offset(direction[a], pattern.centre[a]), axes_[a].elements);
        result.slope[1 - a] *= gain;
        result.slope[a] = result.gain * slope;
        result.gain *= gain;
    }
    return result;
}

double Codebook::envelope(Beam beam, Direction aim, Widths widths, Direction direction) const {
    if (is_table()) return interpolate(*pattern(beam).samples, direction) + table_error;
    double gain = 1;
    for (int a = 0; a < size(); ++a) {
        const int width = std::min(widths[a], axes_[a].widest);
        const double beyond = std::abs(axes_[a].offset(direction[a], aim[a])) - (width - 1) / 2.0 - aim_error;
        const double main_lobe = beyond < 0 ? 1 : 1 - square(beyond);
        gain *= std::max(main_lobe, 1 / (pi * std::max(beyond, 1.0))) / std::sqrt(width);
    }
    return gain;
}

Origin Codebook::origin(Beam beam, double least_deviation) const {
    const Pattern own = pattern(beam);
    Origin result{own.centre, {least_deviation, least_deviation}};
    if (!is_table() || size() == 0) return result;
    // A beam with several lobes is the best in several directions.
    struct Moments {
        double total = 0;
        Direction sum{}, squares{};
    } everywhere, main_lobe;
    for (std::size_t index = 0; index < own.samples->size(); ++index) {
        Direction at{};
        for (std::size_t a = 0, rest = index; a < axes_.size(); rest /= axes_[a++].samples) {
            at[a] = axes_[a].low +
                    (axes_[a].high - axes_[a].low) * double(rest % axes_[a].samples) / (axes_[a].samples - 1);
        }
        const double gain = (*own.samples)[index], weight = gain >= nearly_best * best_gain(at) ? square(gain) : 0;
        const auto add_to = [&](Moments& moments) {
            moments.total += weight;
            for (int a = 0; a < size(); ++a) {
                moments.sum[a] += weight * at[a];
                moments.squares[a] += weight * square(at[a]);
            }
        };
        add_to(everywhere);
        if (distance(at, own.centre) < main_lobe_reach) add_to(main_lobe);
    }
    // A beam near end-fire has a small grating lobe at the other end, which would pull the mean off its main lobe.
    const auto& [total, sum, squares] = main_lobe.total > main_lobe_share * everywhere.total ? main_lobe : everywhere;
    for (int a = 0; a < size() && total > 0; ++a) {
        result.mean[a] = sum[a] / total;
        result.deviation[a] = std::sqrt(std::max(square(least_deviation), squares[a] / total - square(result.mean[a])));
    }
    return result;
}

}  // namespace beamlink::tracking
