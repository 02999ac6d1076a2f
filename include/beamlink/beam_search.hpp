#pragma once

#include <optional>

#include "beamlink/path_posterior.hpp"

namespace beamlink {

/// The receiver's decisions in `raf-plus`: which beams to try next, and how good the best so far are.
class BeamSearch {
public:
    using SharedCodebook = std::shared_ptr<Codebook>;
    /// A transmit beam: a pattern for each of the transmitter's axes.
    using TxBeam = std::vector<SharedPattern>;

    struct Choice {
        std::vector<double> points;  ///< Where to aim on each axis. Only a steerable axis aims between points.
        double confidence;           ///< The probability that these beams are within 3 dB of the best.
        double loss_db;              ///< Their expected loss.
    };

    /// There is a codebook and a prior for each axis, and the first `tx_axes` are the transmitter's.
    BeamSearch(std::vector<SharedCodebook> codebooks, int tx_axes, std::vector<std::vector<double>> priors,
               PathPosterior::Settings settings);

    void observe(const std::vector<PathPosterior::Pilot>& pilots);
    /// Sets the beams that the transmitter sweeps from now on, in order, again and again.
    void set_cycle(std::vector<TxBeam> cycle);

    /// Chooses a receive beam for each of the next pilots. The first of them is sent on beam `place` of the cycle.
    /// On a panel, a beam's number is its first axis's plus its second axis's times the size of the first codebook.
    ///
    /// `wait` is the time that a decision takes, in pilots. The batch ends when waiting for its outcome costs less
    /// than planning further without it, or at `most` pilots.
    std::vector<Index> plan(Index place, double wait, Index most);

    /// The best beams for data.
    Choice choose();
    /// Each span covers `reach` points either side of one of `centres`. Returns the likeliest, and its probability.
    std::pair<Index, double> likeliest_span(int axis, View<double> centres, double reach);
    /// The share of the best power that the likeliest receive beam is expected to get, on the receiver's worst axis.
    double rx_focus();

    PathPosterior& posterior() { return posterior_; }
    int tx_axes() const { return tx_axes_; }

private:
    using RxBeam = std::array<int, 2>;
    using Profiles = std::array<double, 3>;
    struct Aim {
        double point, share;  // `share` is the share of the best power that a beam there is expected to get
        int beam;
    };
    /// A box as one transmit beam lights it, with its extent along the receiver's axes.
    struct Lit {
        std::array<int, 2> from, to;
        float gain, power, amplitude;  // `gain` and `power` are weighted by the box's probability
    };

    int rx_axes() const { return posterior_.axes() - tx_axes_; }
    const Aim& aim(int axis);
    RxBeam on_flank();
    RxBeam most_telling(const std::vector<PathPosterior::Lit>& lit_by_tx, float tx_peak, double repeats,
                        double unprobed);
    void sum_profiles(int rx_axis, SteeredBeam other_axis);
    void bin_profiles(const Codebook& codebook, int point, int stride, Index bins, Index row);
    int best_on_axis(int rx_axis, SteeredBeam other_axis, float peak, double repeats);

    std::vector<SharedCodebook> codebooks_;
    int tx_axes_;
    PathPosterior posterior_;
    std::vector<TxBeam> cycle_;
    PathPosterior::PerAxis<std::optional<Aim>> aims_;
    Index flank_probes_ = 0, panel_probes_ = 0;
    std::vector<std::vector<PathPosterior::Lit>> lit_in_cycle_;  // by each transmit beam, during one plan
    std::vector<Lit> lit_;
    std::vector<Profiles> running_;
    std::vector<float> bins_, worth_;
};

}  // namespace beamlink
