#include "beamlink/path_posterior.hpp"

#include <numeric>
#include <queue>
#include <utility>

#include "checks.hpp"
#include "simd/support.hpp"

namespace beamlink {
namespace {

// The model.
/// The strengths that are tried are this many dB apart. An error of half a step is within `model_error`.
constexpr double level_step_db = 2;
/// The prior falls by this many nats for each dB from the expected SNR. Its tail is nearly as heavy as Rayleigh's.
constexpr double level_prior_slope = 0.28;
/// The prior odds that there is nothing to find.
constexpr double no_path_odds = 0.02;
/// This share of a beam's peak power counts as noise. It covers the grid's error, weaker paths and imperfect elements.
constexpr double model_error = 0.03;
/// A magnitude that noise alone reaches once in 8,000 pilots.
constexpr double noise_peak = 3;

// Which pilots count in which boxes.
/// A pilot is left out of a box whose cost it would change by under this many nats. The box is then dark to it.
constexpr float dark_nats = 0.5;
/// A box is dark below the first of these shares of a pilot's peak power, and never above the second.
constexpr float darkest_power = 0.004;
constexpr float lightest_power = 0.1;
/// The first share is lowered until the strongest level would have no more than this SNR there, as a power ratio.
/// Otherwise a strong path that is heard through faint sidelobes would count against its own box.
constexpr float audible_snr = 1;
/// A box may be lit in one corner only. If its mean power is under this share of the dark threshold, the pilot is not
/// counted until the box has been halved.
constexpr float faintest_share = 0.3;
/// A pilot is counted afresh when the deviation of its noise has grown by this factor.
constexpr float noisier_factor = 1.15;

// When a box is halved, and when it is ignored.
/// Beams light a box evenly when the square of their mean gain is this share of their mean power.
constexpr double even_share = 0.8;
/// A box is halved when that might add more than this to its probability.
constexpr double heavy_mass = 0.015;
/// A coarse box pays a cost for the spread of its gains, which its best point would not. This share of that cost
/// counts as what halving might save. With all of it, too many hopeless boxes would be halved.
constexpr float forgiven_share = 0.7;
/// A blur of this many nats could double a box's weight. With less blur, halving the box promises less in proportion.
constexpr float telling_blur = 8;
/// Probes are planned without the boxes that have under this share of the mean box's probability.
constexpr float unlikely_share = 0.1;
/// Estimates leave out the boxes that have under this share of the mean box's probability.
constexpr double negligible_share = 1e-3;

// The range of strengths.
/// The range is moved when the estimated strength is this many dB from its middle.
constexpr double recentre_beyond_db = 8;
/// The middle is never moved below this SNR, in dB. The weakest strengths are then already too weak to be found.
constexpr double lowest_centre_db = 10;

// Memory.
/// To save allocations, room is reserved for this many boxes and pilots, and for this many more pilots in each box.
constexpr Index usual_boxes = 1024, usual_pilots = 256, spare_pilots = 16;
/// The tree stops growing at this many boxes, which take some 300 MB.
constexpr Index max_boxes = Index{1} << 20;

constexpr double max_y = 1e13, least_peak = 1e-6;
static_assert(PathPosterior::levels == simd::max_lanes);

using PerAxisVector = float __attribute__((vector_size(4 * PathPosterior::max_axes)));

float product(PerAxisVector values) { return (values[0] * values[1]) * (values[2] * values[3]); }

double decibels(double amplitude) { return 20 * std::log10(amplitude); }

/// Calls `add(bin, share)` with each bin's share of the points from `from` to `to`. The bins divide `points` evenly.
template <class Add>
void share_out(int from, int to, int points, int bins, Add add) {
    const double low = double(from) * bins / points, high = double(to) * bins / points;
    for (int bin = int(low); bin < high; ++bin) {
        add(bin, (std::min<double>(high, bin + 1) - std::max<double>(low, bin)) / (high - low));
    }
}

}  // namespace

PathPosterior::PathPosterior(std::vector<std::vector<double>> priors, Settings settings) : settings_(settings) {
    check::integer("len(priors)", Index(priors.size()), 1, max_axes);
    check::range("snr_db", settings.snr_db, -300, 300);
    check::range("drift_cells_per_s", settings.drift_cells_per_s, 0, check::float64_limit);
    Box everything{{0, 0, 0, 0}, {1, 1, 1, 1}};
    for (const std::vector<double>& prior : priors) {
        check::values<double>("prior", prior, check::integer("len(prior)", Index(prior.size()), 1, max_boxes), 0, 1e9);
        everything.to[axes()] = static_cast<int>(prior.size());
        std::vector<double>& running = running_priors_.emplace_back(prior.size() + 1);
        std::partial_sum(prior.begin(), prior.end(), running.begin() + 1);
        if (!(running.back() > 0)) check::fail("a prior must allow some direction");
    }
    set_levels(settings.snr_db);
    boxes_.reserve(usual_boxes), evidence_.reserve(usual_boxes), pilots_.reserve(usual_pilots);
    boxes_.push_back(everything);
    evidence_.emplace_back();
    score(0);
    follow_prior(0);
    weigh();
}

void PathPosterior::observe(const std::vector<Pilot>& pilots) {
    for (const Pilot& pilot : pilots) {
        check::range("y", pilot.y, -max_y, max_y);
        check::range("time_s", pilot.time_s, -check::float64_limit, check::float64_limit);
        for (int axis = 0; axis < max_axes; ++axis) {
            if ((pilot.patterns[axis] ? pilot.patterns[axis]->points() : 0) != (axis < axes() ? points(axis) : 0)) {
                check::fail("a pilot needs one pattern for each axis, on that axis's grid");
            }
        }
    }
    if (pilots.empty()) return;
    [[maybe_unused]] const simd::FlushSubnormals flush;
    const std::size_t first_new = pilots_.size();
    const double was_loudest = loudest_;
    for (const Pilot& pilot : pilots) {
        Heard& heard = pilots_.emplace_back(Heard{pilot, {}, float(std::abs(pilot.y)), 1, 1, 0});
        for (int axis = 0; axis < axes(); ++axis) {
            heard.beams[axis].pattern = pilot.patterns[axis].get();
            heard.peak *= pilot.patterns[axis]->peak();
        }
        heard.peak = std::max(heard.peak, float(least_peak));
        loudest_ = std::clamp((heard.magnitude - noise_peak) / heard.peak, loudest_, max_y);
    }
    for (std::size_t index = first_new; index < pilots_.size(); ++index) {
        Heard& heard = pilots_[index];
        heard.inverse_deviation = 1 / std::sqrt(noise_of(heard, pilots_.back().time_s));
        const float expected =
            std::max(amplitudes_[levels / 2], float(loudest_)) * heard.peak * heard.inverse_deviation;
        const float surprise = std::max(1.0f, std::pow(heard.magnitude * heard.inverse_deviation, 2.0f) / 2);
        const float strongest = amplitudes_[levels - 1] * heard.peak * heard.inverse_deviation;
        const float darkest = std::min(darkest_power, audible_snr / (strongest * strongest));
        heard.dark_power = std::clamp(dark_nats / (expected * expected * surprise), darkest, lightest_power);
        walk(0, heard.beams, {0, heard.dark_power}, [&](int place, const auto&) {
            evidence_[place].pilots.push_back(static_cast<int>(index));
            touch(place);
        });
    }
    if (std::exchange(drifted_, false) || loudest_ > was_loudest) update_noises();
    if (loudest_ > amplitudes_[levels - 3]) move_levels(decibels(loudest_) + recentre_beyond_db / 2);
    refine();
    const double estimate_db = std::max({decibels(amplitude()), lowest_centre_db, decibels(loudest_)});
    if (std::abs(estimate_db - centre_db_) > recentre_beyond_db) {
        move_levels(estimate_db);
        refine();
    }
}

void PathPosterior::touch(int place) {
    if (!std::exchange(evidence_[place].touched, true)) touched_.push_back(place);
}

void PathPosterior::move_levels(double centre_db) {
    set_levels(centre_db);
    for (int place = 0; place < boxes(); ++place) {
        if (!boxes_[place].first_half) evidence_[place].counted = 0, touch(place);
    }
}

void PathPosterior::set_levels(double centre_db) {
    centre_db_ = centre_db;
    const double all_levels = 2 / (level_prior_slope * level_step_db);
    for (int level = 0; level < levels; ++level) {
        const double level_db = centre_db + (level - levels / 2) * level_step_db;
        amplitudes_[level] = float(std::pow(10, level_db / 20));
        level_costs_[level] = float(level_prior_slope * std::abs(level_db - settings_.snr_db) + std::log(all_levels));
    }
}

/// A pilot's noise power, with the model's error and the path's drift. These are scaled by the loudest pilot. If each
/// hypothesis scaled them by its own strength, quiet pilots far from a strong path would count against that path.
float PathPosterior::noise_of(const Heard& pilot, double now_s) const {
    int narrowest = pilot.beams[0].pattern->width();
    for (int axis = 0; axis < axes(); ++axis) narrowest = std::min(narrowest, pilot.beams[axis].pattern->width());
    const double drift = (now_s - pilot.time_s) * settings_.drift_cells_per_s * points_per_cell / narrowest;
    const double loudest = loudest_ * pilot.peak;
    return float(1 + (model_error + std::min(1.0, drift * drift)) * loudest * loudest);
}

void PathPosterior::update_noises() {
    for (Heard& pilot : pilots_) {
        const float deviation = std::sqrt(noise_of(pilot, pilots_.back().time_s));
        if (deviation * pilot.inverse_deviation < noisier_factor) continue;
        pilot.inverse_deviation = 1 / deviation;
        walk(0, pilot.beams, {0, pilot.dark_power}, [&](int place, const auto&) {
            evidence_[place].counted = 0;
            touch(place);
        });
    }
}

/// Brings a box's costs up to date with its pilots. Where a beam's gain varies across the box, the variation
/// counts as noise, so a coarse box is never ruled out for what one of its points would explain.
void PathPosterior::score(int place) {
    Box& box = boxes_[place];
    Evidence& evidence = evidence_[place];
    if (settings_.use_phase) evidence.counted = 0;  // the unknown phase ties all the pilots together
    if (!evidence.counted) evidence.cost = level_costs_, evidence.spread_cost = {}, evidence.blur = {};

    thread_local std::vector<simd::PilotTerm> kept_terms;
    std::vector<simd::PilotTerm>& terms = kept_terms;
    PerAxisVector per_point{1, 1, 1, 1}, blur{};
    for (int axis = 0; axis < axes(); ++axis) per_point[axis] = 1.0f / float(box.extent(axis));
    terms.resize(std::max(terms.size(), evidence.pilots.size()));
    simd::PilotTerm* term = terms.data();
    for (std::size_t next = evidence.counted; next < evidence.pilots.size(); ++next) {
        const Heard& pilot = pilots_[evidence.pilots[next]];
        const auto over = [&](int axis) {
            return axis < axes() ? pilot.beams[axis].pattern->sums(box.from[axis], box.to[axis]) : GainSums{1, 1};
        };
        const PerAxis<GainSums> sums{over(0), over(1), over(2), over(3)};
        const PerAxisVector gains = per_point * PerAxisVector{sums[0].gain, sums[1].gain, sums[2].gain, sums[3].gain};
        const PerAxisVector powers =
            per_point * PerAxisVector{sums[0].power, sums[1].power, sums[2].power, sums[3].power};
        if (is_dark(sums, pilot.dark_power)) continue;  // a new half starts with all of its parent's pilots
        evidence.pilots[evidence.counted++] = evidence.pilots[next];
        if (product(powers) < faintest_share * pilot.dark_power) continue;

        const float peak = pilot.peak * pilot.inverse_deviation;
        PerAxisVector steady = gains * gains;
        if (settings_.use_phase) {
            Complex match = std::conj(pilot.y) * double(peak * pilot.inverse_deviation);
            for (int axis = 0; axis < axes(); ++axis) {
                const Complex sum = pilot.beams[axis].pattern->response_sum(box.from[axis], box.to[axis]);
                const Complex mean = sum * double(per_point[axis]);
                match *= mean, steady[axis] = float(std::norm(mean));
            }
            term->match_real = float(match.real()), term->match_imag = float(match.imag());
        }
        const float power = peak * peak * product(powers);
        float steady_power = peak * peak * product(steady);
        term->magnitude = pilot.magnitude * pilot.inverse_deviation;
        blur += power * (1 + term->magnitude * term->magnitude) * (1.0f - steady / powers);
        // Only half of a complex noise's power moves a magnitude, so there the variation counts twice.
        if (!settings_.use_phase) steady_power = std::max(0.0f, 2 * steady_power - power);
        term->gain = std::sqrt(steady_power), term->spread = std::max(0.0f, power - steady_power);
        ++term;
    }
    for (int axis = 0; axis < axes(); ++axis) evidence.blur[axis] += blur[axis];
    evidence.pilots.resize(evidence.counted);
    const simd::Loops& loops = simd::selected();
    float *const cost = evidence.cost.data(), *const spread_cost = evidence.spread_cost.data();
    const auto add = settings_.use_phase ? loops.add_samples : loops.add_magnitudes;
    add(cost, spread_cost, amplitudes_.data(), terms.data(), term - terms.data());
    const simd::LevelSums sums = loops.sum_levels(cost, spread_cost, forgiven_share, amplitudes_.data());
    box.log_weight = evidence.log_prior - sums.least_cost + std::log(sums.weight);
    box.amplitude = sums.weighted_amplitude / sums.weight;

    float most_blur = 0;
    for (int axis = 0; axis < axes(); ++axis) {
        if (box.extent(axis) > 1 && evidence.blur[axis] > most_blur) {
            most_blur = evidence.blur[axis], box.cut_axis = axis;
        }
    }
    const float telling = most_blur * box.amplitude * box.amplitude / telling_blur;
    box.promise = box.log_weight + sums.least_cost - sums.least_forgiven_cost + (telling < 1 ? std::log(telling) : 0);
}

/// Turns the boxes' weights into probabilities, and lists the likely boxes.
void PathPosterior::weigh() {
    constexpr float underflow = -40;  // nats
    float top = float(std::log(no_path_odds));
    for (const Box& box : boxes_) top = box.first_half ? top : std::max(top, box.log_weight);
    for (auto box = boxes_.rbegin(); box != boxes_.rend(); ++box) {
        if (box->first_half) {
            box->mass = boxes_[box->first_half].mass + boxes_[box->first_half + 1].mass;
        } else {
            box->mass = box->log_weight - top > underflow ? std::exp(box->log_weight - top) : 0;
        }
    }
    const double total = boxes_[0].mass + std::exp(std::log(no_path_odds) - top);
    log_total_ = top + std::log(total);
    negligible_mass_ = float(negligible_share * boxes_[0].mass / total / boxes()) + 1e-30f;
    unlikely_mass_ = negligible_mass_ * unlikely_share / float(negligible_share);
    likely_.clear();
    for (int place = 0; place < boxes(); ++place) {
        Box& box = boxes_[place];
        box.mass *= float(1 / total);
        if (!box.first_half && box.mass >= negligible_mass_) likely_.push_back(place);
    }
    for (std::vector<double>& marginal : marginals_) marginal.clear();
}

/// Halves boxes, the most promising first. Its halves may outweigh the other boxes, which then need no halving.
void PathPosterior::refine() {
    for (const int place : touched_) evidence_[place].touched = false, score(place);
    touched_.clear();
    for (bool halved = true; halved;) {
        weigh();
        halved = false;
        const float heavy = std::log(float(heavy_mass));
        float bar = float(log_total_) + std::log(boxes_[0].mass + 1e-30f) + heavy;
        std::priority_queue<std::pair<float, int>> waiting;
        for (int place = 0; place < boxes(); ++place) {
            if (!boxes_[place].first_half && boxes_[place].promise > bar) waiting.emplace(boxes_[place].promise, place);
        }
        while (!waiting.empty() && waiting.top().first > bar && boxes() < max_boxes) {
            const int place = waiting.top().second;
            waiting.pop();
            halve(place, boxes_[place].cut_axis);
            halved = true;
            for (const int half : {boxes_[place].first_half, boxes_[place].first_half + 1}) {
                bar = std::max(bar, boxes_[half].log_weight + heavy);
                waiting.emplace(boxes_[half].promise, half);
            }
        }
    }
}

void PathPosterior::find_lit(const Beams& beams, std::vector<Lit>& found) {
    const auto look_in = [&](int whole) {
        // Copying a finished value in with push_back would stall the processor, and take as long as the walk.
        walk(whole, beams, {unlikely_mass_, unplanned_power},
             [&](int place, const PerAxis<GainSums>& sums) { found.emplace_back() = lit(place, beams, sums); });
    };
    if (found.empty()) return look_in(0);
    earlier_lit_.assign(found.begin(), found.end());
    found.clear();
    for (const Lit& each : earlier_lit_) boxes_[each.place].first_half ? look_in(each.place) : found.push_back(each);
}

const std::vector<PathPosterior::Lit>& PathPosterior::resolved_by(const Beams& beams, double share, double least) {
    const auto part =
        [this](const Lit& each) { return boxes_[each.place].mass * boxes_[each.place].unprobed * each.power; };
    double total = 0;
    lit_.clear();
    find_lit(beams, lit_);
    for (const Lit& each : lit_) total += part(each);
    const double worthwhile = std::max(share * total, least);
    earlier_lit_.clear();
    std::swap(lit_, earlier_lit_);
    for (const Lit& whole : earlier_lit_) {
        if (part(whole) <= worthwhile) {
            lit_.push_back(whole);
            continue;
        }
        walk(whole.place, beams, {0, unplanned_power}, [&](int place, const PerAxis<GainSums>& sums) {
            const Lit each = lit(place, beams, sums);
            const int axis = part(each) > worthwhile ? most_uneven_axis(boxes_[place], beams, sums) : -1;
            if (axis < 0) return lit_.push_back(each);
            halve(place, axis);
        });
    }
    return lit_;
}

/// The axis along which `beams` light a box least evenly, or -1 if they light it evenly along all.
int PathPosterior::most_uneven_axis(const Box& box, const Beams& beams, const PerAxis<GainSums>& sums) const {
    int most_uneven = -1;
    double least_share = even_share;
    for (int axis = 0; axis < axes() && boxes() < max_boxes; ++axis) {
        if (!beams[axis].pattern || box.extent(axis) == 1) continue;
        const double share = sums[axis].gain * sums[axis].gain / (box.extent(axis) * sums[axis].power);
        if (share < least_share) least_share = share, most_uneven = axis;
    }
    return most_uneven;
}

void PathPosterior::halve(int place, int axis) {
    const Box whole = boxes_[place];
    std::vector<int> pilots = std::move(evidence_[place].pilots);
    boxes_[place].first_half = static_cast<int>(boxes());
    boxes_[place].cut_axis = axis;
    const int middle = whole.from[axis] + whole.extent(axis) / 2;
    for (const bool upper : {false, true}) {
        Box& half = boxes_.emplace_back(whole);
        (upper ? half.from : half.to)[axis] = middle;
        Evidence& evidence = evidence_.emplace_back();
        evidence.log_prior = float(std::log(prior_of(half)));
        if (upper) {
            evidence.pilots = std::move(pilots);
        } else {
            evidence.pilots.reserve(pilots.size() + spare_pilots);
            evidence.pilots = pilots;
        }
        score(static_cast<int>(boxes()) - 1);
        half.mass = float(std::exp(std::min(0.0, half.log_weight - log_total_)));
    }
}

/// Halves a box until the prior allows all of each part, or none.
void PathPosterior::follow_prior(int place) {
    const Box box = boxes_[place];
    if (!(prior_of(box) > 0)) return;
    for (int axis = 0; axis < axes(); ++axis) {
        const auto running = running_priors_[axis].begin();
        const auto end = running + box.to[axis] + 1;
        if (std::adjacent_find(running + box.from[axis], end) == end || boxes() >= max_boxes) continue;
        halve(place, axis);
        follow_prior(boxes_[place].first_half);
        return follow_prior(boxes_[place].first_half + 1);
    }
}

double PathPosterior::prior_of(const Box& box) const {
    double prior = 1;
    for (int axis = 0; axis < axes(); ++axis) {
        const std::vector<double>& running = running_priors_[axis];
        prior *= (running[box.to[axis]] - running[box.from[axis]]) / running.back();
    }
    return prior;
}

void PathPosterior::clear_plan() {
    for (Box& box : boxes_) box.unprobed = 1;
}

double PathPosterior::amplitude() const {
    double mass = 0, sum = 0;
    for (const int place : likely_) mass += boxes_[place].mass, sum += boxes_[place].mass * boxes_[place].amplitude;
    return mass > 0 ? sum / mass : amplitudes_[0];
}

const std::vector<double>& PathPosterior::marginal(int axis) {
    std::vector<double>& marginal = marginals_[check::integer("axis", axis, 0, axes() - 1)];
    if (!marginal.empty()) return marginal;
    marginal.assign(points(axis) + 1, 0);
    for (const int place : likely_) {
        const Box& box = boxes_[place];
        const double density = double(box.mass) / box.extent(axis);
        marginal[box.from[axis]] += density, marginal[box.to[axis]] -= density;
    }
    marginal.pop_back();
    double density = 0;
    for (double& point : marginal) point = std::max(0.0, density += point);
    return marginal;
}

std::vector<double> PathPosterior::binned(int row_axis, int rows, int col_axis, int cols) const {
    check::integer("rows", rows, 1, points(int(check::integer("row_axis", row_axis, 0, axes() - 1))));
    check::integer("cols", cols, 1, points(int(check::integer("col_axis", col_axis, 0, axes() - 1))));
    std::vector<double> masses(check::integer("rows * cols", Index{rows} * cols, 1, check::max_cells));
    for (const int place : likely_) {
        const Box& box = boxes_[place];
        share_out(box.from[row_axis], box.to[row_axis], points(row_axis), rows, [&](int row, double row_share) {
            share_out(box.from[col_axis], box.to[col_axis], points(col_axis), cols, [&](int col, double col_share) {
                masses[Index{row} * cols + col] += box.mass * row_share * col_share;
            });
        });
    }
    return masses;
}

}  // namespace beamlink
