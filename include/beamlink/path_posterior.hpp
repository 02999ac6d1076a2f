#pragma once

#include <array>

#include "beamlink/codebook.hpp"

namespace beamlink {

/// A posterior over one path's strength and its direction on every axis of both arrays.
///
/// A full grid over four axes would not fit in memory, so the directions are a tree of boxes. A box is halved
/// when it is likely enough to matter and the pilots' beams can tell its halves apart. For each of a few strengths,
/// or levels, a box holds a cost: the negative log-likelihood, less that of "no path". A pilot changes only the
/// boxes that its beams light, which means those in which the beams have enough gain to matter.
class PathPosterior {
public:
    static constexpr int max_axes = 4, levels = 16;
    template <class T>
    using PerAxis = std::array<T, max_axes>;
    /// The transmitter's axes come first. An axis with no pattern is lit everywhere.
    using Beams = PerAxis<SteeredBeam>;

    struct Settings {
        double snr_db;             ///< The SNR that is expected with both narrow beams on the path.
        double drift_cells_per_s;  ///< How fast the path may move, in beamwidths a second.
        bool use_phase;
    };

    struct Pilot {
        PerAxis<SharedPattern> patterns;
        Complex y;
        double time_s;
    };

    struct Box {
        PerAxis<int> from, to;
        int first_half = 0;  ///< The index of the first of its two halves among the boxes; 0 until it is halved.
        int cut_axis = 0;
        float mass = 0;       ///< The probability that the path is in this box.
        float amplitude = 0;  ///< The path's mean magnitude, given that it is in this box.
        float log_weight = 0;
        float promise = 0;   ///< The log of the weight that halving the box along `cut_axis` might add.
        float unprobed = 1;  ///< The probability that the probes planned so far would miss a path in this box.

        int extent(int axis) const { return to[axis] - from[axis]; }
    };

    /// A box, and the mean over it of some beams' gain and power, as shares of their peak.
    struct Lit {
        int place;
        float gain, power;
    };

    /// `priors[axis][point]` is in proportion to the chance of that direction.
    PathPosterior(std::vector<std::vector<double>> priors, Settings settings);

    void observe(const std::vector<Pilot>& pilots);
    /// Makes the next `observe` trust each earlier pilot less, according to how far the path may have moved since.
    void allow_for_drift() { drifted_ = true; }

    int axes() const { return static_cast<int>(running_priors_.size()); }
    int points(int axis) const { return static_cast<int>(running_priors_[axis].size()) - 1; }
    Index pilots() const { return static_cast<Index>(pilots_.size()); }
    Index boxes() const { return static_cast<Index>(boxes_.size()); }
    double path_probability() const { return boxes_[0].mass; }
    /// The least magnitude that the path must have to explain the loudest pilot so far.
    double loudest() const { return loudest_; }
    /// The path's mean magnitude, given that there is one.
    double amplitude() const;
    /// The probability of each point of an axis. It sums to `path_probability`.
    const std::vector<double>& marginal(int axis);
    /// The probability of each pair of bins of two axes, row by row.
    std::vector<double> binned(int row_axis, int rows, int col_axis, int cols) const;
    /// The undivided boxes that are likely enough to matter, as of the last `observe`.
    const std::vector<int>& likely() const { return likely_; }
    const Box& box(int place) const { return boxes_[place]; }

    /// Lists the likely boxes that `beams` light. If `found` already holds such a list from the same plan, only the
    /// boxes that have been halved since are looked at again.
    void find_lit(const Beams& beams, std::vector<Lit>& found);
    /// The same list, after halving the boxes that the beams light unevenly, so that a plan can tell which part it
    /// has covered. It halves only a box that holds over `share` of the unprobed power, and more than `least`.
    const std::vector<Lit>& resolved_by(const Beams& beams, double share, double least);
    void set_unprobed(int place, float unprobed) { boxes_[place].unprobed = unprobed; }
    /// Sets every box's `unprobed` back to 1.
    void clear_plan();

private:
    /// What the pilots say of one undivided box.
    struct alignas(64) Evidence {
        std::array<float, levels> cost{}, spread_cost{};
        std::vector<int> pilots;  ///< The pilots that light the box.
        std::size_t counted = 0;  ///< How many of them `cost` includes.
        PerAxis<float> blur{};    ///< The variance of their gains across the box, relative to their noise.
        float log_prior = 0;
        bool touched = false;  ///< Whether the box is waiting to be scored.
    };
    struct Heard : Pilot {
        Beams beams;
        float magnitude, peak, inverse_deviation;
        float dark_power;  ///< The pilot is left out of directions that get under this share of its peak power.
    };
    struct Limits {
        float least_mass;
        float dark_power;
    };

