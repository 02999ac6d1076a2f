#pragma once

#include <cmath>
#include <cstdint>

#include "beamlink/types.hpp"

namespace beamlink {

/// CN(0, 1) samples by the polar method on SplitMix64. The standard library's distributions would
/// differ from one platform to the next.
class Noise {
public:
    Noise(std::uint64_t seed, std::uint64_t run) : counter_(mix(mix(seed + increment) + run)) {}

    Complex operator()() {
        for (;;) {
            const std::uint64_t bits = mix(counter_ += increment);
            const double real = centred(bits >> 32), imag = centred(bits & 0xffffffff);
            const double radius2 = real * real + imag * imag;
            if (radius2 < 1) return Complex{real, imag} * std::sqrt(-std::log(radius2) / radius2);
        }
    }

private:
    static constexpr std::uint64_t increment = 0x9e3779b97f4a7c15;

    static std::uint64_t mix(std::uint64_t bits) {
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        return bits ^ (bits >> 31);
    }

    /// 32 bits to (-1, 1), never 0.
    static double centred(std::uint64_t bits) { return (static_cast<double>(bits) + 0.5) * 0x1p-31 - 1; }

    std::uint64_t counter_;
};

}  // namespace beamlink
