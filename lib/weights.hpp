// Complex weights in the form that the vectorised sample loops take.
#pragma once

#include "beamlink/samples.hpp"
#include "simd/sample_loops.hpp"

namespace beamlink {

/// The complex product. The standard one checks for infinities, which keeps loops from being vectorised.
inline Complex times(Complex a, Complex b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

inline const float* parts_of(const Sample* samples) { return reinterpret_cast<const float*>(samples); }
inline float* parts_of(Sample* samples) { return reinterpret_cast<float*>(samples); }

/// `factor` times `weights`, split for the sample loops. The result is valid until this thread's next call.
inline simd::SplitWeights split(View<Complex> weights, Complex factor = 1) {
    thread_local detail::AlignedFloats storage;
    const Index parts = 2 * weights.size();
    if (Index(storage.size()) < 2 * parts) storage.resize(2 * parts);
    float *const plain = storage.data(), *const turned = plain + parts;
    for (Index element = 0; element < weights.size(); ++element) {
        const Sample weight(times(weights[element], factor));
        plain[2 * element] = turned[2 * element + 1] = weight.real();
        plain[2 * element + 1] = weight.imag();
        turned[2 * element] = -weight.imag();
    }
    return {plain, turned, parts};
}

}  // namespace beamlink
