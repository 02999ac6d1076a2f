// The work that is done on every sample of a payload: the two arrays, and the channel between them.
#pragma once

#include <complex>
#include <vector>

#include "beamlink/types.hpp"

namespace beamlink {

/// The beamformer: vectors[n][e] = samples[n] * weights[e].
void spread(const Sample* samples, Index count, View<Complex> weights, Sample* vectors);

/// The combiner: samples[n] is the sum of conj(weights[e]) * vectors[n][e]. Its rounding does not depend on `count`.
void combine(const Sample* vectors, Index count, View<Complex> weights, Sample* samples);

/// How one path meets one array: each element's share of the beam's response, and its delay in samples.
struct Aperture {
    std::vector<Complex> shares;
    std::vector<double> delays;
};

struct Path {
    Complex gain;    ///< At the first output sample.
    double delay;    ///< In samples.
    double doppler;  ///< In cycles a sample.
    Aperture tx, rx;
};

/// Half the length of the fractional-delay filter, in samples. The filter is flat to 0.4 of the sample rate.
inline constexpr Index interpolator_reach = 16;

/// Adds what arrives by `path` to `out`, whose first sample is at the time of `input[first]`.
/// The path is seen through both beams, so it has their squint. Samples outside `input` count as zero.
void add_path(const Path& path, const Sample* input, Index length, Index first, Index count, Sample* out);

}  // namespace beamlink
