#include "tracking/tracks.hpp"

#include <algorithm>
#include <utility>

namespace beamlink::tracking {
namespace {

// A standing car. Directions are in beamwidths.
constexpr double average_blocks = 64;
constexpr double dead_band = 0.08;   // that the estimate's average may wander
constexpr double creep = 0.15;       // after which the car is taken to be moving slowly
constexpr double left_behind = 0.2;  // that the estimate itself may be from the beam
constexpr int creep_blocks = 1000;

// Birth and death. Strengths are amplitudes.
constexpr int capacity = 6;
constexpr double same_path = 0.6;       // beamwidths within which two tracks are on one path
constexpr double gate = 3;              // deviations within which a find may be a known path
constexpr double one_lobe = 0.5;        // beamwidths of deviation, above which a beam does not show where the path is
constexpr double least_admitted = 0.3;  // of the serving track's level: 10 dB down
constexpr double least_kept = 0.2;      // 14 dB down
constexpr double clearly_better = 1.2;  // than the weakest track, to take its slot
constexpr Block youth_blocks = 12;      // a track that falls silent so young was noise
constexpr double blocked_s = 1.0;       // how long a stronger path than the serving one is awaited
constexpr double faded_s = 0.2;         // and a weaker one
constexpr double hopeless_spread = 4;   // beamwidths, for a silent track
constexpr double astray_spread = 1.2;   // and for an audible one

// Silence. Powers are in deviations of the noise's power.
constexpr double silent_power = 1.5;     // below which a path may have gone
constexpr double sudden_power = 12;      // it has, if its recent mean is above this
constexpr double inaudible_power = 0.6;  // or below this
constexpr double blocked_share = 0.3;    // of its peak gain, below which a path is taken to be blocked
constexpr double chance_power = 1.2;     // a pilot counts for a return by what it has above this
constexpr double return_evidence = 5.5;  // noise reaches this once in some 1,500 pilots
constexpr double sidelobe_share = 0.4;   // a sidelobe's mean power, over its envelope's
constexpr double lost_spread = 0.4;      // beamwidths, above which a probe may be on a sidelobe
constexpr double sweep_spread = 0.55;    // and above which an audible track is swept for
constexpr double sweep_power = 8;        // a weaker path would not stand out of a sweep
constexpr Block sweep_pause_blocks = 10;

// Choice and effort.
constexpr double hysteresis = 1.06;       // 0.5 dB
constexpr double caution = 0.5;           // deviations of a reserve's gain that are held against it
constexpr double rival_share = 0.45;      // 7 dB down
constexpr double unsure_spread = 0.15;    // beamwidths, above which the serving track gets a second pilot
constexpr double reserve_spread = 0.25;   // within which a reserve is kept
constexpr double fast_fading_walk = 0.1;  // a block: two pilots must then share a block to show the angle
constexpr double flicker_walk = 0.14;     // a block: paths then come and go within a few blocks
constexpr double flicker_s = 0.06;        // so a silence this short means nothing
constexpr double overtaking = 1.25;       // a reserve must be noticed before it is this much stronger: 2 dB
constexpr double looks = 12;              // in the time that it typically needs for that
constexpr double look_power = 20;         // summed over a look's pilots, for a gain good to 2 dB
constexpr double track_share = 0.02;      // the most of the air time that one track's contest may take
constexpr double most_looks = 2;          // a block: one on each flank
constexpr double flicker_memory_s = 0.5;  // for which paths are still taken to flicker
constexpr Block effort_hold_blocks = 12;  // before an effort is lowered, since each change is a message

}  // namespace

double DeadBand::follow(double direction, bool moving) {
    if (!std::exchange(started_, true)) held_ = average_ = anchor_ = direction;
    average_ += (direction - average_) / average_blocks;
    creeping_ = std::max(0, creeping_ - 1);
    if (std::abs(direction - held_) > left_behind) average_ = held_ = direction;
    if (std::abs(average_ - anchor_) > creep) anchor_ = average_, creeping_ = creep_blocks;
    if (moving || creeping_)
        held_ = direction;
    else if (std::abs(average_ - held_) > std::max(dead_band, std::abs(average_ - direction)))
        held_ = average_;
    return held_;
}

double Tracks::best_gain(const PathFilter& filter) const {
    if (!model_->at(tx).is_table() && !model_->at(rx).is_table()) return 1;
    const Directions at = filter.directions(filter.time_s());
    return model_->at(tx).best_gain(at[tx]) * model_->at(rx).best_gain(at[rx]);
}

double Tracks::strength(int slot) const {
    const auto& track = slots_[slot];
    return track && !track->silent_since ? track->filter.gain() * best_gain(track->filter) : 0;
}

double Tracks::distance(const Directions& one, const Directions& other) const {
    double most = 0;
    for (int axis = 0; axis < model_->axes(); ++axis) {
        most = std::max(most, std::abs(model_->axis(axis).offset(model_->pick(one, axis), model_->pick(other, axis))));
    }
    return most;
}

double Tracks::admission() const {
    const double now = strength(serving_);
    if (now == 0) return 0;
    double weakest = HUGE_VAL;
    int count = 0;
    for (int slot = 0; slot < most_tracks; ++slot) {
        if (slots_[slot]) ++count, weakest = std::min(weakest, slots_[slot]->filter.level());
    }
    return std::max(least_admitted * std::min(now, slots_[serving_]->filter.level()),
                    count >= capacity ? clearly_better * weakest : 0);
}

double Tracks::leakage(const Pilot& pilot, const std::array<Aim, 2>& aims, int except) const {
    double power = 0;
    for (int slot = 0; slot < most_tracks; ++slot) {
        const auto& track = slots_[slot];
        if (!track || slot == except || track->silent_since) continue;
        if (except >= 0 && track->filter.gain() <= slots_[except]->filter.gain()) continue;
        const Directions at = track->filter.directions(pilot.time_s);
        double amplitude = track->filter.gain();
        for (End end : both_ends)
            amplitude *= model_->at(end).envelope(pilot.beams[end], aims[end].direction, aims[end].widths, at[end]);
        power += square(amplitude);
    }
    return std::sqrt(power);
}

std::optional<int> Tracks::adopt(const std::array<Beam, 2>& beams, double amplitude, double deviation, double time_s,
                                 Block block, bool searched) {
    const std::array<Origin, 2> origins{model_->at(tx).origin(beams[tx], deviation),
                                        model_->at(rx).origin(beams[rx], deviation)};
    const Directions found{origins[tx].mean, origins[rx].mean};
    PathFilter born(*model_, origins, amplitude, time_s, searched);
    const bool located = born.spread() < one_lobe;
    const double gain = amplitude / (located ? std::max(least_kept, best_gain(born)) : 1);
    born.restart_gain(gain);
    if (flickers() && slots_[serving_]) born.learn_from(slots_[serving_]->filter);

    std::optional<int> known;
    double nearest = 1;
    for (int slot = 0; slot < most_tracks && located; ++slot) {
        if (!slots_[slot]) continue;
        PathFilter& filter = slots_[slot]->filter;
        filter.predict(time_s);
        const Directions at = filter.directions(time_s);
        double misfit = 0;
        for (int axis = 0; axis < model_->axes(); ++axis) {
            const double off = model_->axis(axis).offset(model_->pick(found, axis), model_->pick(at, axis));
            misfit = std::max(misfit, std::abs(off) / (same_path + gate * filter.deviation(axis)));
        }
        if (misfit < nearest) nearest = misfit, known = slot;
    }
    if (known) {
        Track& track = *slots_[*known];
        if (searched || track.silent_since || track.filter.spread() > unsure_spread) track.filter.fuse(origins, gain);
        track.silent_since.reset(), track.needs_sweep = false;
        return known;
    }
    if (!searched && amplitude <= admission()) return std::nullopt;
    // `review` drops the weakest if there are too many, so a slot is free unless several are found at once.
    const auto free = std::find(slots_.begin(), slots_.end(), std::nullopt);
    if (free == slots_.end() && !searched) return std::nullopt;
    const int slot = free == slots_.end() ? serving_ : int(free - slots_.begin());
    slots_[slot].emplace(Track{born, births_++, block});
    slots_[slot]->effort_needed = block - effort_hold_blocks;
    if (!located && model_->noise.has_scale) {
        slots_[slot]->needs_sweep = has_lobes_ = true;
        slots_[slot]->ambiguous_until = block + sweep_pause_blocks + 2 * model_->limits.delay_blocks;
    }
    return slot;
}

void Tracks::serve_from_search(int slot) {
    std::swap(slots_[0], slots_[slot]);
    serving_ = 0;
}

std::vector<Measurement> Tracks::measurements(int slot, const std::vector<Pilot>& pilots) const {
    const bool by_envelope = !model_->at(tx).is_table() && !model_->at(rx).is_table();
    std::vector<Measurement> batch;
    for (const Pilot& pilot : pilots) {
        const std::array<Aim, 2> aims{Aim{model_->at(tx).pattern(pilot.beams[tx]).centre},
                                      Aim{model_->at(rx).pattern(pilot.beams[rx]).centre}};
        batch.push_back({pilot, floor, by_envelope ? sidelobe_share * square(leakage(pilot, aims, slot)) : 0});
    }
    return batch;
}

/// A cumulative-sum test on the probes' power.
void Tracks::listen_for_return(Track& track, const std::vector<Measurement>& batch) {
    double loudest = 0;
    for (const Measurement& each : batch) {
        const double excess = each.pilot.power - each.floor - each.leakage;
        track.evidence = std::max(0.0, track.evidence + excess / (noise() + 2 * each.leakage) - chance_power);
        loudest = std::max(loudest, excess);
    }
    if (track.evidence < return_evidence) return;
    track.evidence = 0;
    track.filter.predict(batch.back().pilot.time_s);
    track.needs_sweep = track.filter.spread() > lost_spread && model_->noise.has_scale;
    if (track.needs_sweep && (model_->search_again || square(track.filter.peak()) > sudden_power * noise())) return;
    track.silent_since.reset();
    track.filter.revive(std::sqrt(loudest));
}

void Tracks::observe(int slot, const std::vector<Pilot>& pilots) {
    if (!slots_[slot] || pilots.empty() || pilots.back().block < slots_[slot]->ambiguous_until) return;
    Track& track = *slots_[slot];
    const std::vector<Measurement> batch = measurements(slot, pilots);
    if (track.silent_since) listen_for_return(track, batch);
    if (track.silent_since) return;
    track.filter.update(batch);
    double leakage = 0;
    for (const Measurement& each : batch) leakage += each.leakage / double(batch.size());
    const double power = square(track.filter.gain()) / (noise() + leakage),
                 usual = square(track.filter.level()) / (noise() + leakage);
    // A weak path that fades slowly is still followed: what little its pilots say is better than nothing.
    if (power < silent_power && (usual > sudden_power || usual < inaudible_power)) {
        track.silent_since = pilots.back().block, track.evidence = 0;
    }
}

void Tracks::observe_sweep(int slot, const std::vector<Pilot>& pilots) {
    slots_[slot]->filter.update(measurements(slot, pilots));
    slots_[slot]->ambiguous_until = 0;
}

void Tracks::choose() {
    double best = hysteresis * strength(serving_);
    const int before = serving_;
    for (int slot = 0; slot < most_tracks; ++slot) {
        if (slot == before || !slots_[slot]) continue;
        const PathFilter& filter = slots_[slot]->filter;
        const double surely = strength(slot) - caution * filter.gain_deviation();
        if (surely > best && (filter.spread() < sweep_spread || best == 0)) best = surely, serving_ = slot;
    }
}

bool Tracks::is_spent(int slot, Block block) const {
    const Track& track = *slots_[slot];
    const PathFilter& filter = track.filter;
    const double time_s = model_->time_s(block), serving = strength(serving_);
    if (!model_->noise.has_scale) return true;  // a sweep's rows are too far apart to follow a reserve
    if (track.silent_since) {
        const double awaited_s = filter.peak() > serving ? blocked_s : faded_s;
        return (*track.silent_since - track.born < youth_blocks && !flickers()) ||
               model_->time_s(block - *track.silent_since) > awaited_s || filter.spread() > hopeless_spread;
    }
    if (block - track.born > youth_blocks && filter.spread() > astray_spread) return true;
    if (serving > 0 && filter.peak() < least_kept * std::min(serving, slots_[serving_]->filter.level())) return true;
    int better = 0;
    for (int other = 0; other < most_tracks; ++other) {
        if (other == slot || !slots_[other]) continue;
        const Track& rival = *slots_[other];
        better += rival.filter.level() > filter.level();
        const bool senior = other == serving_ || rival.name < track.name,
                   located = std::max(filter.spread(), rival.filter.spread()) < one_lobe;
        if (senior && located && !rival.silent_since &&
            distance(filter.directions(time_s), rival.filter.directions(time_s)) < same_path)
            return true;
    }
    return better >= capacity;
}

int Tracks::effort_needed(int slot, Block block) const {
    const Track& track = *slots_[slot];
    const PathFilter& filter = track.filter;
    const Limits& limits = model_->limits;
    if (!model_->noise.has_scale) return three_a_block;
    const double serving = strength(serving_);
    if (slot == serving_) {
        if (flickers() && square(filter.level()) < look_power * noise() &&
            efforts[six_a_block].pilots * limits.pilot_share < track_share)
            return six_a_block;
        if (has_lobes_) return three_a_block;
        if (track.silent_since) return two_a_block;
        return filter.spread(limits.block_s) > unsure_spread || filter.volatility() > fast_fading_walk ? two_a_block
                                                                                                       : one_a_block;
    }
    // A blocked path that would be the best is watched closely, so that its return is seen at once.
    const bool awaited = filter.peak() > overtaking * serving && filter.gain() < blocked_share * filter.peak();
    if (track.silent_since && !(flickers() && model_->time_s(block - *track.silent_since) < flicker_s))
        return awaited ? often : rarely;

    // Often enough to keep its direction.
    const auto keeps = [&](int effort) {
        return filter.spread(limits.block_s * efforts[effort].period) < reserve_spread;
    };
    int effort = awaited ? often : rarely;
    while (effort < often && !keeps(effort)) ++effort;
    if (!keeps(effort) && block - track.born < youth_blocks) effort = two_a_block;

    // Often enough to see it overtake. Its gain walks at random, so the time for that goes as the gap squared.
    const double level = std::max(filter.level(), filter.gain());
    const double gap =
        std::max(overtaking * (serving > 0 ? std::min(serving, slots_[serving_]->filter.level()) : 0) - level,
                 (overtaking - 1) * level);
    const double pilots_a_look = std::max(1.0, look_power * noise() / square(level));
    const double looks_a_block = std::min(most_looks, looks * square(filter.volatility() * level / gap));
    const double wanted = std::min(looks_a_block * pilots_a_look, track_share / limits.pilot_share);
    while (effort < six_a_block && efforts[effort + 1].per_block() <= wanted) ++effort;
    return effort;
}

bool Tracks::contested(Block block) const {
    for (int slot = 0; slot < most_tracks; ++slot) {
        if (slot != serving_ && slots_[slot] && block - slots_[slot]->born > youth_blocks &&
            strength(slot) > rival_share * strength(serving_))
            return true;
    }
    return false;
}

void Tracks::review(Block block) {
    const double time_s = model_->time_s(block);
    for (auto& track : slots_) {
        if (!track) continue;
        if (slots_[serving_] && &track != &slots_[serving_]) track->filter.share_turn(slots_[serving_]->filter);
        track->filter.predict(time_s);
    }
    choose();
    flicker_left_s_ -= time_s - std::exchange(reviewed_s_, time_s);
    if (slots_[serving_] && slots_[serving_]->filter.volatility() > flicker_walk) flicker_left_s_ = flicker_memory_s;
    std::array<int, most_tracks> needed{};
    for (int slot = 0; slot < most_tracks; ++slot) {
        if (slots_[slot] && slot != serving_ && is_spent(slot, block)) slots_[slot].reset();
        if (slots_[slot]) needed[slot] = effort_needed(slot, block);
    }
    for (int slot = 0; slot < most_tracks; ++slot) {
        if (!slots_[slot]) continue;
        Track& track = *slots_[slot];
        // A contest needs both gains equally well.
        const int effort = slot == serving_ ? *std::max_element(needed.begin(), needed.end()) : needed[slot];
        if (effort >= track.probing.effort || block - track.effort_needed > effort_hold_blocks)
            track.probing.effort = effort, track.effort_needed = block;
        const double spread = track.filter.spread();
        track.probing.wide = track.silent_since && spread > sweep_spread;
        const bool audible = square(strength(slot)) > sweep_power * noise() && model_->noise.has_scale;
        if (audible && spread > sweep_spread && block - track.swept > sweep_pause_blocks) track.needs_sweep = true;
    }
}

}  // namespace beamlink::tracking
