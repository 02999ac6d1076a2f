// Compiled once for each instruction set, with BEAMLINK_LOOPS naming the table and BEAMLINK_LANES its width.
#include "simd/loops.hpp"

#include "simd/functions.hpp"

namespace beamlink::simd {
namespace {

using std::ptrdiff_t;

/// Sums vectors in float32, and moves the sum to float64 before its rounding can add up.
class LongSum {
public:
    void add(Floats values) {
        recent_ += values;
        if (++terms_ % batch == 0) earlier_ = total(), recent_ = Floats{};
    }
    double total() const { return earlier_ + sum_of_lanes(recent_); }

private:
    static constexpr unsigned batch = 64;  // vectors that are summed in float32
    Floats recent_{};
    double earlier_ = 0;
    unsigned terms_ = 0;
};

void to_polar(const double* parts, ptrdiff_t count, PolarResponses out) {
    // This gives a response of zero a phase. It is far too small for a float to show.
    constexpr double nudge = 1e-100;
    for (ptrdiff_t i = 0; i < count; ++i) {
        const double real = parts[2 * i] + __builtin_copysign(nudge, parts[2 * i]), imag = parts[2 * i + 1];
        const double magnitude = __builtin_sqrt(real * real + imag * imag), inverse = 1 / magnitude;
        out.magnitude[i] = float(magnitude);
        out.turn_real[i] = float(real * inverse), out.turn_imag[i] = float(-imag * inverse);
    }
}

/// The pilot is turned back by the phase of each cell's response, so that the filter has a real response.
GridSums update_coherent(float* cells, const CoherentPilot& shared_pilot, float offset, float* weights,
                         ptrdiff_t count) {
    const CoherentPilot pilot = shared_pilot;  // a copy cannot alias the stores, so it stays in registers
    Floats least = broadcast(infinity), peak{};
    LongSum sum;
    const auto cell_at = [&cells](ptrdiff_t col) {
        const ptrdiff_t in_run = col & (max_lanes - lanes);
        return cells + cell_fields * (col - in_run) + in_run;
    };
    for (ptrdiff_t row = 0; row < pilot.rows; ++row, cells += cell_fields * count, weights += count) {
        const float row_response = pilot.row.magnitude[row];
        const float row_y_real = pilot.y_real * pilot.row.turn_real[row] - pilot.y_imag * pilot.row.turn_imag[row];
        const float row_y_imag = pilot.y_real * pilot.row.turn_imag[row] + pilot.y_imag * pilot.row.turn_real[row];
        for (ptrdiff_t col = 0; col < count; col += lanes) {
            float* const cell = cell_at(col);
            const Floats turn_real = load(pilot.col.turn_real + col), turn_imag = load(pilot.col.turn_imag + col);
            const Floats y_real = row_y_real * turn_real - row_y_imag * turn_imag;
            const Floats y_imag = row_y_real * turn_imag + row_y_imag * turn_real;
            const Floats response = row_response * load(pilot.col.magnitude + col);
            const Floats real = load(cell + gain_real), imag = load(cell + gain_imag);
            const Floats variance = load(cell + gain_variance), trust = variance * response;

            const Floats shrink = 1.0f / (1.0f + trust * response), new_variance = variance * shrink;
            const Floats error_real = y_real - response * real, error_imag = y_imag - response * imag;
            const Floats cost =
                load(cell + cell_cost) + offset + (error_real * error_real + error_imag * error_imag) * shrink;

            // The new gain is a weighted mean of the old one and the pilot. Adding a correction would lose digits.
            store(cell + gain_real, (real + trust * y_real) * shrink);
            store(cell + gain_imag, (imag + trust * y_imag) * shrink);
            store(cell + gain_variance, new_variance);
            store(cell + cell_cost, cost);
        }
        // The row is still in the nearest cache. Two short chains of operations overlap better than one long one.
        for (ptrdiff_t col = 0; col < count; col += lanes) {
            const float* const cell = cell_at(col);
            const Floats cost = load(cell + cell_cost), weight = load(cell + gain_variance) * exp2_minus(cost);
            store(weights + col, weight);
            sum.add(weight);
            least = min(least, cost), peak = max(peak, weight);
        }
    }
    return {sum.total(), greatest_lane(peak), least_lane(least)};
}

float update_power(float* costs, const PowerPilot& shared_pilot, float offset, ptrdiff_t count) {
    const PowerPilot pilot = shared_pilot;
    Floats least = broadcast(infinity);
    for (ptrdiff_t level = 0; level < pilot.levels; ++level, costs += count) {
        const float amplitude = pilot.amplitude[level], level_offset = offset + pilot.log2_noise[level];
        const float error_scale = log2_e * pilot.inverse_noise[level];
        const float bessel_scale = 2 * pilot.magnitude * pilot.inverse_noise[level] * amplitude;
        for (ptrdiff_t i = 0; i < count; i += lanes) {
            const Floats gain = load(pilot.pair_gain + i), error = pilot.magnitude - amplitude * gain;
            const Floats cost =
                load(costs + i) + level_offset + error * error_scale * error - log2_e * log_i0e(bessel_scale * gain);
            store(costs + i, cost);
            least = min(least, cost);
        }
    }
    return least_lane(least);
}

template <bool add>
double weigh(const float* costs, float least_cost, ptrdiff_t count, float* out) {
    const auto weight = [=](ptrdiff_t at) { return exp2_minus(load(costs + at) - least_cost); };
    const auto put = [=](ptrdiff_t at, Floats values) { store(out + at, add ? load(out + at) + values : values); };
    LongSum sum;
    ptrdiff_t i = 0;
    for (; i + 4 * lanes <= count; i += 4 * lanes) {
        const Floats four[] = {weight(i), weight(i + lanes), weight(i + 2 * lanes), weight(i + 3 * lanes)};
        for (int vector = 0; vector < 4; ++vector) put(i + vector * lanes, four[vector]);
        sum.add((four[0] + four[1]) + (four[2] + four[3]));
    }
    for (; i < count; i += lanes) {
        const Floats values = weight(i);
        sum.add(values);
        if (i + lanes <= count) put(i, values);
        else for (ptrdiff_t at = i; at < count; ++at) out[at] = (add ? out[at] : 0) + values[at - i];
    }
    return sum.total();
}

void outer_product(const double* row_values, ptrdiff_t rows, const float* col_values, ptrdiff_t cols, float* out) {
    for (ptrdiff_t row = 0; row < rows; ++row, out += cols) {
        const float factor = float(row_values[row]);
        for (ptrdiff_t col = 0; col < cols; col += lanes) store(out + col, factor * load(col_values + col));
    }
}

/// The vectors between the first and the last are stored on their own alignment, which NumPy's arrays lack.
void scale(const float* values, float factor, ptrdiff_t count, float* out) {
    if (count < lanes) {
        for (ptrdiff_t i = 0; i < count; ++i) out[i] = factor * values[i];
        return;
    }
    const Floats first = factor * load(values), last = factor * load(values + count - lanes);
    const auto misalignment = ptrdiff_t(reinterpret_cast<std::size_t>(out) / sizeof(float) % lanes);
    for (ptrdiff_t i = lanes - misalignment; i + lanes < count; i += lanes) store(out + i, factor * load(values + i));
    store(out, first), store(out + count - lanes, last);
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
        const Floats each = exp_minus(load(cost + level) - least_cost);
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
    return greatest_lane(most_power);
}

}  // namespace

const Loops BEAMLINK_LOOPS{to_polar, update_coherent, update_power, weigh<false>, weigh<true>, outer_product,
                           scale,    add_magnitudes,  add_samples,  sum_levels,   rate_probes};

}  // namespace beamlink::simd
