#include "tracking/feedback.hpp"

#include <algorithm>
#include <utility>

namespace beamlink::tracking {
namespace {

/// A lost message is retransmitted at once this many times in a row. After that the uplink is probably blocked.
constexpr int prompt_repeats = 2;
/// The wait then doubles from one block with each loss, at most this many times.
constexpr int most_back_off = 3;

}  // namespace

Feedback::Feedback(const std::shared_ptr<const Model>& model, Beam found)
    : limits_(&model->limits),
      silent_(model->limits.on_demand && !model->at(tx).size()),
      delay_(silent_ ? 0 : model->limits.delay_blocks),
      told_(model, found),
      in_force_(told_) {}

const Schedule& Feedback::in_force(Block block) {
    for (; !on_the_way_.empty() && on_the_way_.front().first <= block; on_the_way_.pop_front())
        in_force_ = on_the_way_.front().second;
    return in_force_;
}

void Feedback::open(Block block) { block_ = block, message_.clear(); }

bool Feedback::say(int topic, const std::string& command) {
    const bool full = !message_.empty() && int(message_.size() + command.size()) > limits_->message_bits;
    if (!silent_ && (full || block_ < busy_until_)) return false;
    message_ += command;
    told_.hear(command, arrival());
    // The parts of a long message go one at a time, each after the last is acknowledged. The link puts one bit before
    // the whole command, so the first part holds `message_bits` of it and each later part one more.
    const Block parts = 1 + Block(command.size()) / (limits_->message_bits + 1);
    const bool split = limits_->splits_messages && int(command.size()) > limits_->message_bits;
    if (split) busy_until_ = block_ + (parts + 1) * delay_;
    records_[topic] = {split ? busy_until_ : arrival(), silent_, false};
    return true;
}

std::string Feedback::close() {
    if (!message_.empty()) on_the_way_.emplace_back(arrival(), told_);
    return silent_ ? "" : message_;
}

void Feedback::check(const Occasion& expected, const Pilot& pilot, bool first) {
    const auto is_about = [&](int topic) {
        if (expected.purpose != Occasion::probe) return topic == (expected.purpose == Occasion::scan ? scan : sweep);
        return topic == course_of(expected.track) || topic == probing_of(expected.track) || (first && topic == serving);
    };
    const bool obeyed = pilot.beams[tx] == expected.beam;
    if (obeyed && first) losses_ = 0;
    bool news = false;
    for (int topic = 0; topic < topics; ++topic) {
        Record& record = records_[topic];
        if (pilot.block < record.arrival) continue;
        if (obeyed) {
            record.confirmed |= is_about(topic);
        } else if (is_about(topic) || (!first && !record.confirmed)) {
            // A pilot after the first may also have been moved by a lost command about an earlier one.
            news |= !std::exchange(record.doubted, true);
        }
    }
    if (news && first && ++losses_ > prompt_repeats)
        repeat_from_ = pilot.block + (1 << std::min(losses_ - prompt_repeats, most_back_off));
}

}  // namespace beamlink::tracking
