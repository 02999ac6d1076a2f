#include "tracking/scout.hpp"

#include <algorithm>
#include <utility>

namespace beamlink::tracking {
namespace {

// Detecting and locating a path. Powers are above the floor, in deviations of the noise's power.
/// A scan pilot with this power is a hit, and starts a sweep. Noise passes it in one pilot of 250.
constexpr double hit_power = 4.5;
/// A sweep has found a path if its best pilot has this power. Noise passes it in one sweep of 150.
constexpr double found_power = 7;
/// The amplitude that known paths may leak into a pilot is multiplied by this margin before it is taken off.
constexpr double leakage_margin = 1.25;
/// A path is usually off the centre of a sweep's best beam, and gets this share of the beam's peak amplitude.
constexpr double off_centre = 0.8;
/// The deviation, in beamwidths, of a direction that one narrow beam shows.
constexpr double swept_deviation = 0.3;
/// A sweep for a known path covers this many deviations either side of its track's prediction.
constexpr double sweep_reach = 2.3;
/// Every sweep is this many beamwidths wider than the directions that it must cover.
constexpr double sweep_margin = 0.5;
/// The most pilots in a sweep after a hit, and in one for a known path. A sweep that would need more uses wider beams.
constexpr int locating_pilots = 18, regaining_pilots = 49;

// The scan's width.
/// Its beams are as wide as leaves this SNR, as a power ratio, for a path as strong as the serving one.
constexpr double scan_snr = 4;
/// Their width is doubled at most this many times. A wider beam would nearly always hold a known path.
constexpr int widest_doublings = 6;
/// A scan with at most this many doublings cannot keep up with flickering paths unless it hurries.
constexpr int slow_doublings = 2;
/// The width changes at most once in this many blocks, since each change costs a message.
constexpr Block scan_hold_blocks = 30;

// The scan's rate. A hunt is a faster scan that follows a fall in the serving path's power.
/// A hunt starts when the power falls below this share of its usual value, and ends when it is back to twice that.
constexpr double fall = 0.25;
/// The hunt is urgent below this share.
constexpr double collapse = 0.06;
/// The usual power is averaged over this time.
constexpr double usual_s = 0.15;
/// The scan stays busy for this long after a hunt, or after a reserve has been nearly as strong as the serving track.
constexpr double restless_s = 4;
/// A busy scan aims to cover every direction in this many blocks.
constexpr double busy_pass_blocks = 100;
/// A first path with under this share of the expected SNR may be a reflection, so the scan starts busy.
constexpr double weak_start = 0.1;
/// The greatest share of the air time that a scan may take: when it is busy, when it hurries after flickering paths,
/// during a hunt, and during an urgent hunt.
constexpr double busy_share = 0.02, flicker_share = 0.02, hunt_share = 0.08, urgent_share = 0.3;

// The budget of pilots. What is not spent of it is saved, and hunts draw on the savings.
/// The budget, in pilots a block.
constexpr double average_pilots = 4.2;
/// The savings start at this many pilots, which is enough to find a path of 13 dB with 64 beams at each end. They may
/// also be overdrawn by as much.
constexpr double first_savings = 2500;
/// At most this many pilots are saved.
constexpr double most_savings = 10000;
/// Only an urgent hunt may use the last this many pilots of the savings.
constexpr double kept_savings = 1000;
/// A hunt speeds up only with this many more pilots in hand than it needs to stay fast. This is a hysteresis.
constexpr double starting_savings = 250;

}  // namespace

Scout::Scout(const Model& model) : savings(first_savings), model_(&model) {}

/// The number of pairs of narrow beams that one pilot covers.
double Scout::area(const std::array<Aim, 2>& aims) const {
    double cells = 1;
    for (int axis = 0; axis < model_->axes(); ++axis) {
        cells *= std::min(aims[model_->end_of(axis)].widths[model_->place_of(axis)], model_->axis(axis).widest);
    }
    return cells;
}

void Scout::observe(const Tracks& tracks, const Pilot& pilot, const std::array<Aim, 2>& aims,
                    Occasion::Purpose purpose) {
    const double amplitude = std::sqrt(std::max(0.0, pilot.power - tracks.floor));
    if (purpose == Occasion::scan && square(amplitude) < hit_power * tracks.noise()) return;
    int sought = -1;
    for (int slot = 0; slot < most_tracks && purpose == Occasion::sweep && sweep; ++slot) {
        if (tracks[slot] && tracks[slot]->name == sweep->track) sought = slot;
    }
    const double excess = amplitude - leakage_margin * tracks.leakage(pilot, aims, sought);
    if (purpose == Occasion::sweep) {
        if (!sweep) return;
        sweep->pilots.push_back(pilot);
        if (excess > sweep->best_excess) sweep->best_excess = excess, sweep->best = pilot, sweep->best_aims = aims;
        return;
    }
    const double aligned =
        (model_->at(tx).is_table() || model_->at(rx).is_table() ? amplitude : excess) * std::sqrt(area(aims));
    const bool clear = excess > 0 && square(excess) > hit_power * tracks.noise();
    if (clear && model_->noise.has_scale && aligned > tracks.admission() && (!hit_ || aligned > hit_->amplitude))
        hit_ = {aligned, aims};
}

/// A sweep of `span` about `centre`. Its beams are narrow, unless that would take more than `most_pilots`.
Sweep Scout::sweep_over(const Directions& centre, const Directions& span, int most_pilots) const {
    Sweep result;
    for (End end : both_ends) result.rasters[end].centre = centre[end];
    const auto count = [&](int axis) -> int& {
        return result.rasters[model_->end_of(axis)].counts[model_->place_of(axis)];
    };
    const auto doublings = [&](int axis) -> int& {
        return result.rasters[model_->end_of(axis)].doublings[model_->place_of(axis)];
    };
    const auto fit = [&](int axis) {
        const double reach = std::min<double>(model_->pick(span, axis), model_->axis(axis).cells());
        count(axis) = std::max(1, int(std::ceil(reach / (Raster::pitch * (1 << doublings(axis))))));
    };
    for (int axis = 0; axis < model_->axes(); ++axis) fit(axis);
    while (model_->axes()) {
        int longest = 0;
        for (int axis = 1; axis < model_->axes(); ++axis) longest = count(axis) > count(longest) ? axis : longest;
        if (result.rasters[tx].size() * result.rasters[rx].size() <= most_pilots &&
            count(longest) <= Raster::most_beams)
            break;
        if (2 << doublings(longest) <= model_->axis(longest).widest && doublings(longest) < most_doublings)
            ++doublings(longest), fit(longest);
        else
            --count(longest);
    }
    return result;
}

/// A sweep inside the beams of one pilot. A narrow end keeps its beam. If both ends are narrow, a few pilots around
/// them tell a path from noise.
Sweep Scout::sweep_within(const std::array<Aim, 2>& aims) const {
    Directions span{};
    for (int axis = 0; axis < model_->axes(); ++axis) {
        const int width = aims[model_->end_of(axis)].widths[model_->place_of(axis)];
        model_->pick(span, axis) = width > 1 ? width + sweep_margin : area(aims) == 1 && model_->axes() <= 2 ? 1 : 0;
    }
    return sweep_over({aims[tx].direction, aims[rx].direction}, span, locating_pilots);
}

void Scout::finish_sweep(Tracks& tracks, Block block) {
    const Sweep done = *std::exchange(sweep, std::nullopt);
    const double cells = area(done.best_aims);
    if (square(done.best_excess) < found_power * tracks.noise()) return;
    const double amplitude = std::sqrt(done.best.power - tracks.floor) * std::sqrt(cells) / off_centre;
    if (!done.track && amplitude < tracks.admission()) return;
    if (cells > 1) {
        sweep = sweep_within(done.best_aims);
        sweep->track = done.track;
        return;
    }
    std::optional<int> slot;
    for (int each = 0; each < most_tracks; ++each) {
        if (tracks[each] && tracks[each]->name == done.track && !tracks[each]->silent_since) slot = each;
    }
    if (!slot) slot = tracks.adopt(done.best.beams, amplitude, swept_deviation, done.best.time_s, block, false);
    if (!slot || !(done.track || tracks[*slot]->born == block)) return;
    if (!done.track && tracks[*slot]->needs_sweep) return;  // these pilots do not cover its other lobes
    tracks.observe_sweep(*slot, done.pilots);
    tracks[*slot]->needs_sweep = false;
}

void Scout::start_sweep(Tracks& tracks, Block block) {
    for (int step = 0; step < most_tracks; ++step) {
        auto& track = tracks[(tracks.serving() + step) % most_tracks];
        if (!track || !std::exchange(track->needs_sweep, false)) continue;
        Directions span{};
        for (int axis = 0; axis < model_->axes(); ++axis)
            model_->pick(span, axis) = 2 * sweep_reach * track->filter.deviation(axis) + sweep_margin;
        sweep = sweep_over(track->filter.directions(model_->time_s(block + model_->limits.delay_blocks)), span,
                           regaining_pilots);
        sweep->track = track->name, track->swept = block;
        return;
    }
    if (const auto hit = std::exchange(hit_, std::nullopt)) sweep = sweep_within(hit->aims);
}

int Scout::doublings_for(double snr) const {
    return int(std::clamp(std::log2(std::max(1.0, snr / scan_snr)), 0.0, double(widest_doublings)));
}

/// The pilots that a scan needs to cover every direction once. Only two thirds of its pilots have its own width.
double Scout::pass_pilots(int doublings) const {
    return 1.5 * model_->at(tx).cells() * model_->at(rx).cells() / (1 << doublings);
}

/// The fastest rate, up to `rate`, that takes at most `share` of the air time.
int Scout::affordable(int rate, double share) const {
    while (rate > quiet_scan && scan_rates[rate].per_block() * model_->limits.pilot_share > share) --rate;
    return rate;
}

/// A hunt starts when the signal falls. Each of its passes looks for a path half as strong as the last did,
/// down to the serving path's power. While there is no serving path, it then starts again.
void Scout::set_scan(const Tracks& tracks, Block block, Block blocks) {
    const Model& model = *model_;
    if (!model.search_again || !model.axes()) return;
    if (!model.noise.has_scale) return void(scan_ = {quiet_scan, 0});
    const double power = square(tracks.strength(tracks.serving())), elapsed_s = model.time_s(blocks);
    const int deepest = doublings_for(power);
    if (usual_power_ == 0) {
        usual_power_ = power > 0 ? power : model.expected_snr;
        if (power < weak_start * model.expected_snr) restless_until_ = block + Block(restless_s / model.limits.block_s);
    }
    if (hunt_)
        hunted_ += scan_rates[scan_.rate].per_block() * double(blocks);
    else if (power < fall * usual_power_ || power == 0)
        hunt_ = std::max(deepest, doublings_for(usual_power_ * fall)), hunted_ = 0;
    else
        usual_power_ += (std::min(power, usual_power_ / collapse) - usual_power_) * std::min(1.0, elapsed_s / usual_s);
    if (hunt_ && hunted_ > pass_pilots(*hunt_)) --*hunt_, hunted_ = 0;
    if (hunt_ && (*hunt_ < deepest || power > 2 * fall * usual_power_)) {
        hunt_.reset();
        if (power > 0) usual_power_ = std::min(usual_power_, power);
    }
    if (hunt_ || tracks.contested(block) || tracks.flickers())
        restless_until_ = block + Block(restless_s / model.limits.block_s);

    Scan wanted{quiet_scan, hunt_.value_or(deepest)};
    if (block < restless_until_) {
        const double needed = pass_pilots(deepest) / busy_pass_blocks;
        while (wanted.rate < (savings > 0 ? busier_scan : slow_scan) && scan_rates[wanted.rate].per_block() < needed)
            ++wanted.rate;
        wanted.rate = affordable(wanted.rate, busy_share);
    }
    if (tracks.has_lobes()) wanted.rate = std::max(wanted.rate, affordable(slow_scan, busy_share));
    if (tracks.flickers() && deepest <= slow_doublings) wanted.rate = affordable(hurried_scan, flicker_share);
    const bool urgent = power < collapse * usual_power_;
    const double spendable = savings - (urgent ? 0 : kept_savings) - (scan_.rate > busier_scan ? 0 : starting_savings);
    if (hunt_ && spendable > 0 && power > 0)
        wanted.rate = urgent ? affordable(flat_out_scan, urgent_share) : affordable(urgent_scan, hunt_share);
    if (wanted.rate != scan_.rate || hunt_ || block - scan_changed_ > scan_hold_blocks) {
        if (!(wanted == scan_)) scan_ = wanted, scan_changed_ = block;
    }
}

void Scout::review(Tracks& tracks, Block block, Block blocks, int pilots) {
    // Pilots that follow weak, flickering paths raise the data rate at once, so they are not taken from the savings.
    const bool repaid = tracks.flickers() && scan_.doublings <= slow_doublings;
    const double saved = average_pilots * double(blocks) - pilots;
    savings = std::clamp(savings + (repaid ? std::max(0.0, saved) : saved), -first_savings, most_savings);
    if (sweep && sweep->end && block >= *sweep->end) finish_sweep(tracks, block);
    tracks.review(block);
    if (!sweep) start_sweep(tracks, block);
    set_scan(tracks, block, blocks);
}

}  // namespace beamlink::tracking
