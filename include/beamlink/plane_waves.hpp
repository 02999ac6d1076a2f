// Plane waves across arrays: their steering vectors, and the narrowband channel that is their sum.
#pragma once

#include <cstdint>

#include "beamlink/samples.hpp"

namespace beamlink {

/// vector[n] = exp(-j n phase_step) / sqrt(elements).
void steering_vector(double phase_step, Index elements, Complex* vector);

/// Adds gain * rx * (txᴴ input[n]) to out[n], for `count` vectors. A sample's rounding does not depend on `count`.
void add_plane_wave(Complex gain, View<Complex> tx, View<Complex> rx, const Sample* input, Index count, Sample* out);

/// Writes `count` values of the endless CN(0, 1) sequence that `key` selects, starting with value number `first`.
void draw_noise(std::uint64_t key, std::uint64_t first, Index count, Sample* out);

}  // namespace beamlink
