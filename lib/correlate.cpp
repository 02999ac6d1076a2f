#include "beamlink/correlate.hpp"

#include "checks.hpp"
#include "weights.hpp"

namespace beamlink {
namespace {

constexpr double two_pi = 2 * detail::pi;

/// The reference as it arrives at `frequency`, with the phase of its middle kept.
std::vector<Complex> shifted(const Sample* reference, Index length, double frequency) {
    std::vector<Complex> values(reference, reference + length);
    if (frequency == 0) return values;
    const Complex step = std::polar(1.0, two_pi * frequency);
    Complex turn = std::polar(1.0, -two_pi * frequency * double(length - 1) / 2);
    for (Complex& value : values) {
        value = times(value, turn);
        turn = times(turn, step);
    }
    return values;
}

}  // namespace

std::vector<Complex> correlate(View<Sample> samples, View<Sample> references, Index length,
                               View<std::int64_t> starts, View<std::int64_t> rows, double frequency) {
    check::integer("length", length, 1, references.size());
    check::range("frequency", frequency, -1e3, 1e3);
    if (rows.size() != starts.size()) check::fail_length("rows", rows.size(), starts.size());

    std::vector<Complex> values;
    simd::SplitWeights matched{};
    for (Index pilot = 0; pilot < starts.size(); ++pilot) {
        const Index start = check::integer("start", starts[pilot], 0, samples.size() - length);
        if (!pilot || rows[pilot] != rows[pilot - 1]) {
            const Index row = check::integer("row", rows[pilot], 0, references.size() / length - 1);
            matched = split(shifted(references.begin() + row * length, length, frequency));
        }
        Sample sum;
        simd::selected_sample_loops().combine(parts_of(samples.begin() + start), 1, matched, parts_of(&sum));
        values.push_back(sum);
    }
    return values;
}

}  // namespace beamlink
