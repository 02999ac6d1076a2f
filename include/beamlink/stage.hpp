#pragma once

#include <optional>
#include <utility>

#include "beamlink/posterior.hpp"

namespace beamlink {

/// What follows the first sweep of all pairs, while the receiver is not yet confident.
enum class Policy {
    raf,          ///< Sweep up to the bound L, then repeat the likeliest pair.
    race,         ///< Repeat the likeliest pair.
    fixed,        ///< Stop.
    min_feedback  ///< Keep sweeping.
};

/// The path gain that RAF puts in its bound L.
enum class GainEstimate { mmse, mean, oracle };

enum class Action {
    sweep = 0,   ///< Keep sweeping, with no feedback.
    repeat = 1,  ///< Feed back the likeliest transmit child, and repeat the likeliest pair.
    finish = 2   ///< Feed back the likeliest transmit child, and end the stage.
};

struct StageSettings {
    Policy policy = Policy::raf;
    double gain_power = 1;  ///< The aligned SNR, linear.
    double target_error = 0.01;
    Index max_pilots = 264;  ///< The first sweep is completed even if it takes more.
    GainEstimate gain_estimate = GainEstimate::mmse;
    bool coherent = true;  ///< False if phases cannot be compared between pilots.
};

/// The receiver's decisions in one stage of the hierarchical search.
class Stage {
public:
    using Pair = std::pair<Index, Index>;  ///< A transmit child and a receive child.

    /// The gains are the child beams' in-sector amplitudes. `known_gain_power` is used only for the bound L. For the
    /// oracle it is the true value. For the MMSE estimate it is the prior: the previous stage's `gain_power()`.
    Stage(View<double> tx_gain, View<double> rx_gain, const StageSettings& settings,
          std::optional<double> known_gain_power = {});

    /// Takes in a pilot. Once the stage is over its decision stands, and later pilots are ignored.
    Action observe(Index tx_child, Index rx_child, Complex y);
    void restart(std::optional<double> known_gain_power = {});

    Index pairs() const { return posterior_.size(); }
    /// The pair that a sweep probes with its pilot number `pilot`, from 0.
    Pair swept_pair(Index pilot) const { return {pilot % tx_children_, pilot / tx_children_ % rx_children_}; }
    Pair best() const;
    double confidence() const { return likeliest().probability; }
    bool confident() const { return confidence() >= 1 - settings_.target_error; }
    Index pilots() const { return pilots_; }
    Complex gain() const { return posterior_.gain(likeliest().index); }
    /// The posterior mean of the gain's power, for the next stage.
    double gain_power() const;

private:
    Posterior::Best likeliest() const { return pilots_ < pairs() ? posterior_.best() : likeliest_; }
    Action decide() const;
    double estimated_gain_power() const;

    StageSettings settings_;
    Index tx_children_, rx_children_;
    std::vector<double> responses_;  // [tx child, rx child]
    Posterior posterior_;
    Posterior::Best likeliest_{};  // kept from the end of the first sweep on
    double known_gain_power_ = 0;
    Index pilots_ = 0;
    Action action_ = Action::sweep;
};

}  // namespace beamlink
