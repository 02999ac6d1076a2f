// The vehicle's half of the tracker: where to listen, where to point, and what to tell the base station.
#pragma once

#include "tracking/feedback.hpp"
#include "tracking/scout.hpp"

namespace beamlink::tracking {

struct Probe {
    Block block;
    Beam rx_beam;
};

struct Pointing {
    bool present;
    Beam rx_beam;
    Directions directions;
};

struct Plan {
    std::string bits;
    std::vector<Probe> probes;
    std::vector<Pointing> pointings;
};

class Receiver {
public:
    explicit Receiver(std::shared_ptr<const Model> model);

    /// Takes over from a search in `block`. `amplitude` is that of its path, or 0 if it found none.
    void start(const std::array<Beam, 2>& found, double amplitude, Block block);
    /// Plans the next few blocks: the message to send, the pilots to listen to, and the data beams.
    Plan plan();
    /// Takes the last plan's pilots, less any that were damaged. `floor` is the power of one with no path.
    void observe(const std::vector<Pilot>& pilots, double floor);
    /// The data beam for the last plan's first block, now that its pilots are known.
    Pointing hindsight() const;

    double& savings() { return scout_.savings; }
    Block block() const { return block_; }
    const Tracks& tracks() const { return tracks_; }
    const Model& model() const { return *model_; }
    const std::shared_ptr<const Model>& shared_model() const { return model_; }

private:
    struct Listening {
        Occasion occasion;
        Probe probe;
        Aim aim;
        bool first;
    };

    void tell(const Directions& serving_aim);
    void steer(int slot, Direction direction, bool moving, double tolerance);
    Listening listen(const Occasion& occasion, Block block);
    Direction probe_sides(Track& track, const Occasion& occasion);
    Directions held_aim(Track& track, Block block);

    std::shared_ptr<const Model> model_;
    Tracks tracks_;
    Scout scout_;
    std::optional<Feedback> feedback_;
    Block block_ = 0, planned_ = 0, started_ = 0;
    Pointing last_{};
    std::optional<Beam> loudest_;             // the receive beam of the last plan's loudest pilot
    std::array<int, most_tracks> steered_{};  // for each slot, the track whose course the base station has
    std::vector<Listening> listening_;
    std::vector<Occasion> occasions_;
    std::array<std::vector<Pilot>, most_tracks> probed_;
};

}  // namespace beamlink::tracking
