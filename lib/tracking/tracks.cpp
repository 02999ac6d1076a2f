#include "tracking/tracks.hpp"

#include <algorithm>
#include <utility>

namespace beamlink::tracking {
namespace {

// Holding the beam of a standing car. Directions are in beamwidths.
/// The estimated direction is averaged over this many blocks.
constexpr double average_blocks = 64;
/// The beam is held until that average is this far from it.
constexpr double dead_band = 0.08;
/// It is moved at once if the estimate itself is this far from it.
constexpr double left_behind = 0.2;
/// Once the average has moved by `creep`, the car counts as moving slowly, and is followed for `creep_blocks`.
constexpr double creep = 0.15;
constexpr int creep_blocks = 1000;

// Starting and dropping tracks. Strengths are amplitudes, and a spread is a direction's deviation in beamwidths.
/// At most this many tracks are kept. The other slots hold new tracks until the weakest are dropped.
constexpr int capacity = 6;
/// Two tracks within this many beamwidths of each other, along every axis, are on the same path.
constexpr double same_path = 0.6;
/// A path that is found within `same_path` and this many deviations of a track is taken to be that track's.
constexpr double gate = 3;
/// Above this spread, a beam has several lobes and does not show where the path is.
constexpr double one_lobe = 0.5;
/// A new path needs this share of the serving track's strength, which is 10 dB down.
constexpr double least_admitted = 0.3;
/// A track is dropped below this share, which is 14 dB down.
constexpr double least_kept = 0.2;
/// When `capacity` is reached, a new path must be this many times as strong as the weakest track.
constexpr double clearly_better = 1.2;
/// A track that falls silent within this many blocks of its start is taken to have been noise.
constexpr Block youth_blocks = 12;
/// A silent track is kept for `blocked_s` if it was stronger than the serving one, and otherwise for `faded_s`.
constexpr double blocked_s = 1.0, faded_s = 0.2;
/// A silent track is dropped above the first of these spreads, and an audible one above the second.
constexpr double hopeless_spread = 4, astray_spread = 1.2;

// Silence and return. Powers are in deviations of the noise's power.
/// A path may have gone when its power is below this.
constexpr double silent_power = 1.5;
/// It is then taken as gone if its recent mean is above `sudden_power`, or below `inaudible_power`.
constexpr double sudden_power = 12, inaudible_power = 0.6;
/// A path is taken to be blocked below this share of its peak gain.
constexpr double blocked_share = 0.3;
/// Each probe of a silent track adds its power, less this, to the evidence that the path is back.
constexpr double chance_power = 1.2;
/// The path is back at this much evidence. Noise reaches it once in some 1,500 pilots.
constexpr double return_evidence = 5.5;
/// A sidelobe's mean power is this share of its envelope's.
constexpr double sidelobe_share = 0.4;
/// A path that returns with more than this spread needs a sweep, since its probes may be on a sidelobe.
constexpr double lost_spread = 0.4;
/// An audible track gets a sweep above this spread, and a silent one gets wide probes.
constexpr double sweep_spread = 0.55;
/// A track gets that sweep only above this power, since a weaker path would not stand out in it.
constexpr double sweep_power = 8;
/// Sweeps for one track are at least this many blocks apart.
constexpr Block sweep_pause_blocks = 10;

// Choosing the serving track.
/// A reserve takes over when it is this many times as strong, which is 0.5 dB.
constexpr double hysteresis = 1.06;
/// This many deviations of the reserve's gain are first taken off its strength.
constexpr double caution = 0.5;
/// A reserve with this share of the serving track's strength, which is 7 dB down, is a close rival.
constexpr double rival_share = 0.45;

// How often to probe. A walk is the gain's change in one block, as a share of its level.
/// The serving track gets a second pilot a block above this spread.
constexpr double unsure_spread = 0.15;
/// It also does above this walk, since two pilots must then share a block to tell the angle from the fading.
constexpr double fast_fading_walk = 0.1;
/// A reserve is probed often enough to stay within this spread.
constexpr double reserve_spread = 0.25;
/// Above this walk, paths are said to flicker: they come and go within a few blocks.
constexpr double flicker_walk = 0.14;
/// While paths flicker, a track that has been silent for less than this is probed as if it were audible.
constexpr double flicker_s = 0.06;
/// Paths are still taken to flicker for this long after the last sign of it.
constexpr double flicker_memory_s = 0.5;
/// A reserve should be noticed before it is this many times as strong as the serving track, which is 2 dB.
constexpr double overtaking = 1.25;
/// Its gain is measured this many times, or looks, in the time that it typically needs to get there.
constexpr double looks = 12;
/// The pilots of one look must sum to this power, which gives the gain to within 2 dB.
constexpr double look_power = 20;
/// There are at most this many looks a block: one on each flank.
constexpr double most_looks = 2;
/// The looks at one track may take at most this share of the air time.
constexpr double track_share = 0.02;
/// A track's rate of probes is lowered only after this many blocks, since each change costs a message.
constexpr Block effort_hold_blocks = 12;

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

/// Decides whether a silent track's path is back, by a cumulative-sum test on its probes' power.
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

/// Whether a reserve should be dropped: it is long silent, lost, too weak, a duplicate, or one too many.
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

/// The `EffortLevel` at which a track should be probed.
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

    // A reserve is probed often enough to keep its direction.
    const auto keeps = [&](int effort) {
        return filter.spread(limits.block_s * efforts[effort].period) < reserve_spread;
    };
    int effort = awaited ? often : rarely;
    while (effort < often && !keeps(effort)) ++effort;
    if (!keeps(effort) && block - track.born < youth_blocks) effort = two_a_block;

    // It is also probed often enough to see it overtake. The time that a random walk needs goes as the gap squared.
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
        // The serving track is probed as often as any reserve, since comparing two gains needs both equally well.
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
