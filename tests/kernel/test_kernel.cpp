// The kernel from C++, through its public headers alone.
#include <beamlink/best_beams.hpp>
#include <beamlink/dispatch.hpp>
#include <beamlink/grid_posterior.hpp>
#include <beamlink/kalman.hpp>
#include <beamlink/power_posterior.hpp>
#include <beamlink/simulate.hpp>
#include <cmath>
#include <cstdio>
#include <stdexcept>

namespace {

using namespace beamlink;
using Reals = std::vector<double>;
using Complexes = std::vector<Complex>;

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
    expect(refuses([] { simulate_stage(Reals{1, 1}, Reals{1}, Complexes(3), {}, {}, 0); }), "simulate_stage");
}

}  // namespace

int main() {
    for (const std::string& name : instruction_sets()) {
        select_instruction_set(name);
        for (double snr : {1e-2, 1.0, 1e4, 1e8}) grid_matches_the_float64_posterior(snr);
        power_matches_the_rician_density();
    }
    a_simulated_stage_is_the_same_on_every_platform();
    kalman_averages_equally_good_evidence();
    the_best_beams_take_the_stronger_of_two_paths();
    wrong_lengths_are_refused();
    std::printf("%d passed, %d failed\n", passed, failed);
    return failed != 0;
}
