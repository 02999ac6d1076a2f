// The kernel from C++, through its public headers alone.
#include <beamlink/beam_search.hpp>
#include <beamlink/best_beams.hpp>
#include <beamlink/correlate.hpp>
#include <beamlink/dispatch.hpp>
#include <beamlink/grid_posterior.hpp>
#include <beamlink/kalman.hpp>
#include <beamlink/plane_waves.hpp>
#include <beamlink/power_posterior.hpp>
#include <beamlink/simulate.hpp>
#include <cmath>
#include <cstdio>
#include <stdexcept>

namespace {

using namespace beamlink;
using Reals = std::vector<double>;
using Complexes = std::vector<Complex>;
using Samples = std::vector<Sample>;

int passed = 0, failed = 0;

void expect(bool holds, const std::string& claim) {
    ++(holds ? passed : failed);
    if (!holds) std::printf("failed: %s\n", claim.c_str());
}

template <class Call>
bool refuses(Call call) {
    try {
        call();
    } catch (const std::invalid_argument&) {
        return true;
    }
    return false;
}

bool close(const std::vector<float>& values, const Reals& expected, double tolerance) {
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (!(std::abs(values[i] - expected[i]) <= tolerance * expected[i] + 1e-9)) return false;
    }
    return true;
}

void grid_matches_the_float64_posterior(double snr) {
    constexpr Index rows = 5, cols = 19;
    GridPosterior grid(rows, cols, snr);
    Posterior flat(rows * cols, snr);
    const double spread = 0.2 / std::sqrt(1 + snr);
    for (int pilot = 0; pilot < 8; ++pilot) {
        Complexes row, col, outer;
        for (int r = 0; r < rows; ++r) row.push_back(std::polar(1.0, pilot + spread * std::sin(r * pilot)));
        for (int c = 0; c < cols; ++c) col.push_back(1.0 + std::polar(spread, 0.3 * c * pilot));
        for (Complex a : row) {
            for (Complex b : col) outer.push_back(a * b);
        }
        const Complex y = std::sqrt(snr) * outer[40] + std::polar(1.0, 2.0 * pilot * pilot);
        grid.update(row, col, y);
        flat.update(outer, y);
    }
    std::vector<float> probabilities(rows * cols);
    Reals expected(rows * cols);
    grid.probabilities(probabilities.data());
    flat.probabilities(expected.data());
    expect(close(probabilities, expected, 3e-5 + 2e-6 * std::sqrt(snr)), "grid on " + instruction_set());
}

/// I0 by its series.
double bessel_i0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; k < 100; ++k) sum += term *= x * x / (4.0 * k * k);
    return sum;
}

void power_matches_the_rician_density() {
    const double magnitude = 2.5, amplitude = 4;
    Reals gains, expected;
    double total = 0;
    for (int c = 0; c < 37; ++c) {
        gains.push_back(c / 36.0);
        const double mean = amplitude * gains.back();
        total += expected.emplace_back(std::exp(-mean * mean) * bessel_i0(2 * mean * magnitude));
    }
    for (double& probability : expected) probability /= total;
    PowerPosterior posterior(1, 37, Reals{amplitude});
    posterior.update(Reals{1}, gains, magnitude);
    std::vector<float> probabilities(37);
    posterior.probabilities(probabilities.data());
    expect(close(probabilities, expected, 1e-5), "power posterior on " + instruction_set());
}

/// Values of magnitude 1 whose phases have no simple pattern.
template <class T>
std::vector<T> chirp(Index count, double rate) {
    std::vector<T> values;
    for (Index n = 0; n < count; ++n) values.push_back(T(std::polar(1.0, rate * double(n * n + 1))));
    return values;
}

template <class T>
bool near(const std::vector<T>& values, const Complexes& expected, double tolerance) {
    const auto agree = [=](Complex value, Complex wanted) { return std::abs(value - wanted) <= tolerance; };
    return std::equal(values.begin(), values.end(), expected.begin(), expected.end(), agree);
}

/// The buffers have no room to spare, so that the sanitizers see any loop that runs past an end.
void sample_loops_match_their_sums(Index elements) {
    constexpr Index count = 3;
    const Complex gain{0.5, -2};
    const Complexes tx = chirp<Complex>(elements, 0.7), rx = chirp<Complex>(elements, 1.9);
    const Samples samples = chirp<Sample>(count, 0.3), vectors = chirp<Sample>(count * elements, 1.1);
    Complexes products, sums(count), carried;
    for (Index n = 0; n < count; ++n) {
        const Sample* const vector = &vectors[n * elements];
        for (Index e = 0; e < elements; ++e) sums[n] += std::conj(tx[e]) * Complex(vector[e]);
        for (Index e = 0; e < elements; ++e) {
            products.push_back(Complex(samples[n]) * tx[e]);
            carried.push_back(Complex(vector[e]) + gain * rx[e] * sums[n]);
        }
    }
    const std::string where = " of " + std::to_string(elements) + " on " + instruction_set();
    Samples wide(count * elements), narrow(count), added = vectors;
    spread(samples.data(), count, tx, wide.data());
    expect(near(wide, products, 1e-6), "spread" + where);
    combine(vectors.data(), count, tx, narrow.data());
    expect(near(narrow, sums, 1e-5), "combine" + where);
    add_plane_wave(gain, tx, rx, vectors.data(), count, added.data());
    expect(near(added, carried, 1e-4), "add_plane_wave" + where);
    const std::vector<std::int64_t> starts{0, elements, 2 * elements}, rows(count);
    expect(near(correlate(vectors, chirp<Sample>(elements, 0.7), elements, starts, rows, 0), sums, 1e-5),
           "correlate" + where);
}

