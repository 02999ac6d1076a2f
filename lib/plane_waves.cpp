#include "beamlink/plane_waves.hpp"

#include <algorithm>
#include <cmath>

#include "weights.hpp"

namespace beamlink {

void steering_vector(double phase_step, Index elements, Complex* vector) {
    // The elements that are done, turned by one more phase factor, give as many again.
    vector[0] = 1 / std::sqrt(double(elements));
    Complex turn{std::cos(phase_step), -std::sin(phase_step)};
    for (Index done = 1; done < elements; done *= 2, turn = times(turn, turn)) {
        const Index more = std::min(done, elements - done);
        for (Index n = 0; n < more; ++n) vector[done + n] = times(vector[n], turn);
    }
}

void add_plane_wave(Complex gain, View<Complex> tx, View<Complex> rx, const Sample* input, Index count, Sample* out) {
    std::vector<Sample> excited(count);
    combine(input, count, tx, excited.data());
    simd::selected_sample_loops().add_spread(parts_of(excited.data()), count, split(rx, gain), parts_of(out));
}

void draw_noise(std::uint64_t key, std::uint64_t first, Index count, Sample* out) {
    constexpr Index group = simd::noise_group / 2;  // complex values
    const auto draw = simd::selected_sample_loops().draw_noise;
    while (count > 0) {
        const Index skipped = Index(first % group);
        const bool whole_groups = !skipped && count >= group;
        const Index drawn = whole_groups ? count - count % group : std::min(count, group - skipped);
        if (whole_groups) {
            draw(key, first / group, drawn / group, parts_of(out));
        } else {
            Sample one_group[group];
            draw(key, first / group, 1, parts_of(one_group));
            std::copy_n(one_group + skipped, drawn, out);
        }
        first += std::uint64_t(drawn), count -= drawn, out += drawn;
    }
}

}  // namespace beamlink
