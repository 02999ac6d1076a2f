#include "tracking/filter.hpp"

#include <algorithm>

namespace beamlink::tracking {
namespace {

// Motion.
constexpr double shared_speed = 0.98;   // how much of a change of speed shows at both ends
constexpr double shared_start = 0.9;    // and how much of the first speed, for the line of sight
constexpr double mirror_doubt = 0.05;   // positions and speeds below this do not show which way the ends move
constexpr double bend = 0.1;            // cosine a second, after a second: what a straight road leaves unexplained
constexpr double jitter = 0.3;          // beamwidths after a second
constexpr double least_turning = 0.05;  // sin² of the angle, so that a turn still shows at end-fire
constexpr double turning_share = 0.15;  // of the first speed's deviation, which holds at any angle
constexpr double fastest = 1e3;         // cosine a second: a bound that only keeps the numbers finite
// The road's far ends are put this far beyond end-fire, which keeps every direction at a finite position.
constexpr double overshoot_beamwidths = 0.4, least_overshoot = 0.01, most_overshoot = 0.5;

// Manoeuvres. Corrections that keep pushing one way mean that the model is behind.
constexpr double push_updates = 12;    // over which the trend is taken
constexpr double push_fades_s = 0.1;   // without pilots
constexpr double chance_push = 2;      // deviations that chance explains
constexpr double boost_per_push = 12;  // process noise, for each squared deviation beyond chance

constexpr double least_learnt = 0.05;  // share of a variance; a pilot that teaches less pushes less

// The gain.
constexpr std::array<double, changes> walk_scale{0.2, 1, 4, 0, 1};  // of `gain_walk`
constexpr std::array<double, changes> first_frequency{0.4, 0.5, 0.08, 0.01, 0.01};
constexpr std::array<double, changes> least_frequency{0.05, 0.05, 0.005, 0.002, 0.001};
constexpr double frequency_updates = 30;  // over which the frequencies are learnt
constexpr double usual_block_s = 1e-3;    // a longer block holds more fading
constexpr double most_walk = 0.6;         // share of the level: the spread of a gain that is drawn anew
constexpr double direction_jump = 0.1;    // beamwidths, when one ray of a cluster takes over from another
constexpr double first_gain_error = 0.3;  // share of a search's estimate
constexpr double over_loudest = 1.15;     // a sweep's gain, over that of its loudest probe
constexpr double level_updates = 30;
constexpr double peak_fades_s = 0.7;  // longer than a truck takes to pass

// Pilots.
constexpr double pattern_error = 0.055;    // of a pilot's amplitude
constexpr double sweep_error = 0.05;       // of the path's amplitude, on any beam of a recorded sweep
constexpr double curvature = pi * pi / 6;  // a beam's gain falls by this times the squared beamwidths off centre
constexpr double least_sensitivity = 0.3;  // of a magnitude to the signal, so that a faded gain can recover
constexpr double outlier = 3;              // deviations, beyond which an error counts less
constexpr double linear_deviation = 0.2;   // beamwidths over which a beam's flank is nearly straight
constexpr double split_reach = 2.6;        // deviations either side
constexpr double split_spacing = 1.7;      // a part's deviations between parts
constexpr double most_parts = 300;

/// How an axis sees a car on a straight road. Position is in distances to the road.
struct RoadView {
    double reach;  // the direction of the road's far end

    explicit RoadView(const Axis& axis)
        : reach((1 + std::clamp(overshoot_beamwidths * axis.beamwidth, least_overshoot, most_overshoot)) /
                axis.beamwidth) {}
    double position(double direction) const { return direction / std::sqrt(square(reach) - square(direction)); }
    double direction(double position) const { return reach * position / std::sqrt(1 + square(position)); }
    double slope(double position) const { return reach / ((1 + square(position)) * std::sqrt(1 + square(position))); }
    /// The second derivative over the first.
    static double bending(double position) { return -3 * position / (1 + square(position)); }
};

/// Past end-fire is the other end of the road, if the array cannot tell the two apart.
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

/// -1 if the ends' directions mirror each other, as on parallel arrays; 1 if one array is turned round.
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

double PathFilter::gain_walk(Change change, double elapsed_s) const {
    if (change == new_gain) return most_walk;
    const double block_s = model_->limits.block_s,
                 blocks = elapsed_s / block_s * std::sqrt(std::max(1.0, block_s / usual_block_s));
    return std::min(most_walk, walk_scale[change] * model_->motion.gain_walk * std::sqrt(blocks));
}

/// Replaces a Gaussian with a row of narrower ones along `axis`, and each of those along the next axis.
void PathFilter::split(const Component& whole, int axis, int most, std::vector<Component>& parts) const {
    if (axis == model_->axes()) return parts.push_back(whole);
    const int at = direction_state(axis);
    const double variance = whole.belief.covariance[at][at];
    const double own = std::max(square(model_->noise.has_scale ? linear_deviation : linear_deviation / 2),
                                variance * square(split_reach / (split_spacing * most)));
    if (variance < 1.5 * own) return split(whole, axis + 1, most, parts);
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
            // A sweep's gain is new in each row. A sidelobe could mimic the main lobe, but only with a path far
            // stronger than any probe shows.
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
                   std::clamp(elapsed_s / model_->limits.block_s / level_updates, 1 / level_updates, 0.5);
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
