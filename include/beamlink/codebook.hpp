// Beams along one axis of an array. Directions are the points of a grid, four to a beamwidth (a cell).
#pragma once

#include <algorithm>
#include <memory>

#include "beamlink/types.hpp"

namespace beamlink {

inline constexpr int points_per_cell = 4;

/// A beam's gain, as a share of its peak, and the square of that, summed over some directions.
struct GainSums {
    float gain, power;
};

/// One beam's response on the grid. It keeps running sums, so any span of directions costs the same.
class BeamPattern {
public:
    /// `width` is the beam's, in points. `wraps` says that the grid's two ends are neighbours.
    BeamPattern(View<Complex> response, Index width, bool wraps);

    int points() const { return points_; }
    int width() const { return width_; }
    bool wraps() const { return wraps_; }
    float peak() const { return peak_; }
    /// A plan takes the beam as dark outside the `length` points from `first`.
    int first() const { return first_; }
    int length() const { return length_; }

    /// The sums over the points from `from` up to, but not including, `to`.
    GainSums sums(int from, int to) const {
        return {running_[to].gain - running_[from].gain, running_[to].power - running_[from].power};
    }
    /// The same, for a span that starts less than a whole grid away and may leave the grid.
    GainSums sums_anywhere(int from, int to) const {
        if (!wraps_) return sums(std::clamp(from, 0, points_), std::clamp(to, 0, points_));
        const int turn = from < 0 ? points_ : from >= points_ ? -points_ : 0;
        from += turn, to += turn;
        if (to <= points_) return sums(from, to);
        const GainSums end = sums(from, points_), start = sums(0, to - points_);
        return {end.gain + start.gain, end.power + start.power};
    }
    /// The complex response, as a share of the peak, summed likewise.
    Complex response_sum(int from, int to) const {
        return running_response_.empty() ? sums(from, to).gain : running_response_[to] - running_response_[from];
    }

private:
    int points_, width_, first_ = 0, length_ = 0;
    bool wraps_;
    float peak_;
    std::vector<GainSums> running_;
    std::vector<Complex> running_response_;  // empty for a response that is all magnitudes
};

using SharedPattern = std::shared_ptr<BeamPattern>;

/// `count` beams of one shape, steered `stride` points apart from `first_shift`. A table's beam is a family of one.
struct BeamFamily {
    SharedPattern shape;
    int first_shift, stride, count;
};

/// A pattern, steered `shift` points further.
struct SteeredBeam {
    const BeamPattern* pattern = nullptr;
    int shift = 0;

    GainSums sums(int from, int to) const {
        return shift ? pattern->sums_anywhere(from - shift, to - shift) : pattern->sums(from, to);
    }
};

/// The beams that a search may choose on one axis, numbered through their families in order.
class Codebook {
public:
    explicit Codebook(std::vector<BeamFamily> families);

    /// A family's shape, averaged over each `stride` points.
    struct Taps {
        std::vector<float> gain, power;
    };

    int points() const { return families_[0].shape->points(); }
    bool wraps() const { return families_[0].shape->wraps(); }
    /// Whether the narrow beams can also be steered between the grid's points.
    bool steers() const { return families_[0].count > 1; }
    int size() const { return static_cast<int>(beams_.size()); }
    const std::vector<BeamFamily>& families() const { return families_; }
    const Taps& taps(std::size_t family) const { return taps_[family]; }
    SteeredBeam beam(int number) const { return beams_[number]; }
    /// The narrow beam with the most gain at a point, and its power gain there.
    int strongest(int point) const { return strongest_[point]; }
    double envelope(int point) const { return envelope_[point]; }
    /// Brings a point onto the grid: by wrapping if the grid wraps, and otherwise to the nearer end.
    int on_grid(int point) const {
        return wraps() ? (point % points() + points()) % points() : std::clamp(point, 0, points() - 1);
    }

    /// Calls `visit(point, power gain)` at each point of the span in which beam `number` is not dark.
    template <class Visit>
    void for_each_point(int number, Visit visit) const {
        const auto [shape, shift] = beams_[number];
        const double peak_power = double(shape->peak()) * shape->peak();
        int point = shape->first() + shift;
        if (wraps()) point = on_grid(point);
        for (int place = 0; place < shape->length(); ++place, ++point) {
            if (point == points() && wraps()) point = 0;
            const double gain = shape->sums_anywhere(shape->first() + place, shape->first() + place + 1).gain;
            if (point >= 0 && point < points()) visit(point, peak_power * gain * gain);
        }
    }

private:
    std::vector<BeamFamily> families_;
    std::vector<Taps> taps_;
    std::vector<SteeredBeam> beams_;
    std::vector<int> strongest_;
    std::vector<double> envelope_;
};

}  // namespace beamlink
