#include "beamlink/correlate.hpp"

#include "checks.hpp"

namespace beamlink {
namespace {

constexpr double two_pi = 6.283185307179586;

// The standard product checks for infinities, which keeps it from being inlined.
Complex times(Complex a, Complex b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

}  // namespace

std::vector<Complex> correlate(View<Sample> samples, View<Sample> references, Index length,
                               View<std::int64_t> starts, View<std::int64_t> rows, double frequency) {
    check::integer("length", length, 1, references.size());
    check::range("frequency", frequency, -1e3, 1e3);
    if (rows.size() != starts.size()) check::fail_length("rows", rows.size(), starts.size());

    std::vector<Complex> turns(static_cast<std::size_t>(length));
    const Complex step = std::polar(1.0, -two_pi * frequency);
    Complex turn = std::polar(1.0, two_pi * frequency * double(length - 1) / 2);
    for (Complex& each : turns) {
        each = turn;
        turn = times(turn, step);
    }

    std::vector<Complex> values;
    for (Index pilot = 0; pilot < starts.size(); ++pilot) {
        const Sample* sample = samples.begin() + check::integer("start", starts[pilot], 0, samples.size() - length);
        const Index row = check::integer("row", rows[pilot], 0, references.size() / length - 1);
        const Sample* reference = references.begin() + row * length;
        Complex sum = 0;
        for (const Complex& each : turns) sum += times(times(*sample++, std::conj(*reference++)), each);
        values.push_back(sum);
    }
    return values;
}

}  // namespace beamlink
