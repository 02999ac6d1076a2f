// The filter of one path: its gain's magnitude, and its direction and rate of turn along each axis.
// python/beamlink/tracking/plus/reference.py has the same equations in NumPy.
#pragma once

#include "tracking/model.hpp"

namespace beamlink::tracking {

inline constexpr int most_axes = 4, most_states = 1 + 2 * most_axes;
inline constexpr int gain_state = 0;
constexpr int direction_state(int axis) { return 1 + 2 * axis; }
constexpr int rate_state(int axis) { return 2 + 2 * axis; }

using Vector = std::array<double, most_states>;

struct Gaussian {
    int size = 1;
    Vector mean{};
    std::array<Vector, most_states> covariance{};

    /// P h: the covariance times a measurement's Jacobian.
    Vector cross(const Vector& jacobian) const;
    /// The Kalman update, given P h and the innovation's variance.
    void correct(const Vector& cross, double innovation, double innovation_variance);
    /// Sets one state's mean and variance, and makes it independent of the others.
    void reset(int state, double value, double variance);
};

/// A pilot, and the power in it that is not this path's: the noise floor, and the leakage of other paths.
struct Measurement {
    Pilot pilot;
    double floor, leakage;
};

/// What may have happened to a path since its last pilots. The filter learns how often each does.
enum Change { calm, fading, fast_fading, new_gain, new_direction, changes };

/// An extended Kalman filter on pilots' magnitudes. Each update is run once for each `Change`. If the direction is too
/// uncertain for a beam's flank to count as straight, it is also run from several directions. The results are merged
/// according to their likelihoods.
class PathFilter {
public:
    /// `direct` says that this is probably the line of sight, whose two ends move together.
    PathFilter(const Model& model, const std::array<Origin, 2>& origins, double gain, double time_s, bool direct);

    void predict(double time_s);
    /// Takes pilots that are close enough in time to share a gain.
    void update(const std::vector<Measurement>& batch);
    /// Takes a search's result.
    void fuse(const std::array<Origin, 2>& origins, double gain);
    void restart_gain(double gain);
    /// Restarts the gain near this value, for a path that is back after a silence.
    void revive(double gain);
    /// Copies what another filter has learnt about fading, since a new path probably fades as the others do.
    void learn_from(const PathFilter& other) { frequency_ = other.frequency_; }
    /// Takes over another filter's sign of a manoeuvre. When the car turns, every path turns at the receiver.
    void share_turn(const PathFilter& other);

    const Gaussian& belief() const { return belief_; }
    double time_s() const { return time_s_; }
    double gain() const { return belief_.mean[gain_state]; }
    double gain_deviation() const { return std::sqrt(belief_.covariance[gain_state][gain_state]); }
    /// The gain's rms over the last few tens of updates, and the highest that this has lately been.
    double level() const { return std::sqrt(mean_power_); }
    double peak() const { return peak_; }
    /// The gain's usual change in one block, as a share of its level.
    double volatility() const;
    Directions directions(double time_s) const;
    /// The angular rates, in beamwidths a second.
    Directions rates() const;
    double deviation(int axis) const;
    /// The largest deviation of a direction, `ahead_s` from now.
    double spread(double ahead_s = 0) const;
    bool is_moving() const;

private:
    struct Component {
        Gaussian belief;
        double log_weight;
    };

    double coupling() const;
    double gain_walk(Change change, double elapsed_s) const;
    void split(const Component& whole, int axis, int most, std::vector<Component>& parts) const;
    void learn(const Gaussian& before, const std::array<double, changes>& posterior);

    const Model* model_;
    Gaussian belief_;
    double time_s_, updated_s_;
    double mean_power_ = 0, peak_ = 0;
    std::array<double, changes> frequency_;
    std::array<double, most_axes> push_{};  // the recent corrections' trend, in deviations
    double turn_push_ = 0;
};

}  // namespace beamlink::tracking