void noise_depends_only_on_its_key_and_its_place() {
    constexpr std::uint64_t key = 0x123456789abcdef;
    Samples whole(100), part(55);
    draw_noise(key, 0, Index(whole.size()), whole.data());
    draw_noise(key, 7, Index(part.size()), part.data());
    expect(std::equal(part.begin(), part.end(), whole.begin() + 7), "a part of the noise on " + instruction_set());
    // These are from beamlink.kernel.sample_reference.noise.
    const Complexes expected{{-0.07760, -0.48771}, {-1.38621, -0.68038}, {0.82838, 0.04824}};
    expect(near(Samples{whole[0], whole[13], whole[99]}, expected, 1e-4), "the noise on " + instruction_set());
}

/// A fixed antenna sends to a line of 16 elements, whose beams the search chooses.
void the_search_finds_a_path(bool use_phase) {
    constexpr int elements = 16, points = elements * points_per_cell, truth = 23;
    const auto beam_at = [](int centre) {
        Complexes response(points);
        for (int point = 0; point < points; ++point) {
            const double phase_step = 2 * std::acos(-1.0) * (point - centre) / points;
            for (int e = 0; e < elements; ++e) response[point] += std::polar(1.0 / elements, phase_step * e);
        }
        return response;
    };
    const auto pattern_of = [](const Complexes& response) {
        return std::make_shared<BeamPattern>(response, points_per_cell, true);
    };
    const SharedPattern antenna = pattern_of({1.0});
    const auto tx = std::make_shared<Codebook>(std::vector<BeamFamily>{{antenna, 0, 1, 1}});
    const auto rx = std::make_shared<Codebook>(std::vector<BeamFamily>{{pattern_of(beam_at(0)), 0, 1, points}});
    BeamSearch search({tx, rx}, 1, {Reals{1}, Reals(points, 1)}, {20, 0, use_phase});
    search.set_cycle({{antenna}});
    for (const Complex noise : chirp<Complex>(30, 2)) {
        const Complexes response = beam_at(int(search.plan(0, 0, 1)[0]));
        search.observe({{{antenna, pattern_of(response)}, 10.0 * response[truth] + noise, 0}});
    }
    const BeamSearch::Choice choice = search.choose();
    expect(std::abs(choice.points[1] - truth) < 0.5 && choice.confidence > 0.99, "search on " + instruction_set());
}

void a_simulated_stage_is_the_same_on_every_platform() {
    Complexes responses;
    for (int run = 0; run < 100; ++run) responses.insert(responses.end(), {0.0, 0.0, 1.0, 0.0});
    Index pilots = 0, right = 0;
    for (const StageOutcome& outcome : simulate_stage(Reals{1, 1}, Reals{1, 1}, responses, {}, {}, 1)) {
        pilots += outcome.pilots;
        right += outcome.tx_child == 1 && outcome.rx_child == 0;
    }
    expect(right >= 97, "RAF finds the path");
    expect(pilots == 1634, "RAF takes as many pilots as the NumPy reference");
}

void kalman_averages_equally_good_evidence() {
    Kalman kalman(Reals{0}, Reals{1});
    kalman.predict(Reals{1}, Reals{1});
    expect(kalman.update(Reals{4}, Reals{1}, 2) == 4, "normalised innovation squared");
    expect(kalman.state()[0] == 2 && kalman.covariance()[0] == 1, "Kalman update");
}

void the_best_beams_take_the_stronger_of_two_paths() {
    const BestBeams arrays(std::vector<Index>{8, 1}, std::vector<Index>{128, 16});
    const double power = arrays.power(Complexes{{0, 0.001}, {3, 4}}, Reals{70, 0, -3, 5});
    expect(std::abs(power - 25) < 0.01, "the best beams");
}

void wrong_lengths_are_refused() {
    expect(refuses([] { Posterior(2, 1).update(Complexes(3), 0); }), "Posterior");
    expect(refuses([] { GridPosterior(2, 2, 1).update(Complexes(2), Complexes(1), 0); }), "GridPosterior");
    expect(refuses([] { PowerPosterior(2, 2, Reals{1}).update(Reals(1), Reals(2), 0); }), "PowerPosterior");
    expect(refuses([] { Kalman(Reals(2), Reals(4)).predict(Reals(4), Reals(4), Reals(1)); }), "Kalman");
    const Aperture one{{1.0}, {0}}, short_of_delays{{1.0, 1.0}, {0}};
    Sample sample;
    expect(refuses([&] { add_path({1.0, 0, 0, one, short_of_delays}, &sample, 1, 0, 1, &sample); }), "add_path");
    expect(refuses([] { simulate_stage(Reals{1, 1}, Reals{1}, Complexes(3), {}, {}, 0); }), "simulate_stage");
}

}  // namespace

int main() {
    for (const std::string& name : instruction_sets()) {
        select_instruction_set(name);
        for (double snr : {1e-2, 1.0, 1e4, 1e8}) grid_matches_the_float64_posterior(snr);
        power_matches_the_rician_density();
        for (Index elements : {1, 3, 8, 13, 64}) sample_loops_match_their_sums(elements);
        noise_depends_only_on_its_key_and_its_place();
        for (bool use_phase : {false, true}) the_search_finds_a_path(use_phase);
    }
    a_simulated_stage_is_the_same_on_every_platform();
    kalman_averages_equally_good_evidence();
    the_best_beams_take_the_stronger_of_two_paths();
    wrong_lengths_are_refused();
    std::printf("%d passed, %d failed\n", passed, failed);
    return failed != 0;
}
