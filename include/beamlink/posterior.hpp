#pragma once

#include <utility>

#include "beamlink/types.hpp"

namespace beamlink {

/// The maximum-likelihood detector's (MLD) posterior, eq. 26, for one path whose gain is CN(0, gain_power).
class Posterior {
public:
    struct Best {
        Index index;  ///< In a tie, the first.
        double probability;
    };

    /// `log_prior` need not be normalised. Empty means uniform; -inf rules a hypothesis out.
    Posterior(Index hypotheses, double gain_power, View<double> log_prior = {});

    /// Takes in a pilot to which hypothesis h responds with response[h].
    void update(View<Complex> response, Complex y);
    /// Takes in a pilot to which only one hypothesis responds.
    void update_one(Index index, Complex response, Complex y);
    /// As update_one, for a path whose gain is drawn afresh for each pilot. Do not mix it with the others.
    void update_one_incoherent(Index index, double response, double magnitude);
    void reset();

    Index size() const { return static_cast<Index>(hypotheses_.size()); }
    Best best() const;
    /// Both write size() values.
    void probabilities(double* out) const;
    void log_likelihood(double* out) const;
    /// The MMSE estimate of the path gain, given that the hypothesis holds.
    Complex gain(Index index) const;
    /// All that the pilots say about a hypothesis: its correlation and its energy.
    std::pair<Complex, double> statistics(Index index) const;

private:
    struct Hypothesis {
        double log_prior = 0;
        Complex correlation{};
        double energy = 0;
        double log_likelihood = 0;

        double log_weight() const { return log_prior + log_likelihood; }
    };

    void accumulate(Hypothesis& hypothesis, Complex response, Complex y) const;

    double gain_power_;
    std::vector<Hypothesis> hypotheses_;
};

}  // namespace beamlink
