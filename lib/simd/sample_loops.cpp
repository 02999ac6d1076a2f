// Compiled once for each instruction set, with BEAMLINK_SAMPLE_LOOPS naming the table.
#include "simd/sample_loops.hpp"

#include "simd/functions.hpp"

namespace beamlink::simd {
namespace {

using std::ptrdiff_t;

/// The product of a sample s and the weights w is Re(s) w + Im(s) (j w), which needs no shuffling of lanes.
template <bool add>
void spread(const float* samples, ptrdiff_t count, SplitWeights weights, float* vectors) {
    for (ptrdiff_t n = 0; n < count; ++n, vectors += weights.parts) {
        const float real = samples[2 * n], imag = samples[2 * n + 1];
        ptrdiff_t k = 0;
        for (; k + lanes <= weights.parts; k += lanes) {
            const Floats product = real * load(weights.plain + k) + imag * load(weights.turned + k);
            store(vectors + k, add ? load(vectors + k) + product : product);
        }
        for (; k < weights.parts; ++k) {
            const float product = real * weights.plain[k] + imag * weights.turned[k];
            vectors[k] = add ? vectors[k] + product : product;
        }
    }
}

/// The two parts of wᴴ r are the real dot products of r with w and with j w.
void combine(const float* vectors, ptrdiff_t count, SplitWeights weights, float* samples) {
    for (ptrdiff_t n = 0; n < count; ++n, vectors += weights.parts) {
        Floats reals{}, imags{};
        ptrdiff_t k = 0;
        for (; k + lanes <= weights.parts; k += lanes) {
            reals += load(vectors + k) * load(weights.plain + k);
            imags += load(vectors + k) * load(weights.turned + k);
        }
        float real = sum_of_lanes(reals), imag = sum_of_lanes(imags);
        for (; k < weights.parts; ++k) {
            real += vectors[k] * weights.plain[k];
            imag += vectors[k] * weights.turned[k];
        }
        samples[2 * n] = real;
        samples[2 * n + 1] = imag;
    }
}

/// Turns two counter words into two random words: Threefry-2x32 with 16 rounds, from Salmon, Moraes, Dror and
/// Shaw, "Parallel Random Numbers: As Easy as 1, 2, 3".
inline void scramble(std::uint64_t key, Bits& low, Bits& high) {
    constexpr int rotations[] = {13, 15, 26, 6, 17, 29, 16, 24};
    constexpr unsigned parity = 0x1bd11bda;
    const unsigned keys[] = {unsigned(key), unsigned(key >> 32), parity ^ unsigned(key) ^ unsigned(key >> 32)};
    low += keys[0];
    high += keys[1];
#pragma GCC unroll 16
    for (unsigned round = 0; round < 16; ++round) {
        const int rotation = rotations[round % 8];
        low += high;
        high = (high << rotation | high >> (32 - rotation)) ^ low;
        if (round % 4 == 3) {
            const unsigned injection = round / 4 + 1;
            low += keys[injection % 3];
            high += keys[(injection + 1) % 3] + injection;
        }
    }
}

/// The Box-Muller transform. The angle covers half a circle, and one more random bit chooses the half.
void draw_noise(std::uint64_t key, std::uint64_t first, ptrdiff_t count, float* out) {
    constexpr int pairs = noise_group / 2;
    constexpr float half_pi = 1.57079633f;
    constexpr float cosine_terms[] = {1, -1.0f / 2, 1.0f / 24, -1.0f / 720, 1.0f / 40320, -1.0f / 3628800};
    constexpr float sine_terms[] = {1, -1.0f / 6, 1.0f / 120, -1.0f / 5040, 1.0f / 362880, -1.0f / 39916800};
    Bits lane_numbers{};
    for (int lane = 0; lane < lanes; ++lane) lane_numbers[lane] = unsigned(lane);
    for (ptrdiff_t group = 0; group < count; ++group, out += noise_group) {
        for (int pair = 0; pair < pairs; pair += lanes) {
            const std::uint64_t counter = (first + std::uint64_t(group)) * pairs + unsigned(pair);
            Bits low = lane_numbers + unsigned(counter), high = Bits{} + unsigned(counter >> 32);
            scramble(key, low, high);
            const Floats uniform = (__builtin_convertvector(Ints(low >> 1), Floats) + 0.5f) * 0x1p-31f;
            Floats radius = max(-log_positive(uniform), Floats{});
            for (int lane = 0; lane < lanes; ++lane) radius[lane] = __builtin_sqrtf(radius[lane]);
            const Floats angle = __builtin_convertvector(Ints(high), Floats) * (half_pi * 0x1p-31f);
            const Floats cosine = radius * polynomial(angle * angle, cosine_terms);
            store(out + pair, Floats(Bits(cosine) ^ low << 31));
            store(out + pairs + pair, radius * angle * polynomial(angle * angle, sine_terms));
        }
    }
}

}  // namespace

const SampleLoops BEAMLINK_SAMPLE_LOOPS{spread<false>, spread<true>, combine, draw_noise};

}  // namespace beamlink::simd
