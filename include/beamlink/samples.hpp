// The work that is done on every sample of a payload: the two arrays, and the channel between them.
#pragma once

#include <complex>
#include <vector>

#include "beamlink/types.hpp"

namespace beamlink {

using Sample = std::complex<float>;

/// vectors[n][e] = samples[n] * weights[e].
void spread(const Sample* samples, Index count, View<Complex> weights, Sample* vectors);

/// samples[n] = the sum of conj(weights[e]) * vectors[n][e]. A sample's rounding does not depend on `count`.
void combine(const Sample* vectors, Index count, View<Complex> weights, Sample* samples);

/// One path's way through one array: each element's share of the beam, and its delay in samples.
struct Aperture {
    std::vector<Complex> shares;
    std::vector<double> delays;
};

struct Path {
    Complex gain;    ///< at the first output sample
    double delay;    ///< in samples
    double doppler;  ///< in cycles a sample
    Aperture tx, rx;
};

/// Half the length of the filter that delays by a part of a sample. It is good to 0.4 of the sample rate.
inline constexpr Index interpolator_reach = 16;

/// Adds what arrives by `path` to `out`, whose first sample is at the time of `input[first]`.
/// The taps are those seen through both beams. Samples outside `input` are zero.
void add_path(const Path& path, const Sample* input, Index length, Index first, Index count, Sample* out);

}  // namespace beamlink
