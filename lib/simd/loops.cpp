// Compiled once for each instruction set, with BEAMLINK_LOOPS naming the table and BEAMLINK_LANES its width.
#include "simd/loops.hpp"

#include "simd/functions.hpp"

namespace beamlink::simd {
namespace {

using std::ptrdiff_t;

float update_coherent(GridRow row, const CoherentPilot& shared_pilot, float offset, ptrdiff_t count) {
    const CoherentPilot pilot = shared_pilot;  // a copy cannot alias the stores, so it stays in registers
    const float row_power = pilot.row_real * pilot.row_real + pilot.row_imag * pilot.row_imag;
    Floats least = broadcast(infinity);
    for (ptrdiff_t i = 0; i < count; i += lanes) {
        const Floats col_real = load(pilot.col_real + i), col_imag = load(pilot.col_imag + i);
        const Floats g_real = pilot.row_real * col_real - pilot.row_imag * col_imag;
        const Floats g_imag = pilot.row_real * col_imag + pilot.row_imag * col_real;
        const Floats real = load(row.gain_real + i), imag = load(row.gain_imag + i);
        const Floats variance = load(row.gain_variance + i);

        const Floats shrink = 1.0f / (1.0f + variance * (row_power * load(pilot.col_power + i)));
        const Floats error_real = pilot.y_real - g_real * real + g_imag * imag;
        const Floats error_imag = pilot.y_imag - g_real * imag - g_imag * real;
        const Floats cost =
            load(row.cost + i) + offset + error_real * shrink * error_real + error_imag * shrink * error_imag;

        // A weighted mean of the old gain and the new evidence, which unlike a correction cannot cancel.
        store(row.gain_real + i, (real + variance * (g_real * pilot.y_real + g_imag * pilot.y_imag)) * shrink);
        store(row.gain_imag + i, (imag + variance * (g_real * pilot.y_imag - g_imag * pilot.y_real)) * shrink);
        store(row.gain_variance + i, variance * shrink);
        store(row.cost + i, cost);
        least = min(least, cost);
    }
    return least_lane(least);
}

float update_power(float* costs, const PowerPilot& shared_pilot, float offset, ptrdiff_t count) {
    const PowerPilot pilot = shared_pilot;
    const float bessel_scale = 2 * pilot.magnitude * pilot.inverse_noise;
    Floats least = broadcast(infinity);
    for (ptrdiff_t i = 0; i < count; i += lanes) {
        const Floats expected = pilot.amplitude * load(pilot.pair_gain + i);
        const Floats error = pilot.magnitude - expected;
        const Floats cost =
            load(costs + i) + offset + error * pilot.inverse_noise * error - log_i0e(bessel_scale * expected);
        store(costs + i, cost);
        least = min(least, cost);
    }
    return least_lane(least);
}

Weights weigh(const float* cost, const float* factor, float least_cost, float* weights, ptrdiff_t count) {
    constexpr ptrdiff_t batch = 64 * lanes;  // few enough terms to sum in float32
    double total = 0;
    Floats peak{};
    for (ptrdiff_t start = 0; start < count; start += batch) {
        const ptrdiff_t end = start + batch < count ? start + batch : count;
        Floats sum{};
        for (ptrdiff_t i = start; i < end; i += lanes) {
            Floats weight = exp_nonpositive(least_cost - load(cost + i));
            if (factor) weight *= load(factor + i);
            store(weights + i, weight);
            sum += weight;
            peak = max(peak, weight);
        }
        total += sum_of_lanes(sum);
    }
    return {total, -least_lane(-peak)};
}

}  // namespace

const Loops BEAMLINK_LOOPS{update_coherent, update_power, weigh};

}  // namespace beamlink::simd
