// The vehicle's copy of the base station's schedule, and the messages that change both.
#pragma once

#include <deque>

#include "tracking/schedule.hpp"

namespace beamlink::tracking {

/// Messages are not acknowledged. A loss shows when a pilot comes on a beam other than the copy predicts.
class Feedback {
public:
    /// What a command can be about: each track's course, each track's probing, and then the three named here.
    enum Topic { serving = 2 * most_tracks, scan, sweep, topics };
    static int course_of(int track) { return track; }
    static int probing_of(int track) { return most_tracks + track; }

    Feedback(const std::shared_ptr<const Model>& model, Beam found);

    /// The schedule once every message so far has arrived.
    const Schedule& told() const { return told_; }
    /// The schedule in `block`. Blocks must not go backwards.
    const Schedule& in_force(Block block);

    /// Starts the message that goes out in `block`.
    void open(Block block);
    Block arrival() const { return block_ + delay_; }
    /// Adds a command to the message, and says whether it fitted.
    bool say(int topic, const std::string& command);
    /// Ends the message, and returns its bits.
    std::string close();

    /// Whether the last command on a topic may have been lost, and is due to be repeated.
    bool in_doubt(int topic) const { return records_[topic].doubted && block_ >= repeat_from_; }
    /// Compares a pilot's transmit beam with the one expected. `first` says that it is its block's first pilot.
    void check(const Occasion& expected, const Pilot& pilot, bool first);

private:
    struct Record {
        Block arrival = 0;
        bool confirmed = true, doubted = false;
    };

    const Limits* limits_;
    bool silent_;  // a fixed antenna that sends pilots on demand needs no messages
    Block delay_;
    Schedule told_, in_force_;
    std::deque<std::pair<Block, Schedule>> on_the_way_;
    std::array<Record, topics> records_;
    std::string message_;
    Block block_ = 0, busy_until_ = 0, repeat_from_ = 0;
    int losses_ = 0;
};

}  // namespace beamlink::tracking
