// The paper's search equations, by their printed numbers. With g a hypothesis's response to each pilot,
// correlation = sum(conj(g) y) and energy = sum(|g|^2).
#pragma once

#include <cmath>

#include "beamlink/types.hpp"

namespace beamlink {

inline double power(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

/// Eqs. 23 to 25 for a rank-one covariance, less the terms that all hypotheses share.
inline double log_likelihood(Complex correlation, double energy, double gain_power) {
    const double determinant = 1 + gain_power * energy;
    return gain_power * power(correlation) / determinant - std::log(determinant);
}

/// Eq. 27, from measurements: the posterior mean of the path gain.
inline Complex mmse_gain(Complex correlation, double energy, double gain_power) {
    return correlation * (gain_power / (1 + gain_power * energy));
}

/// The posterior mean of the gain's power: the estimate's power plus its variance.
inline double mean_gain_power(Complex correlation, double energy, double gain_power) {
    return power(mmse_gain(correlation, energy, gain_power)) + gain_power / (1 + gain_power * energy);
}

/// Eq. 31: the mean of the measurements, divided by the response.
inline Complex mean_gain(Complex correlation, double energy) {
    return energy > 0 ? correlation / energy : Complex{};
}

/// Eq. 30: the SNR of one pilot through a pair of beams.
inline double stage_snr(double gain_power, double response) { return gain_power * response * response; }

/// Eq. 29: the fewest pilots, L, that can tell `pairs` hypotheses apart.
inline double pilot_bound(Index pairs, double snr) {
    const double capacity = std::log2(1 + snr);
    return capacity > 0 ? static_cast<double>(pairs) / capacity : HUGE_VAL;
}

}  // namespace beamlink
