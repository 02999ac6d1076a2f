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

void add_magnitudes(float* costs, float* spread_costs, const float* amplitudes, const PilotTerm* terms,
                    ptrdiff_t count) {
    for (ptrdiff_t level = 0; level < max_lanes; level += lanes) {
        const Floats amplitude = load(amplitudes + level);
        Floats cost{}, spread_cost{};
        for (const PilotTerm* term = terms; term < terms + count; ++term) {
            const Floats expected = amplitude * term->gain, error = term->magnitude - expected;
            const Floats kept = 1.0f / (1.0f + amplitude * term->spread * amplitude);
            spread_cost -= log_positive(kept);
            cost += error * kept * error - log_i0e(2 * term->magnitude * kept * expected) -
                    term->magnitude * term->magnitude;
        }
        store(costs + level, load(costs + level) + cost + spread_cost);
        store(spread_costs + level, load(spread_costs + level) + spread_cost);
    }
}

/// The path's phase is unknown, but the same for every pilot. Averaging over it gives one Bessel function.
void add_samples(float* costs, float* spread_costs, const float* amplitudes, const PilotTerm* terms, ptrdiff_t count) {
    for (ptrdiff_t level = 0; level < max_lanes; level += lanes) {
        const Floats amplitude = load(amplitudes + level);
        Floats cost{}, spread_cost{}, real{}, imag{};
        for (const PilotTerm* term = terms; term < terms + count; ++term) {
            const Floats expected = amplitude * term->gain;
            const Floats kept = 1.0f / (1.0f + amplitude * term->spread * amplitude);
            spread_cost -= log_positive(kept);
            cost += expected * kept * expected + term->magnitude * (kept - 1.0f) * term->magnitude;
            real += amplitude * kept * term->match_real;
            imag += amplitude * kept * term->match_imag;
        }
        Floats match = 4.0f * (real * real + imag * imag);
        for (int lane = 0; lane < lanes; ++lane) match[lane] = __builtin_sqrtf(match[lane]);
        store(costs + level, load(costs + level) + cost + spread_cost - match - log_i0e(match));
        store(spread_costs + level, load(spread_costs + level) + spread_cost);
    }
}

LevelSums sum_levels(const float* cost, const float* spread_cost, float forgiven, const float* amplitudes) {
    Floats least = broadcast(infinity), least_forgiven = least, weight{}, weighted{};
    for (ptrdiff_t level = 0; level < max_lanes; level += lanes) {
        least = min(least, load(cost + level));
        least_forgiven = min(least_forgiven, load(cost + level) - forgiven * load(spread_cost + level));
    }
    const float least_cost = least_lane(least);
    for (ptrdiff_t level = 0; level < max_lanes; level += lanes) {
        const Floats each = exp_nonpositive(least_cost - load(cost + level));
        weight += each;
        weighted += each * load(amplitudes + level);
    }
    return {least_cost, least_lane(least_forgiven), sum_of_lanes(weight), sum_of_lanes(weighted)};
}

float rate_probes(const ProbeFamily& family, float* worth, ptrdiff_t count) {
    Floats most_power{};
    for (ptrdiff_t beam = 0; beam < count; beam += lanes) {
        Floats gain{}, power{}, amplitude{};
        for (ptrdiff_t tap = 0; tap < family.taps; ++tap) {
            const float* const bins = family.profiles + beam + tap;
            gain += family.gain_taps[tap] * load(bins);
            power += family.power_taps[tap] * load(bins + family.row);
            amplitude += family.power_taps[tap] * load(bins + 2 * family.row);
        }
        amplitude = min(max(family.peak * amplitude / max(power, broadcast(1e-20f)), Floats{}), broadcast(1e4f));
        const Floats snr = amplitude * amplitude;
        const Floats useful = snr * snr / (snr * snr + family.half_useful_snr * family.half_useful_snr);
        store(worth + beam, useful * (power - family.crowding * gain * gain));
        most_power = max(most_power, power);
    }
    return -least_lane(-most_power);
}

}  // namespace

const Loops BEAMLINK_LOOPS{update_coherent, update_power, weigh,      scale,
                           add_magnitudes,  add_samples,  sum_levels, rate_probes};

}  // namespace beamlink::simd
