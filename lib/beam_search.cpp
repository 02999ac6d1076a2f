#include "beamlink/beam_search.hpp"

#include <cstring>
#include <numeric>

#include "checks.hpp"
#include "simd/support.hpp"

namespace beamlink {
namespace {

/// A pilot at this SNR, as a power ratio, tells half of what a noiseless one would. A search is quickest near it.
constexpr float half_useful_snr = 5;
/// Once the likeliest beam expects this share of the best power, the path is inside it and its flanks tell most.
constexpr double in_focus = 0.7;
/// A flank probe is aimed this many points from the path. The beam is steep there, and still under 2 dB down over
/// both of a panel's axes.
constexpr double flank_points = 1.5;
/// A loss up to this, in dB, counts as within 3 dB. The rest is a margin for the grid's own error.
constexpr double aligned_db = 2.7;
/// A wrong beam's loss counts as no more than this, in dB, so that the expected loss shows the aim's precision.
constexpr double worst_loss_db = 10;
/// A later beam must be better by this factor. Equally good probes then fall side by side and leave no gaps.
constexpr float clearly_better = 1.001f;
/// A point is tried as the aim only if it has this share of the likeliest point's probability.
constexpr double aim_share = 0.3;
/// At most this many points are tried. A posterior that has more is too spread out for the aim to matter.
constexpr int most_aims = 32;
/// A span's score falls by up to this share as the path moves from its middle to its edge. Spans overlap, and this
/// picks the one that has the path nearest to its middle.
constexpr double edge_discount = 0.05;

// Planning a batch of probes.
/// A box is halved for a probe if it makes up this share of what the probe lights, so that the next probe can tell
/// which part has been covered.
constexpr double resolve_share = 0.15;
/// A box is not halved if it is under this share of what the batch's probes hear on average.
constexpr double resolve_least = 0.05;
/// A planned probe is trusted to hear a path with at most this probability. A long batch then repeats its best
/// probes, and does not chase unlikely directions.
constexpr float surest_hearing = 0.8;
/// At least this share of the path's probability counts as unprobed, since the probes' worth is divided by it.
constexpr double least_unprobed = 1e-3;
/// No wider beam is tried once one hears this share of all that the transmit beam lights.
constexpr double wide_enough = 0.7;

/// How much a pilot of this amplitude tells, from 0 to 1.
float usefulness(float amplitude) {
    const float snr = std::min(amplitude * amplitude, 1e9f);
    return snr * snr / (snr * snr + half_useful_snr * half_useful_snr);
}

}  // namespace

BeamSearch::BeamSearch(std::vector<SharedCodebook> codebooks, int tx_axes, std::vector<std::vector<double>> priors,
                       PathPosterior::Settings settings)
    : codebooks_(std::move(codebooks)),
      tx_axes_(int(check::integer("tx_axes", tx_axes, 1, 2))),
      posterior_(std::move(priors), settings) {
    check::integer("the receiver's axes", rx_axes(), 1, 2);
    check::integer("len(codebooks)", Index(codebooks_.size()), posterior_.axes(), posterior_.axes());
    for (int axis = 0; axis < posterior_.axes(); ++axis) {
        if (!codebooks_[axis] || codebooks_[axis]->points() != posterior_.points(axis)) {
            check::fail("each axis's codebook and prior must be on one grid");
        }
    }
}

void BeamSearch::observe(const std::vector<PathPosterior::Pilot>& pilots) {
    posterior_.observe(pilots);
    aims_ = {};
}

void BeamSearch::set_cycle(std::vector<TxBeam> cycle) {
    for (const TxBeam& beam : cycle) {
        check::integer("a transmit beam's patterns", Index(beam.size()), tx_axes_, tx_axes_);
        for (int axis = 0; axis < tx_axes_; ++axis) {
            if (!beam[axis] || beam[axis]->points() != posterior_.points(axis)) {
                check::fail("a transmit beam's patterns must be on their axes' grids");
            }
        }
    }
    cycle_ = std::move(cycle);
    lit_in_cycle_.resize(cycle_.size());
    posterior_.allow_for_drift();
}

std::vector<Index> BeamSearch::plan(Index place, double wait, Index most) {
    if (cycle_.empty()) check::fail("set_cycle must come before plan");
    check::integer("place", place, 0, Index(cycle_.size()) - 1);
    check::range("wait", wait, 0, check::float64_limit);
    check::integer("most", most, 1, check::max_cells);
    [[maybe_unused]] const simd::FlushSubnormals flush;

    const bool focused = rx_focus() > in_focus;
    const double repeats = wait / double(cycle_.size()), path_probability = posterior_.path_probability() + 1e-30;
    std::vector<Index> planned;
    double heard = 0;  // the probability that some pilot of the batch hears the path
    posterior_.clear_plan();
    for (std::vector<PathPosterior::Lit>& lit : lit_in_cycle_) lit.clear();
    do {
        const std::size_t turn = (place + planned.size()) % cycle_.size();
        const TxBeam& tx_beam = cycle_[turn];
        PathPosterior::Beams beams{};
        float peak = 1;
        for (int axis = 0; axis < tx_axes_; ++axis) {
            beams[axis].pattern = tx_beam[axis].get(), peak *= tx_beam[axis]->peak();
        }

        const double unprobed = std::max(path_probability - heard, least_unprobed * path_probability);
        if (!focused) posterior_.find_lit(beams, lit_in_cycle_[turn]);
        const RxBeam rx_beam = focused ? on_flank() : most_telling(lit_in_cycle_[turn], peak, repeats, unprobed);
        planned.push_back(rx_beam[0] + Index{rx_beam[1]} * codebooks_[tx_axes_]->size());
        for (int axis = tx_axes_; axis < posterior_.axes(); ++axis) {
            beams[axis] = codebooks_[axis]->beam(rx_beam[axis - tx_axes_]);
            peak *= beams[axis].pattern->peak();
        }
        // The rest of the batch is planned as if this pilot had heard nothing.
        const double least = resolve_least * heard / double(planned.size());
        for (const PathPosterior::Lit& lit : posterior_.resolved_by(beams, resolve_share, least)) {
            const PathPosterior::Box& box = posterior_.box(lit.place);
            const float hears = std::min(surest_hearing, usefulness(box.amplitude * peak) * lit.power);
            heard += box.mass * box.unprobed * hears;
            posterior_.set_unprobed(lit.place, box.unprobed * (1 - hears));
        }
    } while (Index(planned.size()) < most && double(planned.size()) * heard < wait * path_probability);
    return planned;
}

/// The next flank probe. It goes to each side of the path in turn, or on a panel to each of the four corners.
BeamSearch::RxBeam BeamSearch::on_flank() {
    RxBeam beam{};
    // An even cycle would meet the same flank with the same transmit beam each time round.
    const Index turn = flank_probes_ + (cycle_.size() % 2 ? 0 : flank_probes_ / Index(cycle_.size()));
    ++flank_probes_;
    for (int rx_axis = 0; rx_axis < rx_axes(); ++rx_axis) {
        const Codebook& codebook = *codebooks_[tx_axes_ + rx_axis];
        const double side = (rx_axis ? (turn + 1) / 2 : turn) % 2 ? 1 : -1;
        const double point = aim(tx_axes_ + rx_axis).point + side * flank_points / std::sqrt(rx_axes());
        beam[rx_axis] = codebook.strongest(codebook.on_grid(int(std::lround(point))));
    }
    return beam;
}

/// The most informative receive beam for a transmit beam. On a panel, one axis chooses as if the other heard
/// everything, then the other chooses, and then the first again. The axes take turns to go first.
BeamSearch::RxBeam BeamSearch::most_telling(const std::vector<PathPosterior::Lit>& lit_by_tx, float tx_peak,
                                            double repeats, double unprobed) {
    lit_.resize(lit_by_tx.size());
    const int first = tx_axes_, second = tx_axes_ + 1;
    const float scale = float(1 / unprobed);
    auto part = lit_.begin();
    for (const PathPosterior::Lit& lit : lit_by_tx) {
        const PathPosterior::Box& box = posterior_.box(lit.place);
        const float mass = box.mass * box.unprobed * scale;
        *part++ = {{box.from[first], box.from[second]}, {box.to[first], box.to[second]},
                   mass * lit.gain, mass * lit.power, box.amplitude};
    }
    // This transmit beam lights no likely box. Listening towards the path may still show that it is on a sidelobe.
    if (lit_.empty()) return {aim(first).beam, rx_axes() == 1 ? 0 : aim(second).beam};
    if (rx_axes() == 1) return {best_on_axis(0, {}, tx_peak, repeats), 0};

    RxBeam best{};
    const int leader = int(++panel_probes_ % 2);
    best[leader] = best_on_axis(leader, {}, tx_peak, repeats);
    for (const int axis : {1 - leader, leader}) {
        best[axis] = best_on_axis(axis, codebooks_[tx_axes_ + 1 - axis]->beam(best[1 - axis]), tx_peak, repeats);
    }
    return best;
}

/// Makes three profiles of `lit_` along a receive axis: gain, power, and power times amplitude. Summing their steps
/// twice gives the sum of each up to every point.
void BeamSearch::sum_profiles(int rx_axis, SteeredBeam other_axis) {
    running_.resize(codebooks_[tx_axes_ + rx_axis]->points() + 2);
    std::memset(running_.data(), 0, running_.size() * sizeof(Profiles));
    for (const Lit& lit : lit_) {
        const int from = lit.from[rx_axis], to = lit.to[rx_axis], other = 1 - rx_axis;
        GainSums share{1, 1};
        float spread = float(to - from);
        if (other_axis.pattern) {
            share = other_axis.sums(lit.from[other], lit.to[other]);
            spread *= float(lit.to[other] - lit.from[other]);
        }
        const double per_point = 1 / spread, power = lit.power * share.power * per_point;
        const Profiles step{lit.gain * share.gain * per_point, power, power * lit.amplitude};
        for (int profile = 0; profile < 3; ++profile) {
            running_[from + 1][profile] += step[profile], running_[to + 1][profile] -= step[profile];
        }
    }
    Profiles density{}, total{};
    for (Profiles& point : running_) {
        for (int profile = 0; profile < 3; ++profile) {
            density[profile] += point[profile];
            total[profile] += density[profile];
            point[profile] = total[profile];
        }
    }
}

/// Sums each profile over `bins` spans of `stride` points from `point`, into one row of `bins_`.
void BeamSearch::bin_profiles(const Codebook& codebook, int point, int stride, Index bins, Index row) {
    const int points = codebook.points();
    bins_.resize(3 * row);
    float *gain = bins_.data(), *power = gain + row, *amplitude = power + row;
    for (float* const each : {gain, power, amplitude}) std::fill(each + bins, each + row, 0.0f);
    const auto add_bin = [&](const Profiles& low, const Profiles& high) {
        *gain++ = float(high[0] - low[0]), *power++ = float(high[1] - low[1]), *amplitude++ = float(high[2] - low[2]);
    };
    if (codebook.wraps()) point = codebook.on_grid(point);
    while (bins > 0) {
        const Index inside = point < 0 ? 0 : std::min<Index>(bins, std::max(0, points - 1 - point) / stride);
        for (Index bin = 0; bin < inside; ++bin, point += stride) add_bin(running_[point], running_[point + stride]);
        if ((bins -= inside + 1) < 0) return;
        // This bin crosses an end of the grid, or lies beyond it.
        Profiles low = running_[std::clamp(point, 0, points)];
        point += stride;
        if (point >= points && codebook.wraps()) {
            point -= points;
            for (int profile = 0; profile < 3; ++profile) low[profile] -= running_[points][profile];
        }
        add_bin(low, running_[std::clamp(point, 0, points)]);
    }
}

/// The beam whose outcome is least predictable. A beam's worth is the variance of its gain over the posterior, times
/// its usefulness at the SNR that it would have. So beams are first as wide as the SNR allows, and then halve what is
/// left. When the batch will meet this transmit beam `repeats` times, `crowding` makes each beam take a smaller part.
int BeamSearch::best_on_axis(int rx_axis, SteeredBeam other_axis, float peak, double repeats) {
    const Codebook& codebook = *codebooks_[tx_axes_ + rx_axis];
    if (other_axis.pattern) peak *= other_axis.pattern->peak();
    sum_profiles(rx_axis, other_axis);
    const double all_power = running_[codebook.points()][1];

    int best = 0, number = 0;
    float to_beat = -HUGE_VALF, crowding = 1, most_in_one_beam = 0;
    for (std::size_t index = 0; index < codebook.families().size(); ++index) {
        const auto& [shape, first_shift, stride, count] = codebook.families()[index];
        const Codebook::Taps& taps = codebook.taps(index);
        const Index padded = simd::padded(count), bins = count + Index(taps.gain.size()), row = bins + padded - count;
        bin_profiles(codebook, shape->first() + first_shift, stride, bins, row);
        worth_.resize(padded);
        const simd::ProbeFamily family{bins_.data(), row, taps.gain.data(), taps.power.data(), Index(taps.gain.size()),
                                       peak * shape->peak(), half_useful_snr, crowding};
        const float most_power = simd::selected().rate_probes(family, worth_.data(), padded);
        const auto first = worth_.begin(), end = first + count;
        const auto is_better = [&](float worth) { return worth > to_beat; };
        for (auto worth = first; (worth = std::find_if(worth, end, is_better)) != end; ++worth) {
            best = number + int(worth - first), to_beat = *worth > 0 ? clearly_better * *worth : *worth;
        }
        number += count;
        if (count > 1 && most_power > wide_enough * all_power) break;
        // A beam's part cannot be less than what one narrow beam hears. The narrow families come first.
        if (shape->width() <= points_per_cell) most_in_one_beam = std::max(most_in_one_beam, most_power);
        const bool last_narrow = index + 1 < codebook.families().size() &&
                                 codebook.families()[index + 1].shape->width() > points_per_cell;
        if (last_narrow) crowding = std::max(1.0f, std::min(float(repeats + 1) / 2, 0.5f / (most_in_one_beam + 1e-9f)));
    }
    return best;
}

/// The point on an axis whose narrow beam is expected to get the most power. It is kept until the next pilots.
const BeamSearch::Aim& BeamSearch::aim(int axis) {
    std::optional<Aim>& aim = aims_[axis];
    if (aim) return *aim;
    const Codebook& codebook = *codebooks_[axis];
    const std::vector<double>& marginal = posterior_.marginal(axis);
    const auto share_at = [&](int point) {
        double share = 0;
        codebook.for_each_point(codebook.strongest(codebook.on_grid(point)), [&](int lit, double power) {
            share += marginal[lit] * power / codebook.envelope(lit);
        });
        return share;
    };
    const auto peak = std::max_element(marginal.begin(), marginal.end());
    int best = int(peak - marginal.begin());
    double best_share = share_at(best);
    for (int point = 0, tried = 0; point < codebook.points() && tried < most_aims; ++point) {
        if (marginal[point] < aim_share * *peak) continue;
        ++tried;
        if (const double share = share_at(point); share > best_share) best = point, best_share = share;
    }
    double between = 0;
    if (codebook.steers()) {  // the top of a parabola through three neighbours
        const double below = share_at(best - 1), above = share_at(best + 1), curve = 2 * best_share - below - above;
        if (curve > 0) between = std::clamp((above - below) / (2 * curve), -1.0, 1.0);
    }
    return aim.emplace(Aim{best + between, best_share, codebook.strongest(best)});
}

double BeamSearch::rx_focus() {
    double least = 1;
    for (int axis = tx_axes_; axis < posterior_.axes(); ++axis) least = std::min(least, aim(axis).share);
    return least;
}

BeamSearch::Choice BeamSearch::choose() {
    Choice choice{{}, 0, 0};
    PathPosterior::PerAxis<std::vector<double>> running_shares;
    for (int axis = 0; axis < posterior_.axes(); ++axis) {
        const Codebook& codebook = *codebooks_[axis];
        std::vector<double>& running = running_shares[axis];
        choice.points.push_back(aim(axis).point);
        running.assign(codebook.points() + 1, 0);
        codebook.for_each_point(aim(axis).beam, [&](int point, double power) {
            running[point + 1] = power / codebook.envelope(point);
        });
        std::partial_sum(running.begin(), running.end(), running.begin());
    }
    for (const int place : posterior_.likely()) {
        const PathPosterior::Box& box = posterior_.box(place);
        double share = 1;
        for (int axis = 0; axis < posterior_.axes(); ++axis) {
            share *= (running_shares[axis][box.to[axis]] - running_shares[axis][box.from[axis]]) / box.extent(axis);
        }
        const double loss_db = share > 0 ? std::clamp(-10 * std::log10(share), 0.0, worst_loss_db) : worst_loss_db;
        choice.loss_db += box.mass * loss_db;
        if (loss_db <= aligned_db) choice.confidence = std::min(1.0, choice.confidence + box.mass);
    }
    return choice;
}

std::pair<Index, double> BeamSearch::likeliest_span(int axis, View<double> centres, double reach) {
    const std::vector<double>& marginal = posterior_.marginal(axis);
    const Codebook& codebook = *codebooks_[axis];
    const int points = codebook.points();
    check::values("centres", centres, check::integer("len(centres)", centres.size(), 1, check::max_cells), -1e7, 1e7);
    check::range("reach", reach, 0, 1e7);
    std::pair<Index, double> best{0, 0};
    double best_score = -1;
    for (Index span = 0; span < centres.size(); ++span) {
        int from = int(std::ceil(centres[span] - reach)), to = int(std::floor(centres[span] + reach)) + 1;
        if (codebook.wraps()) to = std::min(to, from + points);
        else from = std::max(from, 0), to = std::min(to, points);
        double mass = 0, off_centre = 0;
        for (int point = from, on_grid = codebook.on_grid(from); point < to; ++point, ++on_grid) {
            if (on_grid == points) on_grid = 0;
            mass += marginal[on_grid], off_centre += marginal[on_grid] * std::abs(point - centres[span]);
        }
        const double score = mass - edge_discount * off_centre / (reach + 1);
        if (score > best_score) best_score = score, best = {span, mass};
    }
    return best;
}

}  // namespace beamlink