    /// A plan leaves out boxes that get under this share of the beams' peak power.
    static constexpr float unplanned_power = 0.05f;

    PerAxis<GainSums> sums_over(const Box& box, const Beams& beams) const {
        PerAxis<GainSums> sums{{{1, 1}, {1, 1}, {1, 1}, {1, 1}}};
        for (int axis = 0; axis < max_axes; ++axis) {
            if (beams[axis].pattern) sums[axis] = beams[axis].sums(box.from[axis], box.to[axis]);
        }
        return sums;
    }
    /// Whether no point of a box can get as much as `dark_power`, which is a share of the peak.
    static bool is_dark(const PerAxis<GainSums>& sums, float dark_power) {
        const auto most = [&](int axis) { return std::min(1.0f, sums[axis].power); };
        return (most(0) * most(1)) * (most(2) * most(3)) < dark_power;
    }
    Lit lit(int place, const Beams& beams, const PerAxis<GainSums>& sums) const {
        float gain = 1, power = 1, points = 1;
        for (int axis = 0; axis < max_axes; ++axis) {
            if (!beams[axis].pattern) continue;
            gain *= sums[axis].gain, power *= sums[axis].power, points *= float(boxes_[place].extent(axis));
        }
        return {place, gain / points, power / points};
    }

    /// Calls `at_leaf` for each undivided box that `beams` light. If it halves the box, the halves are visited too.
    template <class AtLeaf>
    void walk(int place, const Beams& beams, Limits limits, const AtLeaf& at_leaf) {
        PerAxis<GainSums> sums = sums_over(boxes_[place], beams);
        if (!boxes_[place].first_half) at_leaf(place, sums);
        if (boxes_[place].first_half) walk_halves(place, beams, sums, limits, at_leaf);
    }
    /// `sums` are the whole box's, both before and after.
    template <class AtLeaf>
    void walk_halves(int place, const Beams& beams, PerAxis<GainSums>& sums, Limits limits, const AtLeaf& at_leaf) {
        const int first_half = boxes_[place].first_half, axis = boxes_[place].cut_axis;
        const GainSums whole = sums[axis];
        for (const int half : {first_half, first_half + 1}) {
            const Box& box = boxes_[half];
            if (box.mass < limits.least_mass) continue;
            if (beams[axis].pattern) {
                sums[axis] = beams[axis].sums(box.from[axis], box.to[axis]);
                if (is_dark(sums, limits.dark_power)) continue;
            }
            if (!box.first_half) at_leaf(half, sums);
            if (boxes_[half].first_half) walk_halves(half, beams, sums, limits, at_leaf);
        }
        sums[axis] = whole;
    }

    void set_levels(double centre_db);
    float noise_of(const Heard& pilot, double now_s) const;
    void update_noises();
    void touch(int place);
    void move_levels(double centre_db);
    void score(int place);
    void weigh();
    void refine();
    int most_uneven_axis(const Box& box, const Beams& beams, const PerAxis<GainSums>& sums) const;
    void halve(int place, int axis);
    void follow_prior(int place);
    double prior_of(const Box& box) const;

    Settings settings_;
    std::vector<std::vector<double>> running_priors_;
    std::vector<Heard> pilots_;
    std::vector<Box> boxes_;
    std::vector<Evidence> evidence_;
    std::vector<int> likely_, touched_;
    std::vector<Lit> lit_, earlier_lit_;
    PerAxis<std::vector<double>> marginals_;  // empty while stale
    std::array<float, levels> amplitudes_{}, level_costs_{};
    double centre_db_ = 0, loudest_ = 0;
    double log_total_ = 0;
    float negligible_mass_ = 0, unlikely_mass_ = 0;
    bool drifted_ = false;
};

}  // namespace beamlink
