// The paths that the vehicle knows: how their tracks are born, probed, chosen, merged and dropped.
#pragma once

#include "tracking/filter.hpp"
#include "tracking/schedule.hpp"

namespace beamlink::tracking {

/// Keeps a standing car's beam from following the estimate's noise, along one axis.
class DeadBand {
public:
    /// The direction to point in, given this block's estimate.
    double follow(double direction, bool moving);

private:
    double held_ = 0, average_ = 0, anchor_ = 0;
    bool started_ = false;
    int creeping_ = 0;  // blocks for which a car too slow for the filter to call moving is still followed
};

struct Track {
    PathFilter filter;
    int name;  ///< A serial number, which no other track ever has.
    Block born;
    std::optional<Block> silent_since{};  ///< Set while the path is gone and the filter coasts.
    double evidence = 0;                  ///< The evidence so far that a silent path is back.
    bool needs_sweep = false;
    Block ambiguous_until = 0;  ///< Probes are ignored until then, while a sweep chooses among a beam's lobes.
    Block swept = -1000;        ///< The block of its last sweep, which at first is long ago.
    Probing probing{two_a_block};
    Block effort_needed = 0;  ///< The last block in which it needed as many probes as it gets.
    Block pair = -1;          ///< The number of its last pair of probes.
    Direction pair_sides{};   ///< The receiver's sides for the first probe of that pair.
    Block pair_planned = -1;  ///< The first block of the plan that holds that pair.
    std::array<std::array<DeadBand, 2>, 2> dead_bands{};
};

class Tracks {
public:
    explicit Tracks(const Model& model) : model_(&model) {}

    std::optional<Track>& operator[](int slot) { return slots_[slot]; }
    const std::optional<Track>& operator[](int slot) const { return slots_[slot]; }

    /// Takes a path that `beams` heard with this amplitude. Returns its track's slot, unless it is too weak to keep.
    std::optional<int> adopt(const std::array<Beam, 2>& beams, double amplitude, double deviation, double time_s,
                             Block block, bool searched);
    /// Moves a track to slot 0, where a search leaves the base station, and makes it serve.
    void serve_from_search(int slot);
    /// Takes a block's probes of one track.
    void observe(int slot, const std::vector<Pilot>& pilots);
    /// Takes the pilots of a sweep that has located a track's path.
    void observe_sweep(int slot, const std::vector<Pilot>& pilots);
    /// Chooses the serving track and each track's effort.
    void review(Block block);

    int serving() const { return serving_; }
    /// The amplitude that a track's best beams would give. It is 0 for an empty slot or a silent track.
    double strength(int slot) const;
    /// Whether the paths' gains change so fast that each needs probing in every block.
    bool flickers() const { return flicker_left_s_ > 0; }
    /// Whether a beam has shown several lobes, so that a filter may follow the wrong one.
    bool has_lobes() const { return has_lobes_; }
    /// The least strength for which a new path would be kept.
    double admission() const;
    /// Whether a reserve is nearly as strong as the serving track.
    bool contested(Block block) const;
    /// The most amplitude that the known paths, other than `except`, may put into a pilot.
    double leakage(const Pilot& pilot, const std::array<Aim, 2>& aims, int except = -1) const;

    /// The power of a pilot with no path.
    double floor = 1;
    /// That power's deviation.
    double noise() const { return std::sqrt(model_->noise.power_variance(0, floor)); }

private:
    std::vector<Measurement> measurements(int slot, const std::vector<Pilot>& pilots) const;
    void listen_for_return(Track& track, const std::vector<Measurement>& batch);
    double best_gain(const PathFilter& filter) const;
    double distance(const Directions& one, const Directions& other) const;
    void choose();
    bool is_spent(int slot, Block block) const;
    int effort_needed(int slot, Block block) const;

    const Model* model_;
    std::array<std::optional<Track>, most_tracks> slots_;
    int serving_ = 0, births_ = 0;
    bool has_lobes_ = false;
    double flicker_left_s_ = 0, reviewed_s_ = 0;
};

}  // namespace beamlink::tracking
