#include "python/plane_waves.hpp"

#include "beamlink/plane_waves.hpp"
#include "checks.hpp"
#include "python/slots.hpp"

namespace beamlink::python {
namespace {

/// One slot's channel: a row of gains [time, path] and of both arrays' responses [time, path, element].
struct SlotChannel {
    Input<Complex> gains, tx, rx;
    Index row;
    std::optional<std::uint64_t> noise_key;

    SlotChannel(const py::tuple& factors, Index own_row, std::optional<std::uint64_t> key)
        : gains(as_input<Complex>(factors[0])),
          tx(as_input<Complex>(factors[1])),
          rx(as_input<Complex>(factors[2])),
          row(own_row),
          noise_key(key) {
        const auto fits = [&](const py::array& end) {
            return end.ndim() == 3 && end.shape(0) == gains.shape(0) && end.shape(1) == gains.shape(1);
        };
        if (gains.ndim() != 2 || !fits(tx) || !fits(rx)) {
            throw py::value_error("gains must be [time, path], and tx and rx [time, path, element]");
        }
        check::integer("row", row, 0, gains.shape(0) - 1);
    }

    void carry(const Sample* input, Index passed, Index count, Sample* out) const {
        const Index paths = gains.shape(1), tx_size = tx.shape(2), rx_size = rx.shape(2);
        if (noise_key) draw_noise(*noise_key, std::uint64_t(passed * rx_size), count * rx_size, out);
        else std::fill_n(out, count * rx_size, Sample{});
        for (Index path = row * paths; path < (row + 1) * paths; ++path) {
            if (gains.data()[path] == 0.0) continue;
            add_plane_wave(gains.data()[path], {tx.data() + path * tx_size, tx_size},
                           {rx.data() + path * rx_size, rx_size}, input, count, out);
        }
    }
};

using SlotArguments = std::vector<std::tuple<py::tuple, Index, std::optional<std::uint64_t>>>;

void carry_slots(py::handle values, const SlotArguments& slots, Output out, Index slot_samples, Index passed) {
    const auto input = as_input<Sample>(values);
    std::vector<SlotChannel> channels;
    Index paths = 0;
    for (const auto& [factors, row, noise_key] : slots) {
        const SlotChannel& channel = channels.emplace_back(factors, row, noise_key);
        if (input.ndim() != 2 || out.ndim() != 2 || out.shape(0) != input.shape(0) ||
            input.shape(1) != channel.tx.shape(2) || out.shape(1) != channel.rx.shape(2)) {
            throw py::value_error("input and out need a row a sample and a column an element");
        }
        paths = std::max(paths, channel.gains.shape(1));
    }
    Sample* const data = out.mutable_data();
    const Index samples = input.shape(0), tx_size = input.shape(1), rx_size = out.shape(1);
    const ReleaseGilFor release(paths * (input.size() + out.size()) / products_a_cell);
    for_each_slot(Index(channels.size()), slot_samples, passed, samples, [&](Index slot, Index start, Index count) {
        channels[slot].carry(input.data() + start * tx_size, passed + start - slot * slot_samples, count,
                             data + start * rx_size);
    });
}

}  // namespace

void bind_plane_waves(py::module_& module) {
    using namespace py::literals;
    module.def(
        "steering_vectors",
        [](const Input<double>& cosines, double phase_a_cosine, Index elements) {
            std::vector<Index> shape(cosines.shape(), cosines.shape() + cosines.ndim());
            shape.push_back(check::integer("elements", elements, 1, 4096));
            py::array_t<Complex> vectors(shape);
            Complex* const out = vectors.mutable_data();
            for (Index index = 0; index < cosines.size(); ++index) {
                steering_vector(phase_a_cosine * cosines.data()[index], elements, out + index * elements);
            }
            return vectors;
        },
        "cosines"_a, "phase_a_cosine"_a, "elements"_a);
    module.def("carry_slots", carry_slots, "input"_a, "slots"_a, "out"_a.noconvert(), "slot_samples"_a = 0,
               "passed"_a = 0);
}

}  // namespace beamlink::python
