// The matched filter for a batch of pilots.
#pragma once

#include <cstdint>

#include "beamlink/types.hpp"

namespace beamlink {

using Sample = std::complex<float>;

/// Pilot i starts at `starts[i]` in `samples`, and is held against row `rows[i]` of `references`, whose rows
/// have `length` samples. `frequency`, in cycles a sample, is taken out with the phase of the pilot's middle
/// kept. Samples that are not finite spoil only their own pilot.
std::vector<Complex> correlate(View<Sample> samples, View<Sample> references, Index length,
                               View<std::int64_t> starts, View<std::int64_t> rows, double frequency);

}  // namespace beamlink
