// The matched filter for a batch of pilots.
#pragma once

#include <cstdint>

#include "beamlink/types.hpp"

namespace beamlink {

/// Correlates each pilot with its reference. Pilot i starts at `starts[i]` in `samples`, and its reference is row
/// `rows[i]` of `references`, whose rows have `length` samples. The offset `frequency`, in cycles a sample, is
/// removed in a way that keeps the phase at the pilot's middle. A sample that is not finite spoils only its own pilot.
std::vector<Complex> correlate(View<Sample> samples, View<Sample> references, Index length,
                               View<std::int64_t> starts, View<std::int64_t> rows, double frequency);

}  // namespace beamlink
