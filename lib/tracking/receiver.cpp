#include "tracking/receiver.hpp"

#include <algorithm>

#include "checks.hpp"

namespace beamlink::tracking {
namespace {

// Directions are in beamwidths.
/// The deviation of a direction that a search has found.
constexpr double search_deviation = 0.2;
/// A new course is sent when the base station's has drifted this far. For the serving track that costs 0.28 dB.
constexpr double serving_tolerance = 0.14;
/// The same for a reserve track, and for a serving track that is silent.
constexpr double reserve_tolerance = 0.3;
/// The same for a reserve track that is silent.
constexpr double silent_tolerance = 0.5;
/// A probe is ignored if a lost message has moved it this far from its aim. A track whose deviation is more than this
/// counts as not yet located.
constexpr double stray_probe = 1;
/// A new track that is not yet located keeps the search's receive beam for this many blocks. That happens when the
/// beam has several lobes.
constexpr Block stray_blocks = 8;
/// The probes of a silent track reach up to this many of its deviations from its prediction.
constexpr double silent_reach = 2;

}  // namespace

Receiver::Receiver(std::shared_ptr<const Model> model) : model_(std::move(model)), tracks_(*model_), scout_(*model_) {}

void Receiver::start(const std::array<Beam, 2>& found, double amplitude, Block block) {
    const Model& model = *model_;
    feedback_.emplace(model_, found[tx]);
    scout_.interrupt();
    block_ = planned_ = started_ = block;
    steered_.fill(-1);
    last_ = {false, found[rx], {model.at(tx).pattern(found[tx]).centre, model.at(rx).pattern(found[rx]).centre}};
    if (amplitude > 0) {
        // The search's last pilots are as old as its last message.
        const double time_s = model.time_s(block - 1 - (model.limits.on_demand ? 0 : model.limits.delay_blocks));
        tracks_.serve_from_search(*tracks_.adopt(found, amplitude, search_deviation, time_s, block, true));
        steered_[0] = tracks_[0]->name;
    }
    tracks_.review(block);
}

/// Where to aim a track's data beams in `block`. For a standing car the aim is held still.
Directions Receiver::held_aim(Track& track, Block block) {
    Directions aim = track.filter.directions(model_->time_s(block) + model_->limits.lead_s);
    const bool moving = track.filter.is_moving();
    for (int axis = 0; axis < model_->axes(); ++axis) {
        model_->pick(aim, axis) = model_->pick(track.dead_bands, axis).follow(model_->pick(aim, axis), moving);
    }
    return aim;
}

/// Sends a track's course if the base station's has drifted. `now` is where to point in this block.
void Receiver::steer(int slot, Direction now, bool moving, double tolerance) {
    const Model& model = *model_;
    const Track& track = *tracks_[slot];
    const Schedule& told = feedback_->told();
    const auto ahead = [&](Block block) {
        return track.filter.directions(model.time_s(block) + model.limits.lead_s)[tx];
    };
    const Block arrival = feedback_->arrival(), horizon = arrival + model.limits.frame_blocks - 1;
    const Direction last = moving ? ahead(horizon) : now, course = told.course(slot).at(horizon);
    bool drifted = false;
    for (int a = 0; a < model.at(tx).size(); ++a) {
        // Beyond the sector's edge there is nothing better to say.
        const Axis& axis = model.at(tx).axis(a);
        const auto served = [&](double direction) {
            return std::clamp(axis.unaliased(direction), axis.low, axis.high);
        };
        drifted |= std::abs(axis.offset(served(last[a]), served(course[a]))) > tolerance;
    }
    const int topic = Feedback::course_of(slot);
    if (!model.at(tx).size() || !(drifted || steered_[slot] != track.name || feedback_->in_doubt(topic))) return;
    const Direction start = moving ? ahead(arrival) : now, next = moving ? ahead(arrival + 1) : now;
    if (feedback_->say(topic, told.steer_command(slot, start, {next[0] - start[0], next[1] - start[1]})))
        steered_[slot] = track.name;
}

/// Fills the message with the commands that are due, the most important first.
void Receiver::tell(const Directions& serving_aim) {
    Feedback& feedback = *feedback_;
    const Schedule& told = feedback.told();
    const int serving = tracks_.serving();
    const auto is_steered = [&](int slot) { return !model_->at(tx).size() || steered_[slot] == tracks_[slot]->name; };
    if (const auto& track = tracks_[serving]) {
        steer(serving, serving_aim[tx], track->filter.is_moving(),
              track->silent_since ? reserve_tolerance : serving_tolerance);
        if ((told.serving() != serving || feedback.in_doubt(Feedback::serving)) && is_steered(serving)) {
            feedback.say(Feedback::serving, Schedule::serve_command(serving));
        }
    }
    if (auto& sweep = scout_.sweep; sweep && !sweep->end) {
        if (feedback.say(Feedback::sweep, told.sweep_command(sweep->rasters[tx], sweep->rasters[rx].size())))
            sweep->end = told.sweep_end();
    }
    for (int slot = 0; slot < most_tracks; ++slot) {
        const auto& track = tracks_[slot];
        if (track && slot != serving) {
            steer(slot, track->filter.directions(model_->time_s(block_))[tx], track->filter.is_moving(),
                  track->silent_since ? silent_tolerance : reserve_tolerance);
        }
        const Probing wanted = track && is_steered(slot) ? track->probing : Probing{};
        if (!(told.probing(slot) == wanted) || feedback.in_doubt(Feedback::probing_of(slot))) {
            feedback.say(Feedback::probing_of(slot), Schedule::probe_command(slot, wanted));
        }
    }
    if (!(told.scan() == scout_.scan()) || feedback.in_doubt(Feedback::scan))
        feedback.say(Feedback::scan, Schedule::scan_command(scout_.scan()));
}

/// The side of the path to which the receiver aims a probe, along each axis. Each pair of probes measures the
/// combination of the two ends' directions that is least certain.
Direction Receiver::probe_sides(Track& track, const Occasion& occasion) {
    const Model& model = *model_;
    if (track.pair != occasion.number && occasion.side) {
        double most = -1;
        Direction best{};
        for (int choice = 0; choice < 1 << model.at(rx).size(); ++choice) {
            const Directions sides{Direction{occasion.sides[0] * occasion.side, occasion.sides[1] * occasion.side},
                                   Direction{choice & 1 ? -1.0 : 1.0, choice & 2 ? -1.0 : 1.0}};
            // Pairs that are planned together have not yet taught the filter anything, so they take turns.
            if (track.pair_planned == planned_ && sides[rx] == track.pair_sides) continue;
            Vector along{};
            for (int axis = 0; axis < model.axes(); ++axis) along[direction_state(axis)] = model.pick(sides, axis);
            const Vector cross = track.filter.belief().cross(along);
            double variance = 0;
            for (int axis = 0; axis < model.axes(); ++axis)
                variance += cross[direction_state(axis)] * model.pick(sides, axis);
            if (variance > most) most = variance, best = sides[rx];
        }
        track.pair = occasion.number, track.pair_sides = best, track.pair_planned = planned_;
    }
    return {occasion.side * track.pair_sides[0], occasion.side * track.pair_sides[1]};
}

/// Chooses the receive beam for one pilot.
Receiver::Listening Receiver::listen(const Occasion& occasion, Block block) {
    const Model& model = *model_;
    Aim aim{last_.directions[rx]};
    Direction offset{};
    if (occasion.purpose == Occasion::scan) {
        aim = scan_aim(model, rx, feedback_->in_force(block).scan().doublings, occasion.number, last_.directions[rx]);
    } else if (occasion.purpose == Occasion::sweep) {
        if (scout_.sweep) aim = scout_.sweep->rasters[rx].aim(int(occasion.number % scout_.sweep->rasters[rx].size()));
    } else if (auto& track = tracks_[occasion.track]) {
        aim.direction = track->filter.directions(model.time_s(block))[rx];
        const Direction sides = probe_sides(*track, occasion);
        // A path that has gone is listened for wherever it may be by now.
        const double reach = track->silent_since ? silent_reach * std::fmod(double(occasion.number) * golden, 1.0) : 0;
        for (int a = 0; a < model.at(rx).size(); ++a) {
            offset[a] = sides[a] * std::max(model.flank(), reach * track->filter.deviation(model.at(tx).size() + a));
        }
    }
    const Beam beam = offset == Direction{} ? model.at(rx).towards(aim.direction, aim.widths)
                                            : model.at(rx).beside(aim.direction, offset);
    return {occasion, {block, beam}, aim, &occasion == occasions_.data()};
}

Plan Receiver::plan() {
    if (!feedback_) check::fail("a plan needs a search's result first");
    const Model& model = *model_;
    const int serving = tracks_.serving();
    // The first plan ends as soon as the search's last message can be acknowledged, and carries no other.
    const bool acknowledging = block_ == started_ && model.limits.on_demand && model.at(tx).size();
    const bool hurried = tracks_.strength(serving) == 0 || (scout_.sweep && scout_.sweep->track) ||
                         block_ < started_ + model.limits.frame_blocks;
    const Block blocks = acknowledging ? std::max(1, model.limits.delay_blocks)
                         : hurried     ? 1
                                       : model.limits.frame_blocks;
    planned_ = block_;
    Plan result;
    Directions aim = tracks_[serving] ? held_aim(*tracks_[serving], block_) : last_.directions;
    feedback_->open(block_);
    if (!acknowledging) tell(aim);
    result.bits = feedback_->close();
    listening_.clear();
    for (Block block = block_; block < block_ + blocks; ++block) {
        const Schedule& schedule = feedback_->in_force(block);
        // The vehicle changes path in the block in which the base station does.
        if (auto& track = tracks_[schedule.serving()]) {
            if (block != block_ || schedule.serving() != serving) aim = held_aim(*track, block);
            const bool located =
                track->filter.spread() < stray_probe || track->silent_since || block > track->born + stray_blocks;
            last_ = {!track->silent_since, located ? model.at(rx).towards(aim[rx]) : last_.rx_beam,
                     track->filter.directions(model.time_s(block))};
        }
        result.pointings.push_back(last_);
        schedule.pilots(block, occasions_);
        for (const Occasion& occasion : occasions_) {
            listening_.push_back(listen(occasion, block));
            result.probes.push_back(listening_.back().probe);
        }
    }
    block_ += blocks;
    return result;
}

void Receiver::observe(const std::vector<Pilot>& pilots, double floor) {
    if (!feedback_) check::fail("pilots came before a search's result");
    const Model& model = *model_;
    tracks_.floor = check::range("floor", floor, 1e-30, 1e30);
    const auto update_tracks = [&] {
        for (int slot = 0; slot < most_tracks; ++slot) tracks_.observe(slot, probed_[slot]), probed_[slot].clear();
    };
    const auto loudest = std::max_element(pilots.begin(), pilots.end(),
                                          [](const Pilot& one, const Pilot& other) { return one.power < other.power; });
    loudest_ = pilots.empty() ? std::nullopt : std::optional(loudest->beams[rx]);
    auto next = listening_.begin();
    for (std::size_t i = 0; i < pilots.size(); ++i) {
        const Pilot& pilot = pilots[i];
        if (i && pilot.block != pilots[i - 1].block) update_tracks();
        const auto heard_on = [&](const Listening& each) { return each.probe.rx_beam == pilot.beams[rx]; };
        auto match = std::find_if(next, listening_.end(), [&](const Listening& each) {
            return heard_on(each) && each.probe.block == pilot.block;
        });
        if (match != listening_.end())
            feedback_->check(match->occasion, pilot, match->first);
        else
            match = std::find_if(next, listening_.end(), heard_on);  // a late radio hears it in another block
        if (match == listening_.end()) continue;
        next = match + 1;
        const Occasion& occasion = match->occasion;
        bool on_course = pilot.beams[tx] == occasion.beam;
        if (occasion.purpose == Occasion::probe) {
            if (!on_course) {
                const Direction centre = model.at(tx).pattern(pilot.beams[tx]).centre;
                on_course = true;
                for (int a = 0; a < model.at(tx).size(); ++a)
                    on_course &=
                        std::abs(model.at(tx).axis(a).offset(centre[a], occasion.aim.direction[a])) < stray_probe;
            }
            const auto& track = tracks_[occasion.track];
            if (on_course && track && (steered_[occasion.track] == track->name || !model.at(tx).size()))
                probed_[occasion.track].push_back(pilot);
        } else if (on_course) {
            update_tracks();  // so that a known path that has grown is not taken for a new one
            scout_.observe(tracks_, pilot, {occasion.aim, match->aim}, occasion.purpose);
        }
    }
    update_tracks();
    if (!pilots.empty() && !model.limits.on_demand) block_ = std::max(block_, pilots.back().block + 1);
    scout_.review(tracks_, block_, block_ - planned_, int(listening_.size()));
    listening_.clear();
}

Pointing Receiver::hindsight() const {
    const auto& track = tracks_[tracks_.serving()];
    if (!track) return last_;
    const Directions at = track->filter.directions(model_->time_s(planned_));
    // The loudest beam that was measured is a safer choice than one whose pattern promises a little more.
    return {!track->silent_since, loudest_ && !track->silent_since ? *loudest_ : model_->at(rx).towards(at[rx]), at};
}

}  // namespace beamlink::tracking
