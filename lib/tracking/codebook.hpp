// An array as the tracker sees it. Directions are direction cosines, in beamwidths.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <unordered_map>
#include <vector>

#include "beamlink/types.hpp"

namespace beamlink::tracking {

using Beam = std::int64_t;
using Block = std::int64_t;
using Direction = std::array<double, 2>;  ///< A value for each axis of one array, and 0 for an axis that it lacks.
using Widths = std::array<int, 2>;        ///< A beam's width along each axis, in beamwidths.

inline constexpr Widths narrow{1, 1};
using detail::pi;
/// The fractional parts of this number's multiples spread evenly from 0 to 1, however many are taken.
inline constexpr double golden = 0.6180339887498949;

constexpr double square(double value) { return value * value; }

/// One axis along which an array can steer.
struct Axis {
    double beamwidth;  ///< The width of a narrow beam, as a cosine.
    double low, high;  ///< The range of directions that the array serves.
    int elements;      ///< A uniform array's directions alias after this many beamwidths. It is 0 for other arrays.
    int widest;        ///< The width of the widest beam, in beamwidths.
    int samples;       ///< A sampled pattern has this many points, evenly spaced from `low` to `high`.

    int cells() const;
    /// `direction - origin`, the short way round.
    double offset(double direction, double origin) const;
    /// The same direction, as near to the middle of those served as aliasing allows.
    double unaliased(double direction) const;
};

/// A beam's amplitude gain in one direction, and its derivative along each axis.
struct Response {
    double gain;
    Direction slope;
};

/// A narrow beam's pattern: samples, or else that of a uniform array steered to `centre`.
struct Pattern {
    Direction centre;
    std::shared_ptr<const std::vector<double>> samples;
};

/// Where a path may be, given that one beam hears it best.
struct Origin {
    Direction mean, deviation;
};

/// An array's beams. It caches the answers of its `Source`, so that Python is asked about each beam only once.
class Codebook {
public:
    struct Source {
        std::function<Beam(Direction, Widths)> beam_towards;
        std::function<Direction(Beam)> centre;
        std::function<std::vector<double>(Beam)> samples;  ///< Empty for a uniform array's closed form.
        std::vector<Beam> table;                           ///< Every beam, if the array has only fixed ones.
    };

    Codebook(std::vector<Axis> axes, Source source);

    int size() const { return int(axes_.size()); }
    const Axis& axis(int index) const { return axes_[index]; }
    double cells() const;
    bool is_table() const { return !source_.table.empty(); }

    /// The beam that is strongest in a direction.
    Beam towards(Direction direction, Widths widths = narrow) const;
    /// A beam that has `direction` on its flank, and gains if the path moves by `offset`.
    Beam beside(Direction direction, Direction offset) const;
    /// The gain of the strongest beam in a direction.
    double best_gain(Direction direction) const;
    Pattern pattern(Beam beam) const;
    Response response(const Pattern& pattern, Direction direction) const;
    /// About the most gain that a beam aimed at `aim` can have towards `direction`, sidelobes included.
    double envelope(Beam beam, Direction aim, Widths widths, Direction direction) const;
    Origin origin(Beam beam, double least_deviation) const;

private:
    double interpolate(const std::vector<double>& samples, Direction direction) const;
    template <class Score>
    Beam best_of_table(Score score) const;

    std::vector<Axis> axes_;
    Source source_;
    std::vector<Pattern> table_patterns_;
    mutable std::unordered_map<std::uint64_t, Beam> beams_;
    mutable std::unordered_map<Beam, Pattern> patterns_;
};

}  // namespace beamlink::tracking
