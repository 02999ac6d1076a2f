#include "beamlink/best_beams.hpp"

#include <algorithm>
#include <cmath>

#include "checks.hpp"

namespace beamlink {
namespace {

using detail::pi;

/// The coarse climb moves this many steps at a time. That is a quarter of a beamwidth, so at most 0.22 dB is missed.
constexpr Index coarse_stride = 4;
/// It looks this many strides either side, since paths that cancel leave their lobes a beamwidth away.
constexpr Index coarse_reach = 6;
/// A coarse peak is refined if it has this share of the best power so far. That allows for what the coarse climb
/// misses on four axes, with a margin.
constexpr double worth_refining = 0.7;

Index wrapped(Index value, Index period) { return (value % period + period) % period; }

}  // namespace

/// One hill climb. It holds the beams' places on all axes, and each path's array factor there.
class BestBeams::Climb {
public:
    Climb(const std::vector<Axis>& axes, View<Complex> gains, View<double> places)
        : axes_(axes), gains_(gains), places_(places), count_(static_cast<Index>(axes.size())), at_(count_),
          factors_(places.size()), slow_(places.size()), fast_(places.size()), others_(gains.size()) {
        for (Index entry = 0; entry < places.size(); ++entry) {
            slow_[entry] = std::polar(1.0, pi * places[entry] / double(axes_[entry % count_].period));
            fast_[entry] = std::polar(1.0, pi * places[entry] / steps_per_cell);
        }
        for (const Complex& gain : gains) amplitudes_.push_back(std::sqrt(std::norm(gain)));
    }

    /// Points every axis at `path`, or as near as it can steer.
    void start_at(Index path) {
        for (Index axis = 0; axis < count_; ++axis) {
            const Axis& own = axes_[axis];
            const Index place = wrapped(std::llround(places_[path * count_ + axis]), own.period);
            const bool nearer_to_first = own.period - place < place - (own.positions - 1);
            at_[axis] = place < own.positions ? place : nearer_to_first ? 0 : own.positions - 1;
        }
    }

    /// A bound on the amplitude of any beams within a beamwidth of these. It uses the envelope of the array factor,
    /// which is 1 / (2 x) at x beamwidths off centre.
    double amplitude_bound() const {
        double bound = 0;
        for (Index path = 0; path < gains_.size(); ++path) {
            double attenuation = 1;
            for (Index axis = 0; axis < count_; ++axis) {
                const double period = double(axes_[axis].period);
                const double apart = std::abs(places_[path * count_ + axis] - double(at_[axis]));
                const double around = apart - period * double(static_cast<Index>(apart / period));
                attenuation *= std::max(1.0, 2 * (std::min(around, period - around) / steps_per_cell - 1));
            }
            bound += amplitudes_[path] / attenuation;
        }
        return bound;
    }

    /// Each axis in turn moves to its best place nearby, until none moves. Returns the power there.
    double ascend(Index stride, Index reach) {
        for (Index axis = 0; axis < count_; ++axis) move(axis, at_[axis]);
        double best = 0;
        for (Index axis = 0, settled = 0; settled < count_; axis = (axis + 1) % count_) {
            const Axis& own = axes_[axis];
            leave_out(axis);
            Index chosen = at_[axis];
            best = power_at(axis, chosen);
            for (Index step = -reach; step <= reach; ++step) {
                const Index wanted = at_[axis] + step * stride;
                const Index place = own.positions == own.period ? wrapped(wanted, own.period)
                                                                : std::clamp<Index>(wanted, 0, own.positions - 1);
                if (const double power = power_at(axis, place); power > best * (1 + 1e-9)) {
                    best = power;
                    chosen = place;
                }
            }
            settled = chosen == at_[axis] ? settled + 1 : 0;
            move(axis, chosen);
        }
        return best;
    }

private:
    /// Calls `use(path, factor)` with the array factor sin(N x) / (N sin x) of one axis, steered to `place`.
    template <class Use>
    void for_each_factor(Index axis, Index place, Use use) const {
        const Axis& own = axes_[axis];
        const Complex slow = own.turns[place], fast = own.turns[place % (2 * steps_per_cell) * own.elements];
        const auto sine = [](Complex a, Complex b) { return a.imag() * b.real() - a.real() * b.imag(); };
        const auto cosine = [](Complex a, Complex b) { return a.real() * b.real() + a.imag() * b.imag(); };
        for (Index path = 0, entry = axis; path < gains_.size(); ++path, entry += count_) {
            const double below = double(own.elements) * sine(slow_[entry], slow);
            const bool on_a_lobe = std::abs(below) < 1e-5;  // the quotient would cancel badly
            use(path, on_a_lobe ? cosine(fast_[entry], fast) / cosine(slow_[entry], slow)
                                : sine(fast_[entry], fast) / below);
        }
    }

    void move(Index axis, Index place) {
        at_[axis] = place;
        for_each_factor(axis, place, [&](Index path, double factor) { factors_[path * count_ + axis] = factor; });
    }

    /// Sets `others_` to each path's gain through every axis but this one.
    void leave_out(Index axis) {
        for (Index path = 0; path < gains_.size(); ++path) {
            others_[path] = gains_[path];
            for (Index other = 0; other < count_; ++other) {
                if (other != axis) others_[path] *= factors_[path * count_ + other];
            }
        }
    }

    double power_at(Index axis, Index place) const {
        Complex sum = 0;
        for_each_factor(axis, place, [&](Index path, double factor) { sum += others_[path] * factor; });
        return std::norm(sum);
    }

    const std::vector<Axis>& axes_;
    const View<Complex> gains_;
    const View<double> places_;
    const Index count_;
    std::vector<Index> at_;
    std::vector<double> amplitudes_, factors_;
    std::vector<Complex> slow_, fast_;  // exp(j x) and exp(j N x) of each path on each axis
    std::vector<Complex> others_;
};

BestBeams::BestBeams(View<Index> elements, View<Index> positions) {
    check::integer("the number of axes", elements.size(), 1, 4);
    if (positions.size() != elements.size()) check::fail_length("positions", positions.size(), elements.size());
    for (Index index = 0; index < elements.size(); ++index) {
        const Index period = steps_per_cell * check::integer("elements", elements[index], 1, 4096);
        Axis axis{elements[index], check::integer("positions", positions[index], 1, period), period, {}};
        for (Index k = 0; k < 2 * period; ++k) axis.turns.push_back(std::polar(1.0, pi * double(k) / double(period)));
        axes_.push_back(std::move(axis));
    }
}

double BestBeams::power(View<Complex> gains, View<double> places) const {
    check::values("gains", gains, gains.size(), -check::float64_limit, check::float64_limit);
    check::values("places", places, gains.size() * axes(), -1e9, 1e9);
    Climb climb(axes_, gains, places);
    double best = 0;
    for (Index path = 0; path < gains.size(); ++path) {
        if (gains[path] == 0.0) continue;
        climb.start_at(path);
        const double bound = climb.amplitude_bound();
        if (bound * bound > best && climb.ascend(coarse_stride, coarse_reach) > worth_refining * best) {
            best = std::max(best, climb.ascend(1, coarse_stride / 2));
        }
    }
    return best;
}

}  // namespace beamlink
