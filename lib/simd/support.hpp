// What the callers of the vectorised loops share.
#pragma once

#include <cmath>

#include "beamlink/types.hpp"
#include "simd/loops.hpp"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace beamlink::simd {

inline Index padded(Index count) { return (count + max_lanes - 1) / max_lanes * max_lanes; }

/// The cost in bits of a prior in nats.
inline float prior_cost(double log_prior) {
    return log_prior < -1e30 ? HUGE_VALF : static_cast<float>(log_prior * (-1 / std::log(2.0)));
}

/// Treats subnormal floats as zero while it lives. A sharp posterior is full of them, and x86 is slow at them.
class FlushSubnormals {
#ifdef __SSE2__
public:
    FlushSubnormals() { _mm_setcsr(saved_ | flush_results | flush_inputs); }
    ~FlushSubnormals() { _mm_setcsr(saved_); }

private:
    static constexpr unsigned flush_results = 0x8000, flush_inputs = 0x40;
    const unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace beamlink::simd
