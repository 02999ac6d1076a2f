#include "tracking/filter.hpp"

#include <algorithm>

namespace beamlink::tracking {
namespace {

// Motion.
/// The correlation between the two ends' changes of speed, since both see the same car.
constexpr double shared_speed = 0.98;
/// The correlation between the two ends' first speeds, for the line of sight.
constexpr double shared_start = 0.9;
/// If the products of the ends' positions and of their speeds sum to less than this, they do not show whether the two
/// directions move the same way or opposite ways.
constexpr double mirror_doubt = 0.05;
/// The angular rate's random walk that a straight road leaves unexplained, in cosine a second after one second.
constexpr double bend = 0.1;
/// The direction's own random walk, in beamwidths after one second.
constexpr double jitter = 0.3;
/// A turn of the car moves a cosine by the sine of the angle. Its square is at least this, so turns show at end-fire.
constexpr double least_turning = 0.05;
/// At any angle, a new track's angular rate has at least this share of the deviation that it would have at broadside.
constexpr double turning_share = 0.15;
/// The greatest angular rate, in cosine a second. It only keeps the numbers finite.
constexpr double fastest = 1e3;
/// The road's far ends are put this many beamwidths beyond end-fire, which keeps every direction at a finite position.
constexpr double overshoot_beamwidths = 0.4;
/// The limits on that overshoot, as cosines.
constexpr double least_overshoot = 0.01, most_overshoot = 0.5;

// Manoeuvres. Corrections that keep going one way show that the model lags. Their trend, in standard deviations, is
// called the push.
/// The push is averaged over this many updates.
constexpr double push_updates = 12;
/// The push also decays with this time constant, so that it ends when there are no pilots.
constexpr double push_fades_s = 0.1;
/// Chance explains a push, or an angular rate, of up to this many deviations.
constexpr double chance_push = 2;
/// The process noise grows by this many times its usual size for each squared deviation of push beyond chance.
constexpr double boost_per_push = 12;
/// An update that removes less than this share of the direction's variance adds less to the push.
constexpr double least_learnt = 0.05;

// The gain. Each of the three arrays has an entry for each `Change`.
/// The gain's random walk, as a multiple of `Motion::gain_walk`.
constexpr std::array<double, changes> walk_scale{0.2, 1, 4, 0, 1};
/// The probability of the change in a new track, and the least to which learning may lower it.
constexpr std::array<double, changes> first_frequency{0.4, 0.5, 0.08, 0.01, 0.01};
constexpr std::array<double, changes> least_frequency{0.05, 0.05, 0.005, 0.002, 0.001};
/// Those probabilities are averaged over this many updates.
constexpr double frequency_updates = 30;
/// A block that is longer than this is taken to hold more fading.
constexpr double usual_block_s = 1e-3;
/// The deviation of a wholly new gain, as a share of the level. No walk of the gain is wider.
constexpr double most_walk = 0.6;
/// The deviation of the jump in direction, in beamwidths, when one ray of a cluster takes over from another.
constexpr double direction_jump = 0.1;
/// The deviation of a search's estimate of the gain, as a share of that estimate.
constexpr double first_gain_error = 0.3;
/// In a row of a recorded sweep, the gain is expected to be this many times the loudest probe's amplitude.
constexpr double over_loudest = 1.15;
/// The level, which is the gain's rms, is averaged over this many blocks, or updates if those are more frequent.
constexpr double level_updates = 30;
/// One update has at most this weight in that average, however long the gap before it.
constexpr double most_level_weight = 0.5;
/// The remembered peak of the level decays with this time constant, which is longer than a truck takes to pass.
constexpr double peak_fades_s = 0.7;

// The measurement model.
/// The error of the beams' patterns, as a share of a pilot's amplitude.
constexpr double pattern_error = 0.055;
/// The further error of any beam in a recorded sweep, as a share of the path's amplitude.
constexpr double sweep_error = 0.05;
/// Near its centre, a beam's gain falls by this times the square of the offset in beamwidths.
constexpr double curvature = pi * pi / 6;
/// The derivative of a pilot's magnitude by its signal is taken to be at least this, so that a faded gain can recover.
constexpr double least_sensitivity = 0.3;
/// An innovation of more than this many deviations is given less weight.
constexpr double outlier = 3;

// Splitting an uncertain direction into a row of narrower Gaussians, which are called parts.
/// A beam's flank is nearly straight over this many beamwidths, so a part has this deviation where it can.
constexpr double linear_deviation = 0.2;
/// A direction is split only if its variance is at least this many times a part's.
constexpr double worth_splitting = 1.5;
/// The parts reach this many of the whole's deviations either side.
constexpr double split_reach = 2.6;
/// Neighbouring parts are this many of their own deviations apart.
constexpr double split_spacing = 1.7;
/// There are about this many parts at most, over all axes together. That bounds the time of an update.
constexpr double most_parts = 300;

/// How one axis sees a car on a straight road. The unit of position is the distance to the road.
struct RoadView {
    double reach;  // the direction of the road's far end

