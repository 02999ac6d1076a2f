#include "beamlink/samples.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "checks.hpp"
#include "weights.hpp"

namespace beamlink {
namespace {

using detail::pi;

constexpr Index width = 2 * interpolator_reach;
constexpr Index phases = 2048;           // a delay is rounded to one of this many fractions of a sample
constexpr double negligible_tap = 3e-5;  // a tap below this share of the largest amplitude is left out
constexpr double longest_delay = 1e9;    // samples; a longer delay is refused

/// A sinc under a Blackman window, for each fractional delay. Tap k is at the delay k - reach + 1.
const std::vector<std::array<float, width>>& interpolators() {
    static const auto table = [] {
        std::vector<std::array<float, width>> rows(phases);
        for (Index phase = 0; phase < phases; ++phase) {
            for (Index k = 0; k < width; ++k) {
                const double x = pi * (double(k - interpolator_reach + 1) - double(phase) / phases);
                const double window =
                    0.42 + 0.5 * std::cos(x / interpolator_reach) + 0.08 * std::cos(2 * x / interpolator_reach);
                rows[phase][k] = float(x == 0 ? 1 : window * std::sin(x) / x);
            }
        }
        return rows;
    }();
    return table;
}

struct Taps {
    Index delay;  ///< The delay of the first tap, in samples.
    std::vector<Complex> values;
};

/// The impulse response of one array to one path: each element's share, at its own delay plus `common_delay`.
Taps aperture_taps(const Aperture& aperture, double common_delay) {
    const auto steps = [&](double delay) {
        if (!(std::abs(delay + common_delay) < longest_delay)) check::fail("a delay is out of range");
        return Index(std::llround((delay + common_delay) * phases));
    };
    const auto whole = [](Index step) { return Index(std::floor(double(step) / phases)); };
    const auto [least, most] = std::minmax_element(aperture.delays.begin(), aperture.delays.end());
    const Index first = whole(steps(*least));
    Taps taps{first - interpolator_reach + 1, std::vector<Complex>(whole(steps(*most)) - first + width)};
    for (std::size_t element = 0; element < aperture.shares.size(); ++element) {
        const Index step = steps(aperture.delays[element]), offset = whole(step);
        const auto& row = interpolators()[step - offset * phases];
        for (Index k = 0; k < width; ++k) taps.values[offset - first + k] += aperture.shares[element] * double(row[k]);
    }
    return taps;
}

Taps through_both_beams(const Path& path) {
    const Taps tx = aperture_taps(path.tx, path.delay), rx = aperture_taps(path.rx, 0);
    Taps taps{tx.delay + rx.delay, std::vector<Complex>(tx.values.size() + rx.values.size() - 1)};
    for (std::size_t i = 0; i < tx.values.size(); ++i) {
        for (std::size_t j = 0; j < rx.values.size(); ++j) taps.values[i + j] += tx.values[i] * rx.values[j];
    }
    return taps;
}

}  // namespace

void spread(const Sample* samples, Index count, View<Complex> weights, Sample* vectors) {
    simd::selected_sample_loops().spread(parts_of(samples), count, split(weights), parts_of(vectors));
}

void combine(const Sample* vectors, Index count, View<Complex> weights, Sample* samples) {
    simd::selected_sample_loops().combine(parts_of(vectors), count, split(weights), parts_of(samples));
}

void add_path(const Path& path, const Sample* input, Index length, Index first, Index count, Sample* out) {
    for (const Aperture* aperture : {&path.tx, &path.rx}) {
        const Index elements = Index(aperture->shares.size()), delays = Index(aperture->delays.size());
        if (!elements) check::fail("an aperture has no elements");
        if (delays != elements) check::fail_length("delays", delays, elements);
    }
    const Taps taps = through_both_beams(path);
    double largest = 0;
    for (const Complex tap : taps.values) largest = std::max(largest, std::norm(tap));
    std::vector<Sample> filtered(count);
    for (Index k = 0; k < Index(taps.values.size()); ++k) {
        if (std::norm(taps.values[k]) <= negligible_tap * negligible_tap * largest) continue;
        const float real = float(taps.values[k].real()), imag = float(taps.values[k].imag());
        const Index shift = first - taps.delay - k;
        for (Index n = std::max<Index>(0, -shift); n < std::min(count, length - shift); ++n) {
            const Sample x = input[n + shift];
            filtered[n] += Sample(real * x.real() - imag * x.imag(), real * x.imag() + imag * x.real());
        }
    }
    const Complex step = std::polar(1.0, 2 * pi * path.doppler);
    Complex gain = path.gain;
    for (Index n = 0; n < count; ++n, gain *= step) out[n] += Sample(gain * Complex(filtered[n]));
}

}  // namespace beamlink
