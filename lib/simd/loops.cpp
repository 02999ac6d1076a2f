// Compiled once for each instruction set, with BEAMLINK_LOOPS naming the table and BEAMLINK_LANES its width.
#include "simd/loops.hpp"

#include "simd/functions.hpp"

namespace beamlink::simd {
namespace {

using std::ptrdiff_t;

float update_coherent(GridPlanes grid, const CoherentPilot& shared_pilot, float offset, ptrdiff_t count) {
    const CoherentPilot pilot = shared_pilot;  // a copy cannot alias the stores, so it stays in registers
    Floats least = broadcast(infinity);
    for (ptrdiff_t row = 0, cell = 0; row < pilot.rows; ++row) {
        const float row_real = float(pilot.row_parts[2 * row]), row_imag = float(pilot.row_parts[2 * row + 1]);
        const float row_power = row_real * row_real + row_imag * row_imag;
        for (ptrdiff_t i = 0; i < count; i += lanes, cell += lanes) {
            const Floats col_real = load(pilot.col_real + i), col_imag = load(pilot.col_imag + i);
            const Floats g_real = row_real * col_real - row_imag * col_imag;
            const Floats g_imag = row_real * col_imag + row_imag * col_real;
            const Floats real = load(grid.gain_real + cell), imag = load(grid.gain_imag + cell);
            const Floats variance = load(grid.gain_variance + cell);

            const Floats shrink = 1.0f / (1.0f + variance * (row_power * load(pilot.col_power + i)));
            const Floats error_real = pilot.y_real - g_real * real + g_imag * imag;
            const Floats error_imag = pilot.y_imag - g_real * imag - g_imag * real;
            const Floats cost =
                load(grid.cost + cell) + offset + error_real * shrink * error_real + error_imag * shrink * error_imag;

            // A weighted mean of the old gain and the new evidence, which unlike a correction cannot cancel.
            store(grid.gain_real + cell, (real + variance * (g_real * pilot.y_real + g_imag * pilot.y_imag)) * shrink);
            store(grid.gain_imag + cell, (imag + variance * (g_real * pilot.y_imag - g_imag * pilot.y_real)) * shrink);
            store(grid.gain_variance + cell, variance * shrink);
            store(grid.cost + cell, cost);
            least = min(least, cost);
        }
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

void scale(const float* values, float factor, ptrdiff_t count, float* out) {
    ptrdiff_t i = 0;
    for (; i + lanes <= count; i += lanes) store(out + i, factor * load(values + i));
    for (; i < count; ++i) out[i] = factor * values[i];
}

}  // namespace

const Loops BEAMLINK_LOOPS{update_coherent, update_power, weigh, scale};

}  // namespace beamlink::simd
