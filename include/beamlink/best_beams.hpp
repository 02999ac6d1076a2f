// The most power that any pair of narrow beams takes from a sum of plane waves, for ideal uniform arrays.
#pragma once

#include "beamlink/types.hpp"

namespace beamlink {

/// Each axis of each array is steered on its own, to `steps_per_cell` positions in each beamwidth.
class BestBeams {
public:
    static constexpr Index steps_per_cell = 16;

    /// For each axis, its elements and how many positions it can steer to.
    BestBeams(View<Index> elements, View<Index> positions);

    Index axes() const { return static_cast<Index>(axes_.size()); }

    /// `gains` are as seen from the arrays' centres. `places` [path, axis] are the paths' directions, in steps from
    /// each axis's first position. A hill climb starts from every path that could beat the best beams so far.
    double power(View<Complex> gains, View<double> places) const;

private:
    struct Axis {
        Index elements, positions;
        Index period;                ///< Directions that are this many steps apart alias to each other.
        std::vector<Complex> turns;  ///< exp(j pi k / period), for each k below two periods.
    };
    class Climb;

    std::vector<Axis> axes_;
};

}  // namespace beamlink
