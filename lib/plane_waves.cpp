#include "beamlink/plane_waves.hpp"

#include <algorithm>
#include <cmath>

namespace beamlink {
namespace {

/// Without the standard product's care for infinities, which keeps loops from being vectorised.
template <class T>
std::complex<T> times(std::complex<T> a, std::complex<T> b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

}  // namespace

void steering_vector(double phase_step, Index elements, Complex* vector) {
    vector[0] = 1 / std::sqrt(double(elements));
    Complex turn{std::cos(phase_step), -std::sin(phase_step)};
    for (Index done = 1; done < elements; done *= 2, turn = times(turn, turn)) {
        const Index more = std::min(done, elements - done);
        for (Index n = 0; n < more; ++n) vector[done + n] = times(vector[n], turn);
    }
}

void add_plane_wave(Complex gain, View<Complex> tx, View<Complex> rx, const Sample* input, Index count, Sample* out) {
    std::vector<Sample> excited(count), arriving(rx.size());
    combine(input, count, {tx.begin(), tx.end()}, excited.data());
    for (Index element = 0; element < rx.size(); ++element) arriving[element] = Sample(times(gain, rx[element]));
    for (const Sample sample : excited) {
        for (const Sample& share : arriving) *out++ += times(sample, share);
    }
}

}  // namespace beamlink