    explicit RoadView(const Axis& axis)
        : reach((1 + std::clamp(overshoot_beamwidths * axis.beamwidth, least_overshoot, most_overshoot)) /
                axis.beamwidth) {}
    double position(double direction) const { return direction / std::sqrt(square(reach) - square(direction)); }
    double direction(double position) const { return reach * position / std::sqrt(1 + square(position)); }
    double slope(double position) const { return reach / ((1 + square(position)) * std::sqrt(1 + square(position))); }
    /// The direction's second derivative by position, divided by its first.
    static double bending(double position) { return -3 * position / (1 + square(position)); }
};

/// Brings a direction back from beyond end-fire: to the road's other end if it aliases there, or else to end-fire.
double visible(const Axis& axis, double direction) {
    const double end_fire = 1 / axis.beamwidth;
    if (std::abs(direction) <= end_fire) return direction;
    const double aliased = axis.offset(direction, 0);
    return std::abs(aliased) <= end_fire ? aliased : std::copysign(end_fire, direction);
}

/// The gain of both beams towards a path, and its derivative along each of the filter's axes.
struct Beams {
    double gain;
    std::array<double, most_axes> slope;
};

/// The mean and variance of a pilot's magnitude, from those of its power.
std::array<double, 2> magnitude_moments(const Noise& noise, double signal, const Measurement& measured) {
    const double power = signal + measured.floor + measured.leakage;
    const double beating = measured.leakage * (measured.leakage + 2 * signal);
    const double variance = (noise.power_variance(signal, measured.floor) + beating) / (4 * power);
    return {std::sqrt(std::max(power - variance, power / 2)), variance + square(pattern_error) * signal};
}

/// The gain that fits the pilots best, given a prior. The filter is linearised there.
double fitted_gain(const Noise& noise, double mean, double variance, const std::vector<Measurement>& batch,
                   const std::vector<Beams>& beams) {
    double weighted = mean, weight = 1;
    for (std::size_t i = 0; i < batch.size(); ++i) {
        const double signal = std::max(0.0, batch[i].pilot.power - batch[i].floor - batch[i].leakage);
        const double trust = variance / magnitude_moments(noise, signal, batch[i])[1];
        weighted += trust * beams[i].gain * std::sqrt(signal);
        weight += trust * square(beams[i].gain);
    }
    return weighted / weight;
}

/// The EKF's update with each pilot in turn. Returns their log-likelihood.
double correct(const Model& model, Gaussian& belief, const std::vector<Measurement>& batch,
               const std::vector<Beams>& beams) {
    const int axes = model.axes();
    Vector about = belief.mean;
    const double gain = about[gain_state] =
        fitted_gain(model.noise, about[gain_state], belief.covariance[gain_state][gain_state], batch, beams);
    double log_likelihood = 0;
    for (std::size_t i = 0; i < batch.size(); ++i) {
        const double clean = gain * beams[i].gain;
        auto [mean, variance] = magnitude_moments(model.noise, square(clean), batch[i]);
        if (!model.noise.has_scale) variance += square(sweep_error * gain);
        const double sensitivity = std::max(least_sensitivity, clean / mean);
        Vector jacobian{sensitivity * beams[i].gain};
        for (int axis = 0; axis < axes; ++axis) {
            const int at = direction_state(axis);
            jacobian[at] = sensitivity * gain * beams[i].slope[axis];
            variance += 2 * square(curvature * clean * std::min(1.0, belief.covariance[at][at]));
        }
        const Vector cross = belief.cross(jacobian);
        double error = std::sqrt(batch[i].pilot.power) - mean;
        for (int state = 0; state < belief.size; ++state) {
            error -= jacobian[state] * (belief.mean[state] - about[state]);
            variance += jacobian[state] * cross[state];
        }
        const double misfit = std::abs(error) / std::sqrt(variance);
        log_likelihood -=
            std::log(variance) / 2 + (misfit < outlier ? square(misfit) / 2 : outlier * (misfit - outlier / 2));
        belief.correct(cross, error, variance * std::max(1.0, misfit / outlier));
    }
    belief.mean[gain_state] = std::max(0.0, belief.mean[gain_state]);
    return log_likelihood;
}

/// The mean and covariance of a mixture, gathered one weighted Gaussian at a time.
class Mixture {
public:
    explicit Mixture(int size) { merged_.size = size; }

    void add(const Gaussian& part, double log_weight, Change change) {
        if (log_weight > log_scale_) {
            const double shrink = std::exp(log_scale_ - log_weight);
            total_ *= shrink;
            for (double& each : weights_) each *= shrink;
            log_scale_ = log_weight;
        }
        const double weight = std::exp(log_weight - log_scale_), share = weight / (total_ += weight);
        weights_[change] += weight;
        Vector step;
        for (int i = 0; i < part.size; ++i) step[i] = part.mean[i] - merged_.mean[i];
        for (int i = 0; i < part.size; ++i) {
            merged_.mean[i] += share * step[i];
            for (int j = 0; j < part.size; ++j) {
                double& entry = merged_.covariance[i][j];
                entry = (1 - share) * (entry + share * (step[i] * step[j])) + share * part.covariance[i][j];
            }
        }
    }
    const Gaussian& merged() const { return merged_; }
    std::array<double, changes> posterior() const {
        auto shares = weights_;
        for (double& each : shares) each /= total_;
        return shares;
    }

private:
    Gaussian merged_;
    double log_scale_ = -HUGE_VAL, total_ = 0;
    std::array<double, changes> weights_{};
};

}  // namespace

Vector Gaussian::cross(const Vector& jacobian) const {
    Vector result{};
    for (int i = 0; i < size; ++i) {
        if (jacobian[i] == 0) continue;
        for (int j = 0; j < size; ++j) result[j] += jacobian[i] * covariance[i][j];
    }
    return result;
}

void Gaussian::correct(const Vector& cross, double innovation, double innovation_variance) {
    const double inverse = 1 / innovation_variance;
    for (int i = 0; i < size; ++i) {
        mean[i] += cross[i] * inverse * innovation;
        for (int j = 0; j < size; ++j) covariance[i][j] -= cross[i] * cross[j] * inverse;
        covariance[i][i] = std::max(0.0, covariance[i][i]);
    }
}

void Gaussian::reset(int state, double value, double variance) {
    for (int i = 0; i < size; ++i) covariance[i][state] = covariance[state][i] = 0;
    mean[state] = value, covariance[state][state] = variance;
}

PathFilter::PathFilter(const Model& model, const std::array<Origin, 2>& origins, double gain, double time_s,
                       bool direct)
    : model_(&model), time_s_(time_s), updated_s_(time_s), frequency_(first_frequency) {
    belief_.size = 1 + 2 * model.axes();
    for (int axis = 0; axis < model.axes(); ++axis) {
        const Origin& origin = origins[model.end_of(axis)];
        const int place = model.place_of(axis);
        const RoadView view(model.axis(axis));
        const double direction = visible(model.axis(axis), origin.mean[place]),
                     slope = view.slope(view.position(direction));
        const double speed = place ? 0 : model.motion.speed * (model.end_of(axis) == tx ? 1 : -1);
        belief_.reset(direction_state(axis), direction, square(origin.deviation[place]));
        belief_.reset(rate_state(axis), slope * speed,
                      square(model.motion.speed_deviation * std::max(slope, turning_share * view.reach)));
    }
    if (direct && coupling() != 0) {
        const int one = rate_state(0), other = rate_state(model.at(tx).size());
        auto& p = belief_.covariance;
        p[one][other] = p[other][one] = shared_start * coupling() * std::sqrt(p[one][one] * p[other][other]);
    }
    restart_gain(gain);
}

/// The correlation of the two ends' directions. It is near -1 if they mirror each other, as on parallel arrays, and
/// near 1 if one array is turned round.
double PathFilter::coupling() const {
    if (!model_->at(tx).size() || !model_->at(rx).size()) return 0;
    double positions = 1, speeds = 1;
    for (int axis : {0, model_->at(tx).size()}) {
        const RoadView view(model_->axis(axis));
        const double position = view.position(belief_.mean[direction_state(axis)]);
        positions *= position, speeds *= belief_.mean[rate_state(axis)] / view.slope(position);
    }
    return (positions + speeds) / std::sqrt(square(positions + speeds) + square(mirror_doubt));
}

void PathFilter::predict(double time_s) {
    const double dt = time_s - time_s_;
    if (!(dt > 0)) return;
    time_s_ = time_s;
    const Motion& motion = model_->motion;
    const double mirror = coupling();
    auto& p = belief_.covariance;
    const auto add_rate_noise = [&](int one, int other, double density) {
        p[direction_state(one)][direction_state(other)] += density * dt * dt * dt / 3;
        p[direction_state(one)][rate_state(other)] += density * dt * dt / 2;
        p[rate_state(one)][direction_state(other)] += density * dt * dt / 2;
        p[rate_state(one)][rate_state(other)] += density * dt;
    };
    std::array<double, most_axes> slopes{};
    for (int axis = 0; axis < model_->axes(); ++axis) {
        const Axis& along = model_->axis(axis);
        const RoadView view(along);
        const int x = direction_state(axis), v = rate_state(axis);
        const double from = view.position(belief_.mean[x]), speed = belief_.mean[v] / view.slope(from);
        const double to = from + speed * dt, slope = slopes[axis] = view.slope(to), ratio = slope / view.slope(from);
        // The Jacobian of a step at constant speed along the road, as direction and rate see it.
        const double before = speed * RoadView::bending(from), after = speed * RoadView::bending(to);
        const double xx = ratio * (1 - before * dt), xv = ratio * dt, vx = after * xx - ratio * before,
                     vv = after * xv + ratio;
        const auto transform = [&](double& first, double& second) {
            const double moved = xx * first + xv * second;
            second = vx * first + vv * second, first = moved;
        };
        for (int i = 0; i < belief_.size; ++i) transform(p[x][i], p[v][i]);
        for (int i = 0; i < belief_.size; ++i) transform(p[i][x], p[i][v]);
        p[x][v] = p[v][x];
        belief_.mean[x] = visible(along, view.direction(to));
        belief_.mean[v] = std::clamp(slope * speed, -fastest / along.beamwidth, fastest / along.beamwidth);

        const bool turns = model_->end_of(axis) == rx && model_->place_of(axis) == 0;
        const double push = std::max(square(push_[axis]), turns ? square(turn_push_) : 0);
        const double boost = 1 + boost_per_push * std::max(0.0, push - square(chance_push));
        const double sine_squared = std::max(least_turning, 1 - square(belief_.mean[x] * along.beamwidth));
        p[x][x] +=
            boost * dt * (square(jitter) + turns * square(motion.heading_walk_rad / along.beamwidth) * sine_squared);
        add_rate_noise(axis, axis,
                       square(slope) * (square(motion.speed_walk) + (boost - 1) * square(motion.manoeuvre_walk)) +
                           boost * square(bend / along.beamwidth));
        push_[axis] /= 1 + dt / push_fades_s;
    }
    turn_push_ /= 1 + dt / push_fades_s;
    if (mirror != 0) {
        const int other = model_->at(tx).size();
        const double shared = shared_speed * mirror * square(motion.speed_walk) * slopes[0] * slopes[other];
        add_rate_noise(0, other, shared), add_rate_noise(other, 0, shared);
    }
    // A path that could be anywhere can get no more uncertain.
    for (int axis = 0; axis < model_->axes(); ++axis) {
        const double end_fire = 1 / model_->axis(axis).beamwidth;
        for (const auto& [state, most] :
             {std::pair{direction_state(axis), end_fire}, {rate_state(axis), fastest * end_fire}}) {
            if (!(p[state][state] > square(most))) continue;
            const double shrink = most / std::sqrt(p[state][state]);
            for (int i = 0; i < belief_.size; ++i) p[state][i] *= shrink, p[i][state] *= shrink;
        }
    }
}

/// The deviation of the gain's change over `elapsed_s`, as a share of its level.
double PathFilter::gain_walk(Change change, double elapsed_s) const {
    if (change == new_gain) return most_walk;
    const double block_s = model_->limits.block_s,
                 blocks = elapsed_s / block_s * std::sqrt(std::max(1.0, block_s / usual_block_s));
    return std::min(most_walk, walk_scale[change] * model_->motion.gain_walk * std::sqrt(blocks));
}

/// Replaces a Gaussian with a row of narrower ones along `axis`, and each of those along the next axis.
void PathFilter::split(const Component& whole, int axis, int most, std::vector<Component>& parts) const {
    // A model never has more than most_axes, but GCC 14 cannot tell, and warns of reading past the covariance.
    if (axis >= std::min(model_->axes(), most_axes)) return parts.push_back(whole);
    const int at = direction_state(axis);
    const double variance = whole.belief.covariance[at][at];
    const double own = std::max(square(model_->noise.has_scale ? linear_deviation : linear_deviation / 2),
                                variance * square(split_reach / (split_spacing * most)));
    if (variance < worth_splitting * own) return split(whole, axis + 1, most, parts);
    const double between = variance - own, spacing = split_spacing * std::sqrt(std::min(own, between));
    const int either_side = std::clamp(int(std::lround(split_reach * std::sqrt(between) / spacing)), 1, most);
    for (int k = -either_side; k <= either_side; ++k) {
        Component part = whole;
        part.belief.correct(whole.belief.covariance[at], k * spacing * variance / between, square(variance) / between);
        part.log_weight -= square(k * spacing) / (2 * between);
        split(part, axis + 1, most, parts);
    }
}

void PathFilter::update(const std::vector<Measurement>& batch) {
    if (batch.empty()) return;
    const Model& model = *model_;
    predict(batch.back().pilot.time_s);
    std::vector<Component> parts;
    int unsure_axes = 0;
    for (int axis = 0; axis < model.axes(); ++axis) unsure_axes += deviation(axis) > linear_deviation;
    split({belief_, 0}, 0, unsure_axes ? int(std::pow(most_parts, 1.0 / unsure_axes) / 2) : 1, parts);

    std::vector<std::array<Pattern, 2>> patterns;
    double loudest = 0;
    for (const Measurement& each : batch) {
        patterns.push_back({model.at(tx).pattern(each.pilot.beams[tx]), model.at(rx).pattern(each.pilot.beams[rx])});
        loudest = std::max(loudest, each.pilot.power - each.floor);
    }
    const double elapsed_s = time_s_ - updated_s_, scale = std::max(level(), gain()),
                 anew = std::max(peak_, std::sqrt(loudest));
    std::vector<Beams> beams(batch.size());
    Mixture mixture(belief_.size);
    for (const Component& part : parts) {
        for (std::size_t i = 0; i < batch.size(); ++i) {
            Directions at{};
            for (int axis = 0; axis < model.axes(); ++axis) {
                model.pick(at, axis) = part.belief.mean[direction_state(axis)] +
                                       part.belief.mean[rate_state(axis)] * (batch[i].pilot.time_s - time_s_);
            }
            const Response ends[] = {model.at(tx).response(patterns[i][tx], at[tx]),
                                     model.at(rx).response(patterns[i][rx], at[rx])};
            beams[i].gain = ends[tx].gain * ends[rx].gain;
            for (int axis = 0; axis < model.axes(); ++axis) {
                const End end = model.end_of(axis);
                beams[i].slope[axis] = ends[end].slope[model.place_of(axis)] * ends[1 - end].gain;
            }
        }
        for (Change change : {calm, fading, fast_fading, new_gain, new_direction}) {
            // In a recorded sweep, each row has a new gain. Its prior is near the loudest probe, since a sidelobe could
            // mimic the main lobe only if the path were far stronger than any probe shows.
            if (!model.noise.has_scale && change != new_gain) continue;
            Gaussian belief = part.belief;
            if (!model.noise.has_scale)
                belief.reset(gain_state, std::sqrt(loudest) * over_loudest, square(first_gain_error) * loudest);
            else if (change == new_gain)
                belief.reset(gain_state, (gain() + level()) / 2, square(most_walk * anew));
            else
                belief.covariance[gain_state][gain_state] += square(gain_walk(change, elapsed_s) * scale);
            for (int axis = 0; axis < model.axes() && change == new_direction; ++axis) {
                belief.covariance[direction_state(axis)][direction_state(axis)] += square(direction_jump);
            }
            const double log_likelihood = correct(model, belief, batch, beams);
            mixture.add(belief, part.log_weight + std::log(frequency_[change]) + log_likelihood, change);
        }
    }
    const Gaussian before = belief_;
    belief_ = mixture.merged();
    learn(before, mixture.posterior());
}

/// Updates the push, the probability of each `Change`, and the gain's level and peak.
void PathFilter::learn(const Gaussian& before, const std::array<double, changes>& posterior) {
    for (int axis = 0; axis < model_->axes(); ++axis) {
        const int at = direction_state(axis);
        const double step = belief_.mean[at] - before.mean[at];
        const double expected =
            std::max(before.covariance[at][at] - belief_.covariance[at][at], least_learnt * before.covariance[at][at]);
        const double push = expected > 0 ? std::clamp(step / std::sqrt(expected), -outlier, outlier) : 0;
        push_[axis] += push * std::sqrt(2 / push_updates) - push_[axis] / push_updates;
        belief_.mean[at] = visible(model_->axis(axis), belief_.mean[at]);
    }
    for (int change = 0; change < changes; ++change) {
        double& frequency = frequency_[change];
        frequency = std::max(least_frequency[change], frequency + (posterior[change] - frequency) / frequency_updates);
    }
    const double elapsed_s = time_s_ - updated_s_;
    mean_power_ += (square(gain()) - mean_power_) *
                   std::clamp(elapsed_s / model_->limits.block_s / level_updates, 1 / level_updates, most_level_weight);
    peak_ = std::max(level(), peak_ / (1 + elapsed_s / peak_fades_s));
    updated_s_ = time_s_;
}

void PathFilter::fuse(const std::array<Origin, 2>& origins, double gain) {
    for (int axis = 0; axis < model_->axes(); ++axis) {
        const Origin& origin = origins[model_->end_of(axis)];
        const int at = direction_state(axis), place = model_->place_of(axis);
        const double error = model_->axis(axis).offset(origin.mean[place], belief_.mean[at]);
        // An error that the filter did not expect shows that it was too sure.
        belief_.covariance[at][at] =
            std::max(belief_.covariance[at][at], square(error) - square(origin.deviation[place]));
        belief_.correct(Vector(belief_.covariance[at]), error,
                        belief_.covariance[at][at] + square(origin.deviation[place]));
    }
    for (int axis = 0; axis < model_->axes(); ++axis) {
        belief_.mean[direction_state(axis)] = visible(model_->axis(axis), belief_.mean[direction_state(axis)]);
    }
    revive(gain);
}

void PathFilter::restart_gain(double gain) {
    belief_.reset(gain_state, gain, square(first_gain_error * gain));
    mean_power_ = square(gain), peak_ = std::max(peak_, gain), updated_s_ = time_s_;
}

void PathFilter::revive(double gain) {
    belief_.reset(gain_state, gain, square(most_walk * gain));
    frequency_[new_gain] += (1 - frequency_[new_gain]) / frequency_updates;
    updated_s_ = time_s_;
}

void PathFilter::share_turn(const PathFilter& other) {
    if (model_->at(rx).size()) turn_push_ = std::max(turn_push_, std::abs(other.push_[model_->at(tx).size()]));
}

double PathFilter::volatility() const {
    double variance = 0;
    for (Change change : {calm, fading, fast_fading, new_gain})
        variance += frequency_[change] * square(gain_walk(change, model_->limits.block_s));
    return std::sqrt(variance);
}

Directions PathFilter::directions(double time_s) const {
    Directions result{};
    for (int axis = 0; axis < model_->axes(); ++axis) {
        const RoadView view(model_->axis(axis));
        const double position = view.position(belief_.mean[direction_state(axis)]);
        model_->pick(result, axis) =
            view.direction(position + belief_.mean[rate_state(axis)] / view.slope(position) * (time_s - time_s_));
    }
    return result;
}

Directions PathFilter::rates() const {
    Directions result{};
    for (int axis = 0; axis < model_->axes(); ++axis) model_->pick(result, axis) = belief_.mean[rate_state(axis)];
    return result;
}

double PathFilter::deviation(int axis) const {
    return std::sqrt(std::max(0.0, belief_.covariance[direction_state(axis)][direction_state(axis)]));
}

double PathFilter::spread(double ahead_s) const {
    double variance = 0;
    for (int axis = 0; axis < model_->axes(); ++axis) {
        const int x = direction_state(axis), v = rate_state(axis);
        const auto& p = belief_.covariance;
        variance = std::max(variance, p[x][x] + ahead_s * (2 * p[x][v] + ahead_s * p[v][v]));
    }
    return std::sqrt(variance);
}

bool PathFilter::is_moving() const {
    for (int axis = 0; axis < model_->axes(); ++axis) {
        const int v = rate_state(axis);
        if (square(belief_.mean[v]) > square(chance_push) * belief_.covariance[v][v]) return true;
    }
    return false;
}

}  // namespace beamlink::tracking
